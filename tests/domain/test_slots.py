from datetime import date, timedelta

import pytest

from skerry_domain.slots import day_bounds, parse_zone, slots_between


@pytest.mark.parametrize(
    ("day", "slots"), [(date(2025, 3, 30), 92), (date(2025, 6, 1), 96), (date(2025, 10, 26), 100)]
)
def test_a_local_day_follows_the_clock_change(day, slots):
    assert slots_between(*day_bounds(day, parse_zone("Europe/Vienna"))) == slots


@pytest.mark.parametrize(
    ("name", "minutes"), [("UTC+10:00", 600), ("-03:30", -210), ("+5:45", 345)]
)
def test_fixed_offsets(name, minutes):
    assert parse_zone(name).utcoffset(None) == timedelta(minutes=minutes)


@pytest.mark.parametrize("name", ["Vienna", "", "UTC+25", "+01:07", "../etc"])
def test_unknown_zones_are_refused(name):
    with pytest.raises(ValueError, match="not a time zone"):
        parse_zone(name)
