from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_edge.metering import Count, Metering
from support.plants import at


def book(counts, cycle_minutes=15):
    """Counts are (minute, import_kwh). Readings come back as (minute, import_kwh, quality)."""
    metering, readings = Metering(timedelta(minutes=cycle_minutes), (), {("a", "grid"): 2000}), []
    for minute, kwh in counts:
        now = at(0) + timedelta(minutes=minute)
        readings += metering.add(Count("a", "grid", now, kwh, 0))
    return [((one.start - at(0)).seconds // 60, one.import_kwh, one.quality) for one in readings]


def test_a_reading_is_the_difference_between_boundaries():
    assert book([(0, 100), (15, 101), (30, 103.5)]) == [(0, 1, "measured"), (15, 2.5, "measured")]


def test_the_quarter_hour_in_which_the_box_starts_is_not_booked():
    counts = [(minute + 0.5, minute + 0.5) for minute in range(7, 31)]
    assert book(counts, cycle_minutes=1) == [(15, 15, "measured")]


def test_a_gap_is_spread_and_flagged():
    assert book([(0, 0), (45, 6), (60, 7)]) == [
        (0, 2, "estimated"),
        (15, 2, "estimated"),
        (30, 2, "estimated"),
        (45, 1, "measured"),
    ]


def test_a_false_zero_is_not_energy():
    assert book([(0, 100), (15, 0), (30, 102)]) == [(0, 1, "estimated"), (15, 1, "estimated")]


def test_counting_goes_on_after_a_reset():
    assert book([(0, 100), (15, 1), (30, 2), (45, 5)]) == [(30, 3, "measured")]


def test_a_counter_that_jumps_up_is_not_energy():
    # It sleeps at 0 for long enough to pass for reset, and then wakes.
    counts = [(0, 9000), (15, 0), (30, 0), (45, 0), (60, 9001), (75, 9002), (90, 9004)]
    assert book(counts) == [(30, 0, "measured"), (75, 2, "measured")]
    assert book([(0, 1), (15, 4_294_967), (30, 3)]) == [(0, 1, "estimated"), (15, 1, "estimated")]


@given(st.lists(st.tuples(st.integers(1, 50), st.integers(0, 20)), min_size=1, max_size=30))
def test_no_energy_is_lost_or_made(steps):
    counts = [(0, 0)]
    for minutes, kwh in steps:
        counts.append((counts[-1][0] + minutes, counts[-1][1] + kwh))
    end = counts[-1][0] // 15 * 15 + 15
    readings = book([*counts, (end, counts[-1][1])])
    assert [minute for minute, _, _ in readings] == list(range(0, end, 15))
    assert sum(kwh for _, kwh, _ in readings) == pytest.approx(counts[-1][1], abs=1e-4)
