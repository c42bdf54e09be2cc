import random
from datetime import timedelta

import numpy as np
import pytest
from readers.synthetic import LONG_DAY, SHORT_DAY, assert_holds, seconds, slots, table

HEADER, ROW = "start (Europe/Vienna),load_kwh", "{s.start:%Y-%m-%d %H:%M},{s.kwh}"
both_changes = pytest.mark.parametrize("day", [SHORT_DAY, LONG_DAY])


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Lisbon", LONG_DAY),
        ("Europe/Helsinki", SHORT_DAY),
        ("America/New_York", "2024-11-03"),
        ("Australia/Sydney", "2024-04-07"),
        ("Atlantic/Azores", LONG_DAY),
    ],
)
def test_clock_changes_in_other_zones(read, zone, day, minutes):
    made = slots(day, minutes, zone, days=2)
    assert_holds(read(table("start,load_kwh", ROW, made), timezone=zone).series[0], made)


@pytest.mark.parametrize("minutes", [15, 60])
def test_newest_first_across_the_repeated_hour(read, minutes):
    made = slots(LONG_DAY, minutes)
    assert_holds(read(table(HEADER, ROW, made[::-1])).series[0], made)


def test_the_two_passes_of_the_repeated_hour_may_be_interleaved(read):
    made = slots(LONG_DAY)
    by_face = sorted(made, key=lambda slot: f"{slot.start:%H:%M}")
    assert_holds(read(table(HEADER, ROW, by_face)).series[0], made)


def test_a_row_missing_from_the_first_pass_does_not_move_the_second(read):
    made = slots(LONG_DAY)
    del made[9]
    assert_holds(read(table(HEADER, ROW, made)).series[0], made)


def test_shuffled_rows_are_sorted(read):
    shuffled = random.Random(1).sample(slots(), 96)
    assert_holds(read(table(HEADER, ROW, shuffled)).series[0], slots())


@both_changes
def test_ends_made_by_adding_to_the_clock_face(read, day):
    made = slots(day)
    rows = "".join(f"{s.start + timedelta(minutes=15):%Y-%m-%d %H:%M},{s.kwh}\n" for s in made)
    assert_holds(read("end (CET),load_kwh\n" + rows).series[0], made)


@both_changes
def test_hours_numbered_by_the_clock(read, day):
    made = slots(day, 60)
    text = table("date (CET),hour,load_kwh", "{s.start:%Y-%m-%d,%H},{s.kwh}", made)
    assert_holds(read(text).series[0], made)


@pytest.mark.parametrize("midnight", ["24:00", "00:00"])
def test_midnight_under_the_date_that_it_closes(read, midnight):
    made = slots(days=2)
    text = table("date (CET);time;load kWh", "{s.start:%d.%m.%Y};{s.end:%H:%M};{s.comma}", made)
    assert_holds(read(text.replace(";00:00;", f";{midnight};")).series[0], made)


def test_ends_that_name_the_last_minute(read):
    made = slots(LONG_DAY)
    rows = "".join(f"{s.start:%Y-%m-%d,%H:%M,%H}:{s.start.minute + 14},{s.kwh}\n" for s in made)
    assert_holds(read("date (CET),start time,end time,load kWh\n" + rows).series[0], made)


def test_a_value_in_the_skipped_hour_is_refused_until_a_flag_settles_it(read, refusal):
    text = HEADER + "".join(f"\n{SHORT_DAY} 0{hour}:00,{hour + 1}" for hour in range(5))
    assert "line 4" in refusal(text)
    assert "--skipped-hour" in refusal(text)
    assert read(text, skipped_hour="drop").series[0].values.tolist() == [1, 2, 4, 5]
    assert read(text, skipped_hour="merge").series[0].values.tolist() == [1, 2, 7, 5]
    assert read(text, timezone="+01:00").series[0].values.tolist() == [1, 2, 3, 4, 5]


def test_power_becomes_energy_by_the_step_in_force(read):
    made = slots(minutes=60) + slots("2024-03-15", 15)
    assert_holds(read(table("start,load_kw", "{s.iso},{s.kw}", made)).series[0], made)


def test_missing_rows_stay_gaps(read):
    made = [slot for slot in slots() if slot.number not in (2, 4, 6, 50, 51, 95)]
    assert_holds(read(table("start,load_kw", "{s.iso},{s.kw}", made)).series[0], made)


def test_days_and_months_have_their_true_length(read):
    (days,) = read("date (CET),load_kw\n2024-03-30,1\n2024-03-31,1\n").series
    (months,) = read("date (UTC),load_kw\n2024-01-01,1\n2024-02-01,1\n").series
    assert days.values.tolist() == [24, 23]
    assert months.values.tolist() == [31 * 24, 29 * 24]


def test_counters_become_energy_per_interval(read):
    made = slots(LONG_DAY)
    text = table(
        "Zeit (CET);Bezug T1 kWh;Bezug T2 kWh", "{s.start:%d.%m.%Y %H:%M};{s.counter};5000", made
    )
    busy, idle = read(text).series
    assert_holds(busy, made[:-1])
    assert_holds(idle, made[:-1], 0)


def test_a_false_zero_is_no_energy_and_a_reset_is_missing(read):
    readings = (100, 101, 0, 104, 106, 107, 109, 110, 112, 113, 1, 3)
    rows = "".join(f"2024-01-01T{hour:02}:00Z,{value}\n" for hour, value in enumerate(readings))
    contents = read("time,import counter kWh\n" + rows)
    (series,) = contents.series
    np.testing.assert_equal(series.values, [1, 3, 2, 1, 2, 1, 2, 1, np.nan, 2])
    assert (series.starts[1], series.ends[1]) == (
        seconds("2024-01-01T01:00Z"),
        seconds("2024-01-01T03:00Z"),
    )
    assert any("line 4" in note for note in contents.notes)
    assert any("line 12" in note for note in contents.notes)
