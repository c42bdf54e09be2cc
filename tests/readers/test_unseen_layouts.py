import json

import pytest
from readers.synthetic import LONG_DAY, PLAIN_DAY, SHORT_DAY, assert_holds, of_kind, slots, table

LAYOUTS = [
    ("import", "Consumption (kwh), Estimated Cost (p), Start, End", "{s.kwh}, 9, {s.iso}, {s.end}"),
    ("import", "Date,Time,kWh", "{s.start:%m/%d/%Y,%I:%M %p},{s.kwh}"),
    ("import", "When,Usage kWh", '"{s.start:%a, %b %d, %Y %H:%M}",{s.kwh}'),
    (
        "import",
        "Fra;Til;KWH Forbruk;Kvalitet",
        "{s.start:%d.%m.%Y %H:%M};{s.end:%d.%m.%Y %H:%M};{s.comma};Målt",
    ),
    ("import", "Datum;Uhrzeit;Netzbezug [kWh]", "{s.start:%d.%m.%y;%H:%M}-{s.end:%H:%M};{s.comma}"),
    ("import", "Period,Import (Wh)", "{s.start:%Y-%m-%d %H:%M}-{s.end:%H:%M},{s.wh}"),
    ("import", "Időpont|Fogyasztás (kWh)", "{s.start:%Y. %m. %d. %H:%M}|{s.comma}"),
    ("import", "Tidpunkt\tFörbrukning (kWh)\tTemp", "{s.start:%Y-%m-%d %H.%M}\t{s.comma}\t-3"),
    ("import", "Tarih;Saat;Çekiş (kWh);Veriş (kWh)", "{s.start:%d.%m.%Y;%H:%M};{s.comma};0"),
    ("import", "Zeitstempel;OBIS;Wert;Einheit", "{s.end:%d.%m.%Y %H:%M};1-1:1.29.0;{s.comma};kWh"),
    ("import", "Lastgang\nEinheit: kW\n\nDatum;Uhrzeit;Wert", "{s.end:%d.%m.%Y;%H:%M};{s.kw}"),
    (
        "import",
        "Von:;01.01.2024\nBis:;31.12.2024\nBeginn;Bezug",
        "{s.start:%d.%m.%Y %H:%M};{s.comma} kWh",
    ),
    ("import", "01.01.2024;Bericht\nBeginn;Bezug kWh", "{s.start:%d.%m.%Y %H:%M};{s.comma}"),
    ("import", "Date,Settlement Period,Offtake kWh", "{s.start:%d/%m/%Y},{s.number},{s.kwh}"),
    (
        "import",
        "MPRN,Read Value,Read Type,Read Date and End Time",
        "1,{s.kw},Active Import (kW),{s.end:%d-%m-%Y %H:%M}",
    ),
    ("import", ",datetime,consumption_kwh", "{s.number},{s.iso},{s.kwh}"),
    (
        "import",
        "Hour UTC;Hour local;Active energy Wh;Returned energy Wh",
        "{s.utc:%Y-%m-%d %H:%M};{s.start:%Y-%m-%d %H:%M};{s.wh};0",
    ),
    ("export", "Data;Ora;Energia immessa (kWh)", "{s.start:%Y%m%d;%H%M};{s.comma}"),
    ("export", "Date/Heure;Injection (kWh)", "{s.start:%d/%m/%Y %Hh%M};-{s.comma}"),
    ("export", "Data;Rodzaj;Wartość kWh", "{s.iso};oddanie;{s.comma}\n{s.iso};pobór;0,1"),
    (
        "pv",
        "Datum und Uhrzeit,PV Produktion\n[dd.MM.yyyy HH:mm],[Wh]",
        "{s.start:%d.%m.%Y %H:%M},{s.wh}",
    ),
    ("pv", ";Verbruik;Opwek\nTijd;kWh;kWh", "{s.start:%d-%b-%Y %H:%M};1;{s.comma}"),
    ("load", "Year,Month,Day,Hour,Minute,Load [kW]", "{s.start:%Y,%m,%d,%H,%M},{s.kw}"),
    ("load", "time,consumptionKWh,solarKWh", "{s.start:%Y%m%d%H%M},{s.kwh},0"),
    ("load", "ts,load_kw", "{s.epoch}000,{s.kw}"),
    ("import", "time,Consumo da rede (kWh),Produção (kWh)", "{s.iso},{s.kwh},1"),
    ("import", "time,commodity,usage kWh", "{s.iso},electricity,{s.kwh}\n{s.iso},gas,2"),
    ("net", "time,grid_power_kw,battery_kw,soc", "{s.epoch},{s.kw},-3,50"),
    ("price", "Data;Ora inizio;Prezzo (€/MWh)", "{s.start:%d/%m/%Y;%H:%M};{s.comma}"),
    ("price", "time,price", "{s.iso},{s.kwh} EUR/MWh"),
]


@pytest.mark.parametrize("day", [PLAIN_DAY, SHORT_DAY, LONG_DAY])
@pytest.mark.parametrize(("kind", "header", "row"), LAYOUTS)
def test_a_new_layout_needs_only_its_time_zone(read, day, kind, header, row):
    made = slots(day)
    assert_holds(of_kind(read(table(header, row, made), timezone="Europe/Vienna"), kind), made)


