"""Random communities: two plants, three homes, sharing, trades, a fee and a tax."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.money import split
from skerry_domain.slots import HOUR, SLOT
from skerry_runtime.events import Price, Prices
from skerry_settlement.sharing import share
from support.plants import portfolio
from support.settlement import Office, readings, utc

SITES, SLOTS = "abcde", 8
# The slots lie on both sides of a midnight, at which one member leaves and another joins.
START = utc(3, 3) - HOUR
FEW = settings(max_examples=10)


def values(low, high, scale, size=SLOTS):
    return st.lists(st.integers(low, high).map(lambda n: n / scale), min_size=size, max_size=size)


@st.composite
def agreements(draw, plant):
    agreement = {
        "id": plant,
        "plant": plant,
        "method": draw(st.sampled_from(["static", "pro_rata"])),
        "interval": draw(st.sampled_from(["quarter_hour", "hour"])),
        "surplus": draw(st.sampled_from(["participants", "plant"])),
        "price_per_mwh": draw(st.integers(0, 150)),
    }
    if agreement["method"] == "static":
        agreement["coefficients"] = dict(zip("cde", draw(values(0, 333_333, 1e6, 3)), strict=True))
    return agreement


@st.composite
def communities(draw):
    days = {"d": {"last_day": "2025-03-02"}, "e": {"first_day": "2025-03-03"}}
    return portfolio(
        *[[]] * len(SITES),
        tariff={"kind": "dynamic", "currency": "EUR"},
        members=[{"id": name} | days.get(name, {}) for name in SITES],
        sharing=[draw(agreements("a")), draw(agreements("b"))],
        billing={
            "fees": [{"id": "grid", "per_mwh": 31.7, "per_day": 0.013}],
            "taxes": [{"id": "vat", "percent": 21, "base": ["energy_drawn", "p2p", "shared"]}],
        },
    )


@st.composite
def events(draw, issued_at):
    """Prices, and every site's readings."""
    rates = zip(draw(values(-9_000, 90_000, 100)), draw(values(-9_000, 90_000, 100)), strict=True)
    prices = [Price(START + SLOT * n, *both, "EUR") for n, both in enumerate(rates)]
    energy = values(0, 9_000, 1000)
    metered = [readings(site, START, draw(energy), draw(energy), issued_at) for site in SITES]
    return [Prices("test", issued_at, prices), *metered]


trades = st.lists(
    st.tuples(st.integers(0, SLOTS - 1), st.integers(1, 3_000), st.integers(1, 300)), max_size=4
)


def trade(office, deals):
    for name, (slot, wh, price) in deals:
        office.trade(name, START + SLOT * slot, "c", "a", wh / 1000, price)


@FEW
@given(communities(), events(utc(3, 4)), events(utc(4, 3)), trades)
def test_money_sums_to_zero_and_adjustments_end_where_the_truth_would(
    community, first, corrected, deals
):
    late, timely = Office(community, utc(4, 2)), Office(community, utc(4, 2))
    late.send(*first)
    late.close("2025-03")
    closed = late.month("2025-03")
    late.send(*corrected)
    timely.send(*corrected)
    for office in (late, timely):
        trade(office, enumerate(deals))
        office.system.clock.move_to(utc(5, 1))
        office.close("2025-03"), office.close("2025-04")
    assert late.month("2025-03") == closed

    paid = Counter()
    for month in ("2025-03", "2025-04"):
        bills, balances = late.bills(month), late.balances(month)
        truth = {name: Decimal(bill.amount) for name, bill in timely.bills(month).items()}
        others = sum(due for account, due in balances.items() if not account.startswith("member:"))
        assert sum(Decimal(bill.amount) for bill in bills.values()) + others == 0
        for name, bill in bills.items():
            assert balances.get(f"member:{name}", 0) == sum(
                Decimal(one.amount) for one in bill.lines
            )
            paid[name] += Decimal(bill.amount) - truth.get(name, 0)
    assert not any(paid.values())


