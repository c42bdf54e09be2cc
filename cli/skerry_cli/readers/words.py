"""The words that headers use, in the main European languages.

Terms are matched against `plain` text, as whole words. `*` leaves one end open, for inflections and
compounds, and `_` stands for a space.
"""

import re
import unicodedata
from functools import lru_cache

from skerry_cli.readers.series import Quality

_GLUED_UNIT = re.compile(r"(?i:[kmg]wh|kvarh?)|kWp|kVA|kW|(?<=[a-z])(?:Wh|MW)(?![a-z])")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_SPLIT_UNIT = re.compile(r"\b[kmg] wh?\b")
_DIRECTION = re.compile(r"\b([ap])([+-])(?!\w)|(?<!\w)([+-])([ap])\b")
_SPELLED_OUT = str.maketrans(
    {"\u0131": "i", "ł": "l", "ø": "o", "đ": "d", "æ": "ae", "/": " / ", "%": " percent "}
    | {"€": " eur ", "£": " gbp ", "₺": " tl ", "$": " dollar ", "¢": " cent ", "°": " deg "}
)


@lru_cache(maxsize=1 << 14)
def plain(text: str) -> str:
    """Lower-case words without accents or punctuation: 'Zählerstand_kWh' is 'zahlerstand kwh'."""
    text = _GLUED_UNIT.sub(lambda unit: f" {unit[0].lower()} ", text[:500])
    text = unicodedata.normalize("NFKD", _CAMEL_CASE.sub(" ", text)).casefold()
    text = "".join(c for c in text if not unicodedata.combining(c)).translate(_SPELLED_OUT)
    text = _DIRECTION.sub(lambda sign: " aplus " if "+" in sign[0] else " aminus ", text)
    spaced = " ".join(re.findall(r"[^\W_]+|/", text))
    return _SPLIT_UNIT.sub(lambda unit: unit[0].replace(" ", ""), spaced)


class Words:
    def __init__(self, terms: str) -> None:
        choices = "|".join(
            term.replace("_", " ").replace("*", "[a-z]*")
            for term in sorted(terms.split(), key=len, reverse=True)
        )
        self._pattern = re.compile(rf"(?<!\w)(?:{choices})(?![^\W\d])")

    def within(self, text: str) -> bool:
        return self._pattern.search(plain(text)) is not None

    def removed_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", plain(text)).split())

    def make_up(self, text: str) -> bool:
        """Whether the text has one of these words and nothing else of substance."""
        return self.within(text) and not FILLER.removed_from(self.removed_from(text))


FILLER = Words("""
    / of the in per de du del des la le di da der en no nr num number nummer numero numer n code
    codigo codice kod id identifiant identifier tunnus name naam nom nombre nome serial
    local lokal utc
""")

# Time
TIME = Words("""
    *date datetime *time *timestamp ts dt epoch unix *datum *zeit zeit* *zeitpunkt
    horodat* heure* fecha* hora*
    data dato ora orario giorno tijd* *tijd tid tidpunkt tidspunkt *aika paivamaara czas godzina cas
    tarih saat zaman mtu period* hour* stunde uur day dia jour tag dag interval* ido*
""")
START = Words("start* begin* from von ab debut inicio desde van vanaf inizio dal dalle od fra fran "
              "alku* baslangic")  # fmt: skip
END = Words("end ending ends ende endtime enddate endzeit* to until till bis fin fim hasta tot "
            "eind* fine alle do$ til slut* loppu* bitis he")  # fmt: skip
BOOKKEEPING = Words("creat* updat* modif* publi* issued exported erstellt geandert geldig_sinds")
YEAR = Words("year yyyy jahr annee ano anno jaar rok yil vuosi ar")
MONTH = Words("month monat mois mes mese maand miesiac ay kuukausi manad maned")
DAY = Words("day tag jour dia giorno dag dzien gun paiva")
HOUR = Words("hour hours hr he stunde heure hora ora uur godzina hodina saat tunti timme time")
MINUTE = Words("minute minutes min minuto minuut minuta dakika")
PERIOD = Words("period* slot interval* quarter* viertelstunde kwartier ptu isp sp okres")
PERIOD_DETAIL = Words("settlement trading delivery ending beginning starting start end day cet")
LENGTH = Words("duration length resolution* pas messintervall dauer duree duracion granularity")
TIME_ZONE = Words("timezone time_zone tz utc_offset offset zeitzone fuseau* zona_horaria tijdzone "
                  "times_in times_are_in")  # fmt: skip
SUMMER_TIME = Words("dst* inv_/_ver sommerzeit")
TOTAL = Words("total* subtotal sum summe gesamt* somme suma soma totaal summa razem toplam "
              "yhteensa average mean mittelwert moyenne media min max minimum maximum")  # fmt: skip

# Columns that say which series a row belongs to
SITE = Words("""
    site cups ean nmi prm pdl pod mpan mprn cpe ppe gsrn *zahlpunkt* *zaehlpunkt* messpunkt
    metering_point meter_point marktlokation malo messlokation customer kunde client cliente klant
    household house home dwelling building member lclid haushalt vivienda aansluiting tesisat abone
    kayttopaik* mittauspiste* anlaggning* malepunkt* siteid
""")
METER = Words("meter meterid zahler* compteur contador contatore licznik sayac device entity id")
ZONE = Words("zone zoneid region regionid area price_area bidding_zone bzn gebiet zona omrade")
CHANNEL = Words("register* channel kanal direction richtung sens type typ tipo category obis* "
                "variable series metric flow grandeur* rodzaj tariff tarif commodity fuel "
                "medium sparte")  # fmt: skip
