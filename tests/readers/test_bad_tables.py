import random

import numpy as np
import pytest
from readers.synthetic import assert_holds, slots, table

from skerry_domain.errors import BadInputError

HEADER, ROW = "start,site,load_kwh,pv_kwh", "{s.utc:%Y-%m-%dT%H:%MZ},mill,{s.kwh},0.5"


def with_line(number, text, days=1):
    lines = table(HEADER, ROW, slots(days=days)).splitlines()
    lines[number - 1] = text.format(stamp=lines[number - 1][:17])
    return "\n".join(lines)


@pytest.mark.parametrize("line", [2, 3, 40, 97])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("{stamp},mill,abc,0", "'abc' in column 'load_kwh' is not a number"),
        ("{stamp},mill,inf,0", "is not a number"),
        ("{stamp},mill,1e400,0", "too large"),
        ("{stamp},mill,1.2.3,0", "is not a number"),
        ('{stamp},mill,"0,5",0', "decimal point"),
        ("{stamp},mill,500 Wh,0", "contradicts"),
        ("{stamp},mill,0,5,0", "too many cells"),
        ("{stamp},mill,0.5", "short row"),
        ("{stamp}", "short row"),
        ("{stamp},mill,-0.5,0", "negative energy"),
        ("{stamp},mill,0.5,-0.5", "negative energy"),
        ("{stamp},,0.5,0", "without a site"),
        ('{stamp},"mill,0.5,0', "quotation mark"),
        ("yesterday,mill,0.5,0", "'yesterday' in column 'start' is not a date"),
        ("yesterday,mill,much,none", "is not a date"),
        (",mill,0.5,0", "empty cell in column 'start'"),
        ("#REF!,mill,0.5,0", "is not a date"),
        ("2024-02-30T00:00Z,mill,0.5,0", "not a date that exists"),
        ("2024-13-01T00:00Z,mill,0.5,0", "not a date that exists"),
        ("2024-03-14T25:00Z,mill,0.5,0", "is not a date"),
        ("9999-03-14T00:00Z,mill,0.5,0", "not a date that exists"),
        ("2024-03-14 05:07,mill,0.5,0", "no time zone"),
        ("2024-03-14T05:00Z,mill,9,0.5", "conflicting duplicate"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(refusal, line, row, cause):
    message = refusal(with_line(line, row))
    assert "data.csv" in message
    assert f"line {line}:" in message or f"in line {line}." in message
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("\n \n", "empty"),
        (HEADER, "no rows"),
        ("site,load_kwh\nmill,1\n", "no column of dates"),
        ("start,site\n2024-01-01T00:00Z,mill\n", "no column of numbers"),
        ("Dear customer\nthank you\n", "no column of dates"),
    ],
)
def test_a_file_without_readings(refusal, text, cause):
    assert "data.csv, line 1: " in refusal(text)
    assert cause in refusal(text)


def test_a_second_table_does_not_hide_the_first(refusal):
    first, second = (table(f"time,{kind} kWh", "{s.iso},1", slots()[:3]) for kind in ("load", "pv"))
    assert "line 5" in refusal(first + second)


def test_overlapping_intervals(refusal):
    text = "start,end,load_kwh\n2024-01-01T00:00Z,2024-01-01T01:00Z,1\n"
    assert "overlaps" in refusal(text + "2024-01-01T00:30Z,2024-01-01T01:30Z,1")
    assert "line 3: the interval does not end" in refusal(
        text + "2024-01-01T02:00Z,2024-01-01T01:00Z,1"
    )


@pytest.mark.parametrize("blank", ["", "-", "n/a", "NaN", "null"])
def test_a_blank_is_missing_and_not_zero(read, blank):
    load = read(with_line(5, f"{{stamp}},mill,{blank},0")).series[0]
    assert np.flatnonzero(np.isnan(load.values)).tolist() == [3]


def test_equal_duplicates_count_once_and_are_noted(read):
    contents = read(table(HEADER, ROW, slots() + slots()[:10]))
    assert_holds(contents.series[0], slots())
    assert "10 values" in contents.notes[0]


def test_only_a_rare_and_small_negative_load_passes_as_measured(read, refusal):
    contents = read(with_line(9, "{stamp},mill,-0.1,0", days=11))
    assert contents.series[0].values[7] == -0.1
    assert "line 9" in contents.notes[0]
    assert "negative energy" in refusal(with_line(9, "{stamp},mill,-1,0", days=11))
    assert "negative energy" in refusal(
        with_line(9, "{stamp},mill,-0.1,0", days=11), negatives="refuse"
    )


def test_random_damage_gives_a_result_or_a_message(read):
    chance = random.Random(7)
    sound = table(
        "Datum;Zeit von;Zeit bis;Haus Verbrauch [kWh]",
        "{s.start:%d.%m.%Y;%H:%M};{s.end:%H:%M};{s.comma}",
        slots()[:6],
    )
    refused = 0
    for _ in range(300):
        at = chance.randrange(len(sound))
        damage = chance.choice(["", ";", "\n", '"', "-", "9", "x", ",", "\t"])
        try:
            contents = read(sound[:at] + damage + sound[at + chance.randrange(12) :])
        except BadInputError as error:
            refused += 1
            assert "data.csv" in str(error)
        else:
            assert all((one.ends[:-1] <= one.starts[1:]).all() for one in contents.series)
    assert refused > 100
