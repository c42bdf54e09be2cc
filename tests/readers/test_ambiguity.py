import pytest
from readers.synthetic import assert_holds, seconds, slots, table

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import BadInputError

NOON = "2024-02-01T12:00Z"
NEXT = "2024-02-01T13:00Z"


@pytest.mark.parametrize(
    ("text", "field", "answer", "start", "value"),
    [
        ("time,load_kwh\n2024-02-01 13:00,2\n2024-02-01 14:00,1", "timezone", "+01:00", NOON, 2),
        (f"time,load\n{NOON},2000\n{NEXT},1000", "unit", "W", NOON, 2),
        (f"time,value\n{NOON},2\n{NEXT},1", "unit", "kWh", NOON, 2),
        (f"time,price\n{NOON},2\n{NEXT},1", "unit", "ct/kWh", NOON, 20),
        (f"time,price (kWh)\n{NOON},2\n{NEXT},1", "unit", "EUR/kWh", NOON, 2000),
        ("utc,load_kwh\n01/02/2024 12:00,2\n01/02/2024 13:00,1", "date_order", "dmy", NOON, 2),
        ("utc,load_kwh\n02/01/2024 12:00,2\n02/01/2024 13:00,1", "date_order", "mdy", NOON, 2),
        ("utc,load_kwh\n24-02-01 12:00,2\n24-02-01 13:00,1", "date_order", "ymd", NOON, 2),
        (f"time;load_wh\n{NOON};2,000\n{NEXT};1,500", "decimal", "point", NOON, 2),
        (f"time;load_kwh\n{NOON};2.000\n{NEXT};1.500", "decimal", "point", NOON, 2),
        (f"time,load_kwh\n{NOON},9001\n{NEXT},9003", "values", "counter", NOON, 2),
        (f"time,load_kw\n{NOON},4", "interval", 30, NOON, 2),
        (
            "cet,load_kwh\n2024-02-01 01:00,2\n2024-02-01 02:00,1",
            "stamps",
            "end",
            "2024-01-31T23:00Z",
            2,
        ),
        (f"time,load_kwh\n{NOON},1\n{NEXT},1\n{NOON},2", "duplicates", "last", NOON, 2),
        (f"time,load_kwh\n{NOON},-2\n{NEXT},1", "negatives", "keep", NOON, -2),
    ],
)
def test_the_flag_in_the_message_settles_it(read, refusal, text, field, answer, start, value):
    assert f"--{field.replace('_', '-')} " in refusal(text)
    series = read(text, **{field: answer}).series[0]
    assert (series.starts[0], series.values[0]) == (seconds(start), value)


def test_messages_use_the_commands_own_spelling_of_a_flag(write):
    with pytest.raises(BadInputError, match="--prices-unit "):
        read_file(write(f"time,price\n{NOON},2\n{NEXT},1"), Hints(prefix="prices"))


@pytest.mark.parametrize("written", ["%d/%m/%Y", "%m/%d/%Y", "%y.%m.%d"])
def test_days_that_follow_each_other_show_the_date_order(read, written):
    made = slots("2024-02-01", days=3)
    contents = read(table("start (CET),load_kwh", f"{{s.start:{written} %H:%M}},{{s.kwh}}", made))
    assert_holds(contents.series[0], made)
    assert "--date-order" in contents.notes[0]


def test_every_assumption_leaves_a_note_with_its_flag(read):
    notes = " ".join(read(table("time,kWh", "{s.iso},{s.kwh}", slots())).notes)
    assert "--kind" in notes
    assert "--stamps" in notes


def test_flags_that_name_a_column(read):
    text = f"time,plot,a,b\n{NOON},7,1,500\n{NEXT},7,2,250\n"
    a, b = read(text, kind=("a=load", "b=pv", "plot=site"), unit="a=kWh,b=W").series
    assert (a.site, a.kind, a.values.tolist()) == ("7", "load", [1, 2])
    assert (b.kind, b.values.tolist()) == ("pv", [0.5, 0.25])


def test_series_that_are_not_asked_for_need_no_answer(read):
    text = f"time,load_kwh,pv\n{NOON},1,5\n{NEXT},2,x\n"
    assert [one.name for one in read(text, series=("load",)).series] == ["load_kwh"]


@pytest.mark.parametrize(
    "flags",
    [
        {"timezone": "Mars/Olympus"},
        {"unit": "furlong"},
        {"interval": 10**20},
        {"kind": ("wind",)},
        {"kind": ("absent=load",)},
        {"series": ("absent",)},
        {"encoding": "rot13"},
    ],
)
def test_a_wrong_flag_is_named(refusal, flags):
    assert f"--{next(iter(flags))}" in refusal(f"time,load_kwh\n{NOON},1\n{NEXT},2", **flags)
