import numpy as np
import pytest
from readers.synthetic import (
    LONG_DAY,
    PLAIN_DAY,
    SHORT_DAY,
    assert_holds,
    of_kind,
    seconds,
    slots,
    table,
)

POINT = "AT0099000000000000000000000000123"
METERS = [
    (
        "Netz NÖ",
        15,
        "Messzeitpunkt;Gemessener Verbrauch (kWh);Ersatzwert;",
        "{s.end:%d.%m.%Y %H:%M};{s.comma};;",
    ),
    (
        "Wiener Netze",
        15,
        f"Datum;Zeit von;Zeit bis;Wärmepumpe - {POINT} - Verbrauch [kWh];;",
        "{s.start:%d.%m.%Y;%H:%M:%S};{s.end:%H:%M:%S};{s.comma};;",
    ),
    (
        "E-Control",
        15,
        f"Ende Ablesezeitraum;Messintervall;Abrechnungsmaßeinheit;{POINT} - Verbrauch [kWh]",
        "{s.end:%Y-%m-%dT%H:%M%z};QH;KWH;{s.comma}",
    ),
    (
        "Linz Netz",
        15,
        "Datum von;Datum bis;Energiemenge in kWh;Ersatzwert",
        "{s.start:%d.%m.%Y %H:%M};{s.end:%d.%m.%Y %H:%M};{s.comma};",
    ),
    (
        "Spanish distributor",
        60,
        "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion",
        "ES01;{s.start:%d/%m/%Y};{s.number};{s.comma};R",
    ),
    (
        "Spanish distributor",
        60,
        "CUPS;Fecha;Hora;AE_kWh;AS_KWh;AE_AUTOCONS_kWh;REAL/ESTIMADO",
        "ES01;{s.start:%d/%m/%Y};{s.number};{s.comma};0;;R",
    ),
    (
        "Spanish distributor",
        60,
        "CUPS;FECHA-HORA;INV / VER;PERIODO TARIFARIO;CONSUMO Wh;GENERACION Wh;",
        "ES01;{s.end:%Y/%m/%d %H:%M};0;Valle;{s.wh};0;",
    ),
    (
        "Enedis",
        30,
        "Identifiant PRM;Date de debut;Grandeur metier;Unite\n"
        "0123;01/03/2024;Consommation;kW\nHorodate;Valeur",
        "{s.end:%Y-%m-%dT%H:%M:%S%z};{s.kw}",
    ),
    (
        "Fluvius",
        15,
        "Van (datum);Van (tijdstip);Tot (datum);Tot (tijdstip);EAN;Register;Volume;Eenheid",
        '{s.start:%d-%m-%Y;%X};{s.end:%d-%m-%Y;%X};="5414";Afname Dag;{s.comma};kWh',
    ),
]
PRICES = [
    (
        "ENTSO-E",
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|AT"',
        '"{s.start:%d.%m.%Y %H:%M} - {s.end:%d.%m.%Y %H:%M}","{s.kwh}","EUR"',
    ),
    (
        "ENTSO-E",
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)",
        "{s.start:%d/%m/%Y %H:%M:%S (%Z)} - {s.end:%d/%m/%Y %H:%M:%S (%Z)},"
        "BZN|AT,Without Sequence,{s.kwh},",
    ),
    (
        "Nord Pool",
        "Delivery Start (CET);Delivery End (CET);AT Price (EUR)",
        "{s.start:%d.%m.%Y %H:%M:%S};{s.end:%d.%m.%Y %H:%M:%S};{s.kwh}",
    ),
]
every_kind_of_day = pytest.mark.parametrize("day", [PLAIN_DAY, SHORT_DAY, LONG_DAY])


@every_kind_of_day
@pytest.mark.parametrize(("layout", "minutes", "header", "row"), METERS)
def test_operators_exports_need_no_flags(read, day, layout, minutes, header, row):
    made = slots(day, minutes)
    contents = read(table(header, row, made))
    assert contents.layout == layout
    assert_holds(of_kind(contents, "import"), made)


