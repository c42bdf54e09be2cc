from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_runtime.stubs.ingest.v1.ingest_pb2 import REASON_UNKNOWN_METER
from support.ingest import Ingest
from support.plants import battery, portfolio

VARIED = [0.1 + slot / 1000 for slot in range(96)]


@pytest.fixture
def ingest():
    return Ingest(portfolio([], {"max_import_kw": 14, "assets": [battery()]}))


def values(ingest):
    return [(reading.import_kwh, reading.quality) for reading in ingest.stored()]


def test_a_short_gap_gets_a_line_until_the_real_readings_come(ingest):
    ingest.submit(0, [1])
    assert ingest.submit(3, [4]).filled == 2
    assert values(ingest) == [(1, "measured"), (2, "filled"), (3, "filled"), (4, "measured")]
    assert ingest.submit(1, [9, 9]).stored == 2
    assert values(ingest)[1:3] == [(9, "measured")] * 2
    assert ingest.findings() == [("gap", 1, 2), ("revised", 1, 2)]


def test_a_longer_gap_repeats_the_day_before(ingest):
    ingest.submit(0, VARIED)
    ingest.submit(96 + 100, [1])
    assert values(ingest)[96:-1] == [(value, "filled") for value in VARIED + VARIED[:4]]


def test_a_gap_of_over_a_week_is_flagged_and_stays_missing(ingest):
    ingest.submit(0, VARIED)
    assert ingest.submit(9 * 96, [1]).filled == 0
    assert ingest.findings() == [("gap", 96, 8 * 96)]


def test_more_than_the_connection_can_carry_is_held_until_confirmed(ingest):
    assert ingest.submit(0, [1, 9, 3], site="b").held == 1
    assert values(ingest) == [(1, "measured"), (2, "filled"), (3, "measured")]
    assert ("spike", 1, 1) in ingest.findings()
    assert ingest.submit(1, [9], site="b", is_confirmed=True).stored == 1


def test_without_a_rating_a_spike_is_judged_by_the_meters_own_readings(ingest):
    assert ingest.submit(0, [*VARIED, 500, 0.2]).held == 1
    assert ingest.submit(0, [500 + value for value in VARIED], meter="load").held == 0


@given(st.lists(st.integers(1, 130), min_size=1, max_size=6))
def test_a_stuck_meter_is_found_however_its_readings_are_batched(sizes):
    ingest, readings = Ingest(portfolio([])), [0.5, 0.7] + [0.3] * 120 + [0.4] + [0.3] * 100
    edges = [0, *np.cumsum(sizes).tolist(), 999]
    for first, end in pairwise(edges):
        ingest.submit(first, readings[first:end])
    assert ingest.findings() == [("stuck", 2, 101)]
    assert [value for value, _ in values(ingest)] == readings


def test_a_day_of_zeros_is_suspect_only_where_nothing_explains_it(ingest):
    ingest.submit(0, [0] * 120, site="b")
    ingest.submit(0, [0] * 120, site="b", meter="battery")
    assert ingest.findings() == []
    ingest.submit(0, [0] * 120)
    assert ingest.findings() == [("stuck", 0, 101)]


def test_an_unknown_meter_is_named_and_flagged(ingest):
    [refusal] = ingest.submit(4, [1, 2], site="z", accept_partly=True).refused
    assert refusal.reason == REASON_UNKNOWN_METER
    assert (ingest.findings(), ingest.stored()) == ([("unknown_meter", 4, 2)], [])