@pytest.mark.parametrize("month", ["März", "mars", "de marzo de", "mrt", "Mart", "marca"])
def test_month_names(read, month):
    made = slots()
    text = table("Zeit (CET);Bezug kWh", f"14 {month} 2024 {{s.start:%H:%M}};{{s.comma}}", made)
    assert_holds(read(text).series[0], made)


def test_spreadsheet_day_numbers(read):
    # Day 45365 is 14 March 2024.
    rows = "".join(f"{45365 + (s.number - 1) / 96:.8f};{s.kwh}\n" for s in slots())
    assert_holds(read("Date (CET);Import kWh\n" + rows).series[0], slots())


@pytest.mark.parametrize(("unit", "per_mwh"), [("ct/kWh", 10), ("£/kWh", 1000), ("öre/kWh", 10)])
def test_prices_are_brought_to_mwh(read, unit, per_mwh):
    contents = read(table(f"start;price ({unit})", "{s.iso};{s.comma}", slots()))
    assert_holds(contents.series[0], slots(), per_mwh)


def test_a_row_for_each_day_with_spare_columns_for_the_long_day(read):
    made = slots("2024-10-26", 60, days=2)
    header = "Date," + ",".join(f"H{hour}" for hour in range(1, 26))
    first, second = (",".join(str(s.kwh) for s in part) for part in (made[:24], made[24:]))
    text = f"{header}\n2024-10-26,{first},\n2024-10-27,{second}\n"
    assert_holds(read(text, timezone="Europe/Vienna", unit="kWh").series[0], made)


def test_a_file_without_a_header(read):
    assert_holds(read(table("", "{s.iso},{s.wh}", slots()), unit="Wh").series[0], slots())


def test_json_records(read):
    records = [{"from": s.iso, "energy": {"value": s.kwh}} for s in slots()]
    document = json.dumps({"unit": "kWh", "data": records})
    assert_holds(read(document).series[0], slots())


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("name;time;load [kWh]", "a;{s.iso};{s.kwh}\nb;{s.iso};{s.wh}"),
        ("time,a_load_kwh,a_pv_kwh,b_load_kwh,b_pv_kwh", "{s.iso},{s.kwh},0,{s.wh},0"),
    ],
)
def test_sites_in_rows_or_in_columns(read, header, row):
    loads = {s.site: s for s in read(table(header, row, slots())).series if s.kind == "load"}
    assert_holds(loads["a"], slots())
    assert_holds(loads["b"], slots(), 1000)


def test_registers_beside_their_total_do_not_count_twice(read):
    header = "time,Import T1 (kWh),Import T2 (kWh),Import (kWh)"
    assert_holds(
        of_kind(read(table(header, "{s.iso},0,{s.kwh},{s.kwh}", slots())), "import"), slots()
    )


def test_two_auctions_stay_apart(read):
    row = "{s.iso},Sequence 1,{s.kwh}\n{s.iso},Sequence 2,{s.wh}"
    first, second = read(table("start,Sequence,Price EUR/MWh", row, slots())).series
    assert_holds(first, slots())
    assert_holds(second, slots(), 1000)


def test_totals_comments_blank_rows_and_repeated_headers_are_passed_over(read):
    made, header, row = slots(), "time;import kWh", "{s.iso};{s.comma}"
    text = table(header, row, made[:40]) + "\n;\n# second export\n" + table(header, row, made[40:])
    contents = read(text + "Summe;57,25\nAll values are provisional\n")
    assert_holds(contents.series[0], made)
    assert any("line 102" in note and "'Summe'" in note for note in contents.notes)


def test_thousands_marks_of_each_country(read):
    for written in ("1.234,5", "1 234,5", "1'234.5", "1,234.5", "1\u202f234,5", "1.2345E+03"):
        text = f"start;load_kwh\n2024-01-01T00:00Z;{written}\n2024-01-01T01:00Z;7\n"
        assert read(text).series[0].values.tolist() == [1234.5, 7]


@pytest.mark.parametrize(
    "unit", ["kWh", "K Wh", "k_wh", "KWH", "kW h", "kilo watt hours", "Kilowattstunden"]
)
def test_spellings_of_a_unit(read, unit):
    assert_holds(read(table(f"start,load {unit}", "{s.iso},{s.kwh}", slots())).series[0], slots())


@pytest.mark.parametrize("written", ["-1,5", "\u22121,5", "1,5-", "(1,5)", "-1,5 €"])
def test_spellings_of_a_negative_price(read, written):
    text = f"start;EUR/MWh\n2024-01-01T00:00Z;{written}\n2024-01-01T01:00Z;7\n"
    assert read(text).series[0].values.tolist() == [-1.5, 7]


@pytest.mark.parametrize("direction", [1, -1])
def test_a_row_for_each_day_with_ends_in_either_order(read, direction):
    made = slots(minutes=60)
    header = ",".join(f"{s.end:%H:%M}" for s in made[::direction])
    row = ",".join(str(s.kwh) for s in made[::direction])
    assert_holds(read(f"Date (CET),{header}\n{PLAIN_DAY},{row}", unit="kWh").series[0], made)
