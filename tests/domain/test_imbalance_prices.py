from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from skerry_domain.markets.imbalance import Imbalance
from skerry_settlement.netting import Period, Rates, settle
from support.plants import MIDNIGHT, portfolio


@pytest.mark.parametrize(
    ("rules", "day", "day_ahead", "system", "short", "long"),
    [
        ("single", "2025-06-01", 80, 120, 120, 120),
        ("single", "2025-06-01", 80, -30, -30, -30),
        ("dual", "2025-06-01", 80, 120, 120, 80),
        ("dual", "2025-06-01", 80, -30, 80, -30),
        ("turkiye", "2025-12-31", 2500, 3000, 3090, 2425),
        ("turkiye", "2025-12-31", 2500, 100, 2575, 97),
        # The worked example of the 2026 rule: 6% the system's way, and 3% against it.
        ("turkiye", "2026-01-01", 2500, 3000, 3180, 2425),
        ("turkiye", "2026-01-01", 2500, 2000, 2575, 1880),
        ("turkiye", "2026-01-01", 2500, 2500, 2575, 2425),
        ("turkiye", "2026-01-01", 100, 50, "154.5", -106),
        ("turkiye", "2026-01-01", 100, 200, 212, -103),
        # 3400 x 1.05 x 1.06, until the cap rises.
        ("turkiye", "2026-04-03", 3000, 3400, "3784.2", 2910),
        ("turkiye", "2026-04-04", 3000, 3400, 3604, 2910),
    ],
)
def test_prices_follow_the_rule_of_the_day(rules, day, day_ahead, system, short, long):
    rule = Imbalance(rules=rules).on(date.fromisoformat(day))
    assert rule.prices(Decimal(day_ahead), Decimal(system)) == (Decimal(short), Decimal(long))


@pytest.mark.parametrize(
    ("site", "imbalance", "cause"),
    [
        ({"supplier": "north"}, {"rules": "dual"}, "not in imbalance.suppliers"),
        ({}, {"rules": "triple"}, "must be single, dual, turkiye"),
        ({}, {"rules": [{"kind": "dual"}, {"kind": "single"}]}, "after the one before"),
        ({}, {"rules": "dual", "suppliers": [{"id": "test"}]}, "is the community"),
    ],
)
def test_a_wrong_portfolio_is_refused(site, imbalance, cause):
    with pytest.raises(ValidationError, match=cause):
        portfolio(site, imbalance=imbalance)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from(["single", "dual", "turkiye"]),
    st.lists(st.integers(-500, 4000).map(Decimal), min_size=2, max_size=2),
    st.lists(st.integers(-5, 5).map(lambda mwh: Decimal(1000 * mwh)), min_size=1, max_size=5),
)
def test_a_group_pays_for_its_net_and_no_supplier_loses_by_it(rules, prices, misses_kwh):
    short, long = Imbalance(rules=rules).on(date(2025, 1, 1)).prices(*prices)
    nothing = [Decimal(0)] * len(misses_kwh)
    period = Period(MIDNIGHT, Rates(prices[0], short, long), misses_kwh, nothing, False)
    group = settle("group", [str(n) for n in range(len(misses_kwh))], [period], 0)
    net_mwh = sum(misses_kwh) / 1000
    assert group.total.amount == net_mwh * (short if net_mwh > 0 else long)
    assert all(one.amount <= one.amount_alone for one in group.suppliers)
