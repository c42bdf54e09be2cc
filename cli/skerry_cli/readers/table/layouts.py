"""The publishers' tables that are read with no flags. Each entry says only what the file omits.

Patterns are regular expressions over `words.plain` text.
"""

import re
from dataclasses import dataclass

from skerry_cli.readers.hints import DateOrder, DecimalMark, SkippedHour, StampEdge, ValueStyle
from skerry_cli.readers.series import Kind
from skerry_cli.readers.words import plain


@dataclass(frozen=True)
class Known:
    """A column, or a register that a column names."""

    pattern: str
    kind: Kind
    unit: str | None = None
    zone: str | None = None
    additive: bool = False
    secondary: bool = False


@dataclass(frozen=True)
class Layout:
    name: str
    signs: tuple[str, ...] = ()  # each must be a whole header, or a cell above the header
    timezone: str | None = None
    stamps: StampEdge | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    values: ValueStyle | None = None
    skipped_hour: SkippedHour | None = None
    known: tuple[Known, ...] = ()
    site_pattern: str | None = None  # over the headers as they are written
    zone_pattern: str | None = None
    headers: tuple[str, ...] = ()  # for files that have a first line in place of a header
    last_line: str | None = None

    def known_as(self, *names: str) -> Known | None:
        return next(
            (k for k in self.known for name in names if re.fullmatch(k.pattern, plain(name))), None
        )


GENERAL = Layout("table")


def _austrian(name: str, *signs: str, stamps: StampEdge | None = None) -> Layout:
    return Layout(
        name,
        signs,
        "Europe/Vienna",
        stamps,
        "dmy",
        "comma",
        known=(
            Known("(restnetz|eigen|ideell|gemeinschaft).*", Kind.OTHER),
            Known(".*(einspeis[a-z]*|gemessene erzeugung) kwh", Kind.EXPORT),
            Known(".*verbrauch kwh", Kind.IMPORT),
        ),
        site_pattern=r"AT\d{6}[0-9A-Z]{20,27}",
    )


def _spanish(*signs: str) -> Layout:
    return Layout(
        "Spanish distributor",
        signs,
        "Europe/Madrid",
        "end",
        "dmy",
        "comma",
        "interval",
        known=(
            Known("(ae|consumo|consumption)( kwh)?", Kind.IMPORT, "kWh"),
            Known("as kwh|generacion wh", Kind.EXPORT),
        ),
    )


def _epias(*signs: str, timezone: str | None = None) -> Layout:
    return Layout(
        "EPİAŞ",
        signs,
        timezone,
        "start",
        "dmy",
        "comma",
        known=(
            Known(".*usd.*", Kind.PRICE, "USD/MWh", "TR", secondary=True),
            Known(".*eur.*", Kind.PRICE, "EUR/MWh", "TR", secondary=True),
            Known("(ptf|smf|mcp|smp).*|(system marginal )?price", Kind.PRICE, "TRY/MWh", "TR"),
        ),
    )


_LAYOUTS = (
    Layout("Skerry", ("start", "site", "load kwh", "pv kwh"), values="interval"),
    _austrian(
        "Netz NÖ",
        "messzeitpunkt",
        "(gemessene. )?(verbrauch|einspeisung|erzeugung) kwh",
        stamps="end",
    ),
    _austrian("Wiener Netze", "datum", "zeit von", "zeit bis", ".+ (verbrauch|einspeis[a-z]*) kwh"),
    _austrian("E-Control", "ende ablesezeitraum", "messintervall"),
    _austrian("Linz Netz", "datum von", "datum bis", "energiemenge in kwh"),
    _austrian("Austrian operator", r".*\bat\d{6}[0-9a-z]{25}\b.*"),
    _spanish("cups", "fecha|data|date", "hora|time"),
    _spanish("cups", "fecha hora"),
    Layout(
        "Enedis",
        ("horodate", "valeur", "(identifiant )?prm"),
        "Europe/Paris",
        "end",
        "dmy",
        known=(Known("production", Kind.EXPORT), Known("consommation", Kind.IMPORT)),
    ),
    Layout(
        "Fluvius",
        ("ean( code)?|code ean", "regist(er|re)", "volume"),
        "Europe/Brussels",
        date_order="dmy",
        decimal="comma",
        values="interval",
    ),
    Layout(
        "Ausgrid",
        ("customer", "consumption category", "date"),
        "Australia/Sydney",
        "end",
        "dmy",
        values="interval",
        skipped_hour="merge",
        known=(Known("gc|cl", Kind.LOAD, "kWh", additive=True), Known("gg", Kind.PV, "kWh")),
    ),
    Layout(
        "OMIE",
        ("marginalpdbc",),
        "Europe/Madrid",
        decimal="point",
        known=(
            Known("price es", Kind.PRICE, "EUR/MWh", "ES"),
            Known("price pt", Kind.PRICE, "EUR/MWh", "PT", secondary=True),
        ),
        headers=("year", "month", "day", "period", "price PT", "price ES"),
        last_line="*",
    ),
    _epias("tarih|date", "(ptf|smf|mcp|smp) (tl|try) / mwh", timezone="Europe/Istanbul"),
    _epias("date", "hour", "price", "price usd", "price eur"),
    _epias("date", "hour", "system marginal price"),
    Layout(
        "AEMO",
        ("settlement ?date", "rrp"),
        "+10:00",
        "end",
        "dmy",
        known=(Known("rrp", Kind.PRICE, "AUD/MWh"), Known("total ?demand", Kind.OTHER, "MW")),
    ),
    Layout(
        "Nord Pool",
        ("delivery start [a-z]+", "delivery end [a-z]+"),
        date_order="dmy",
        known=(
            *(
                Known(f".*price {code.lower()}", Kind.PRICE, f"{code}/MWh")
                for code in ("EUR", "NOK", "SEK", "DKK", "PLN", "GBP")
            ),
            Known(".*volume.*", Kind.OTHER),
        ),
        zone_pattern=r"^[A-Z]{2,3}\d?(?= )",
    ),
    Layout(
        "ENTSO-E",
        ("mtu( .*)?", ".*price.*"),
        date_order="dmy",
        decimal="point",
        zone_pattern=r"(?i)(?<=BZN\|)\S+",
    ),
)


def recognise(cells: list[str]) -> Layout:
    names = {plain(cell) for cell in cells}
    for layout in _LAYOUTS:
        if all(any(re.fullmatch(sign, name) for name in names) for sign in layout.signs):
            return layout
    return GENERAL
