from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.slots import SLOT
from skerry_runtime.events import ReserveAward, UnitCapacity
from skerry_settlement.reserve_revenue import ReserveRevenue
from support.plants import portfolio
from support.settlement import Office, lines, utc

START, END = datetime(2030, 1, 1, tzinfo=UTC), datetime(2031, 1, 1, tzinfo=UTC)
# The Slovenian contract of Hybrid-VPP4DSO, section 4.2.2.
YEARLY = ReserveAward(
    "test",
    START,
    "year",
    "up",
    START,
    END,
    9,
    "EUR",
    Decimal(38_900),
    Decimal(199),
    Decimal(500),
    Decimal("0.05"),
    Decimal("0.8"),
    [UnitCapacity("a", 1000), UnitCapacity("b", 3000), UnitCapacity("c", 3000)],
)


def capacity(start, end):
    revenue = ReserveRevenue()
    revenue.add_capacity(YEARLY, start, end)
    return revenue


def test_nine_megawatts_for_a_year_earn_what_table_20_says():
    revenue = capacity(START - SLOT, END + SLOT)
    assert revenue.capacity == 350_100
    assert revenue.by_site["a"] == Decimal("40011.43")


@given(st.lists(st.integers(0, 365 * 96), max_size=12))
def test_however_the_year_is_cut_its_parts_add_up(cuts):
    edges = [START, *(START + SLOT * cut for cut in sorted(cuts)), END]
    parts = [capacity(*span) for span in pairwise(edges)]
    assert sum(part.capacity for part in parts) == 350_100
    assert sum(part.by_site["b"] for part in parts) == Decimal("120034.29")


def test_a_negative_price_for_downward_energy_is_paid_by_the_tso():
    revenue = ReserveRevenue()
    down = replace(YEARLY, direction="down", energy_price_per_mwh=Decimal(-365))
    revenue.add_energy(down, 2000, 2000, 40, {"a": 2100, "b": -100})
    assert (revenue.energy, revenue.tariff_correction, revenue.penalties) == (730, 80, 0)
    assert revenue.by_site == {"a": 648}


def test_a_miss_inside_the_tolerance_is_free_and_one_beyond_it_pays_in_full():
    for delivered_kwh, penalty in ((950, 0), (940, -30)):
        revenue = ReserveRevenue()
        revenue.add_energy(YEARLY, 1000, delivered_kwh, 0, {"a": delivered_kwh})
        assert revenue.penalties == penalty


def test_a_site_that_changes_hands_earns_for_whoever_holds_it():
    members = [{"id": "a", "first_day": "2025-03-11"}, {"id": "old", "last_day": "2025-03-10"}]
    office = Office(portfolio({"former_members": ["old"]}, members=members), utc(4, 1))
    # The owner's 80% of 387.50 is 10 a day.
    terms = {"awarded_mw": 1, "capacity_price_per_mw": Decimal("387.5"), "units": YEARLY.units[:1]}
    office.send(replace(YEARLY, start=utc(3, 1), end=utc(4, 1), **terms))
    for member, amount in (("old", "-100.00"), ("a", "-210.00")):
        sources = office.explain("2025-03", member)
        assert lines(sources.bill) == {"reserve_share": amount}
        assert [one.amount for one in sources.awards] == [amount]