@FEW
@given(communities(), events(utc(3, 4)), events(utc(3, 5)), trades, st.randoms())
def test_replaying_or_reordering_events_changes_no_bill(community, first, corrected, deals, random):
    orderly, jumbled = Office(community, utc(4, 2)), Office(now=utc(4, 2))
    orderly.send(*first, *corrected)
    trade(orderly, enumerate(deals))
    mixed = random.sample((first + corrected) * 2, 4 * len(first))
    middle = random.randrange(len(mixed))
    jumbled.send(*mixed[:middle])
    jumbled.register(community)
    trade(jumbled, random.sample([*enumerate(deals)] * 2, 2 * len(deals)))
    jumbled.advance(utc(4, 2))
    jumbled.send(*mixed[middle:])
    orderly.close("2025-03"), jumbled.close("2025-03")
    assert jumbled.bills("2025-03") == orderly.bills("2025-03")

    jumbled.send(*mixed)
    trade(jumbled, enumerate(deals))
    jumbled.advance(utc(4, 2, 1))
    assert jumbled.balances("2025-04") == {}


@FEW
@given(communities(), events(utc(3, 4)), trades)
def test_energy_is_conserved_and_each_line_is_the_sum_of_its_quarter_hours(community, sent, deals):
    office = Office(community, utc(3, 4))
    office.send(*sent)
    trade(office, enumerate(deals))
    unshared, bills = 0, office.bills("2025-03")
    for name in SITES:
        sources = office.explain("2025-03", name)
        assert sources.bill == bills[name]
        worth = 0
        for one in sources.quarter_hours:
            came = one.drawn_kwh + one.shared_used_kwh + one.p2p_bought_kwh
            went = one.fed_in_kwh + one.shared_given_kwh + one.p2p_sold_kwh
            assert came - went == pytest.approx(one.import_kwh - one.export_kwh, abs=1e-9)
            assert 0 <= one.shared_given_kwh <= one.export_kwh
            unshared += one.shared_given_kwh - one.shared_used_kwh - one.shared_surplus_kwh
            worth += Fraction(str(one.drawn_kwh)) * Fraction(str(one.buy_price_per_mwh)) / 1000
        assert abs(Fraction(sources.bill.lines[0].amount) - worth) <= Fraction(1, 200)
    assert unshared == pytest.approx(0, abs=1e-9)


energies = st.lists(st.integers(0, 10**12) | st.integers(0, 9), min_size=SLOTS, max_size=SLOTS)


@given(
    energies,
    st.lists(energies, min_size=3, max_size=3),
    st.none() | values(0, 333_333, 1, 3),
    st.sampled_from([1, 4]),
)
def test_shared_energy_never_exceeds_generation(generation, draw, millionths, slots):
    agreed = millionths and np.array([millionths] * (SLOTS // slots), np.int64).T
    used, surplus, given_away = share(
        np.array(generation), np.array(draw), agreed, slots, with_surplus=True
    )
    assert min(used.min(), surplus.min()) >= 0
    assert (used <= draw).all() and (given_away <= generation).all()
    for part in (slice(first, first + slots) for first in range(0, SLOTS, slots)):
        supply, demands = sum(generation[part]), [sum(own[part]) for own in draw]
        assert (used + surplus)[:, part].sum() == given_away[part].sum() <= supply
        for row, demand in enumerate(demands):
            if millionths:
                due = min(Fraction(supply * int(millionths[row]), 10**6), demand)
            else:
                due = min(Fraction(supply, sum(demands) or 1), 1) * demand
            assert abs(int(used[row, part].sum()) - due) < 1


@given(st.integers(-(10**7), 10**7), st.lists(st.integers(1, 1000), min_size=1, max_size=9))
def test_revenue_is_split_to_the_cent(cents, weights):
    shares = split(Decimal(cents) / 100, {str(n): weight for n, weight in enumerate(weights)})
    assert sum(shares.values()) * 100 == cents
    for part, weight in zip(shares.values(), weights, strict=True):
        assert abs(Fraction(part) * 100 - Fraction(cents * weight, sum(weights))) < 1