AUCTION = Words("sequence auction market")
UNIT = Words(
    "unit units uom *einheit unite unidad unidade unita eenheid jednostka birim *enhet *enhed "
    "yksikko*"
)
CURRENCY = Words("currency wahrung devise moneda valuta")
QUALITY = Words("*status quality qualit* calidad estado stato kwaliteit kvalitet laatu flag "
                "metodo* obtain_method validation real_/_estimad* estimated durum")  # fmt: skip
SUBSTITUTE = Words("ersatzwert substitute substitute_value")

# What a column of numbers measures
IMPORT = Words("""
    import imports imported importe* importa* *bezug* bezogen* offtake afname levering geleverd
    soutir* prelev* preliev* pobor pobran* odber cekis delivered from_grid from_the_grid purchased
    bought uttag kop kopt osto aplus 1_8_[0-4] 1_29_0 ae compra* grid_consumption grid_draw
    forward drawn kupno netzverbrauch
""")
EXPORT = Words("""
    export exports exported exporte* exporta* *einspeis* eingespeist* inject* injec* inyec*
    terug* immess* immiss* oddan* dodavka veris received to_grid to_the_grid feed_in feedin fed_in
    sold surplus excedent* vertid* *uberschuss* inmatning myynti aminus 2_8_[0-4] 2_29_0 as_kwh
    returned reverse
""")
NET = Words("net netload saldo residual")
GRID = Words("grid netz netzleistung reseau red rede rete mains")
PV = Words("""
    pv solar* photovolta* fotovolta* *erzeug* generat* generac* gerac* produc* produk* produz*
    prodott* produit* opwek* opgewekt zonne* *ertrag yield uretim tuotanto vyroba termeles ges
""")
LOAD = Words("load loads last lastgang demand demanda carico carga")
CONSUMPTION = Words("""
    consum* consom* conso cons *verbrauch* *verbruik* usage used zuzycie spotreba tuketim *kulutus
    *forbrukning *forbruk *forbrug fogyasztas
""")
PRICE = Words("*price* *preis* prix precio* prezz* preco* *prijs *prijzen *pris *hinta cena ceny "
              "fiyat* ptf smf rrp lmp pun pvpc spot")  # fmt: skip
MAYBE_PRICE = Words("tariff* tarif* rate buy* sell*")  # with kWh, these name a register
SELLING = Words(
    "sell* sale *verkauf* vente venta venda vendita verkoop* satis sprzedaz* *vergutung"
)
BUYING = Words("buy* purchase *einkauf* achat acquisto inkoop* alis zakup*")
DAY_AHEAD = Words("day_ahead dayahead spot* ptf")
AMOUNT = Words("value* valeur valor* valore *wert werte waarde wartosc deger varde energ* *energie "
               "enerji power *leistung puissance potenc* potenza vermogen volume quantity amount "
               "*menge maengde maara reading* kwh")  # fmt: skip
NOT_METERED_ENERGY = Words("""
    cost* kosten coste cout importe_eur reactiv* reattiv* reactief blind* induct* capaci* apparent
    schein* self_consum* selfconsum* self_use* consumed_directly direct_consum* eigen* direkt*
    autocons* batter* bateria akku* speicher* soc charg(?:ed|ing) discharg* gas gaz water heat*
    *warme* forecast* prognose* prevision* theoretical temp* volt* spannung tension frequen* peak_kw
    piek* max maximum maximale minimum co2 irradi* percent factor ratio speed
""")
COUNTER = Words("""
    counter* cumul* kumul* acumul* accumul* zahlerst* zaehlerst* meterstand* tellerstand* stand
    index meter_reading* register_reading* lifetime stan_licznika endeks matarstallning odometer
    [12]_8_[0-4]
""")
MAYBE_COUNTER = Words("reading* total* gesamt* lectura lettura leitura releve today daily")
REGISTER = Words("""
    t[1-4] p[1-6] f[1-3] l[1-3] ht nt hp hc day night dag nacht tag jour nuit peak off offpeak
    shoulder normal normaal dal laag hoog low high punta llano valle pleines creuses heures tariff
    tarif tarief rate phase [1-4]
""")

_MARKS = {
    Quality.MISSING: Words("missing null no_data geen_gegevens fehlt fehlend manquant* invalid"),
    Quality.ESTIMATED: Words("""
        e s f l2 l3 estim* substitut* interpol* calculated geschat* ersatz* rechnerisch* stimat*
        szacow* tahmini
    """),
    Quality.MEASURED: Words("""
        r a l1 ok real reel* reale actual read measured valid validated good gemessen wahr* mesure*
        w malt mitattu uitgelezen gevalideerd no_consumption geen_verbruik lu
    """),
}


def quality_of(mark: str) -> Quality:
    if not mark:
        return Quality.MEASURED
    return next((q for q, terms in _MARKS.items() if terms.within(mark)), Quality.UNKNOWN)


def is_known(word: str) -> bool:
    vocabulary = (TIME, START, END, SITE, IMPORT, EXPORT, PV, CONSUMPTION, PRICE, AMOUNT, COUNTER)
    return any(terms.within(word) for terms in vocabulary)