@every_kind_of_day
@pytest.mark.parametrize(("layout", "header", "row"), PRICES)
def test_exchanges_prices_need_no_flags(read, day, layout, header, row):
    made = slots(day, 60)
    contents = read(table(header, row, made))
    (price,) = contents.series
    assert (contents.layout, price.zone, price.currency) == (layout, "AT", "EUR")
    assert_holds(price, made)


@every_kind_of_day
@pytest.mark.parametrize("minutes", [60, 15])
def test_omie_gives_portugal_then_spain(read, day, minutes):
    made = slots(day, minutes)
    rows = table("MARGINALPDBC;", "{s.start:%Y;%m;%d};{s.number};{s.wh};{s.kwh};", made)
    by_zone = {one.zone: one for one in read(rows + "*\n").series}
    assert_holds(by_zone["ES"], made)
    assert_holds(by_zone["PT"], made, 1000)


def test_omie_quarter_hours_cut_to_24_are_not_a_day_of_hours(refusal):
    rows = table("MARGINALPDBC;", "{s.start:%Y;%m;%d};{s.number};1;1;", slots()[:24])
    assert "line 25: the file is cut short" in refusal(rows)


def test_epias_has_thousands_marks_and_istanbul_time(read):
    lira, euro = read(
        "Tarih;Saat;PTF (TL/MWh);PTF (EUR/MWh)\n"
        "01.02.2025;00:00;2.100,50;56,10\n01.02.2025;01:00;900,00;24,00\n"
    ).series
    assert (lira.currency, lira.values.tolist()) == ("TRY", [2100.5, 900])
    assert lira.starts[0] == seconds("2025-01-31T21:00Z")
    assert euro.secondary


def test_aemo_stamps_are_ends_in_market_time(read):
    made = slots("2024-01-10", 5, "Australia/Brisbane")
    header = "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE"
    contents = read(table(header, 'VIC1,"{s.end:%Y/%m/%d %H:%M:%S}",5000,{s.kwh},TRADE', made))
    assert_holds(of_kind(contents, "price"), made)


def test_day_and_night_registers_are_one_series(read):
    made, header, row = slots(), *METERS[-1][2:]
    night = row.replace("Dag", "Nacht")
    text = (
        table(header, night, made[:28]) + table("", row, made[28:88]) + table("", night, made[88:])
    )
    (series,) = read(text).series
    assert series.site == "5414"
    assert_holds(series, made)


def test_a_substitute_value_fills_in_and_is_marked(read):
    (series,) = read(
        f"{METERS[0][2]}\n01.01.2024 00:15;0,5;;\n01.01.2024 00:30;;0,25;\n01.01.2024 00:45;;;\n"
    ).series
    np.testing.assert_equal(series.values, [0.5, 0.25, np.nan])
    assert series.quality.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("date", "first", "count"),
    [
        ("1/07/2012", "2012-06-30T14:00Z", 48),
        ("7/10/2012", "2012-10-06T14:00Z", 46),
        ("7/04/2013", "2013-04-06T13:00Z", 50),
    ],
)
def test_ausgrid_keeps_all_48_values_on_the_sydney_clock(read, date, first, count):
    ends = ",".join(f"{half // 2 % 24}:{half % 2 * 30:02}" for half in range(1, 49))
    contents = read(
        f"Synthetic homes\nCustomer,Generator Capacity,Postcode,Consumption Category,date,{ends}\n"
        f"7,1.5,2000,GC,{date}{',0.5' * 48}\n7,1.5,2000,GG,{date}{',0.25' * 48}\n"
    )
    load, pv = of_kind(contents, "load"), of_kind(contents, "pv")
    assert load.starts.tolist() == [seconds(first) + 1800 * half for half in range(count)]
    assert (load.site, load.values.sum(), pv.values.sum()) == ("7", 24, 12)
