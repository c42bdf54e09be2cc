"""Marginal values are duals if, priced with them, no slot could do better than the plan."""

from dataclasses import replace

import numpy as np
import pytest
from solver.problems import INF, fleet, limited
from solver.reference import in_full

from skerry_scheduler.solver import solve

PRICE_SLACK, TOUCHING = 0.01, 1e-5


def assert_valid_duals(problem):
    plan = solve(problem, marginal_values=True)
    assert not plan.shortfalls
    problem = in_full(problem)
    homes, stores, value = problem.sites, problem.storages, plan.energy_value_per_mwh

    def require(where, low, high):
        assert (np.broadcast_to(low - high, where.shape)[where] <= PRICE_SLACK).all()

    # What one more or one less kW of draw is worth to each site.
    buy, sell = (
        price + plan.surcharge_per_mwh
        for price in (problem.buy_price_per_mwh, problem.sell_price_per_mwh)
    )
    more = np.where(plan.draw_kw > -TOUCHING, buy, sell)
    less = np.where(plan.draw_kw > TOUCHING, buy, sell)
    more = np.where(plan.curtailed_kw > TOUCHING, np.minimum(more, 0), more)[stores.site]
    less = np.where(plan.curtailed_kw < homes.pv_kw - TOUCHING, np.maximum(less, 0), less)[
        stores.site
    ]
    charging = value * stores.charge_efficiency[:, None]
    discharging = value / stores.discharge_efficiency[:, None] + stores.wear_per_mwh[:, None]
    power = plan.power_kw
    require(
        power < stores.max_charge_kw - TOUCHING,
        np.where(power > -TOUCHING, charging, discharging),
        more,
    )
    require(
        power > TOUCHING - stores.max_discharge_kw,
        less,
        np.where(power > TOUCHING, charging, discharging),
    )

    kept = (1 - stores.self_discharge_per_hour[:, None]) ** problem.slot_hours
    later = np.hstack([kept * value[:, 1:], stores.final_value_per_mwh[:, None]])
    require(plan.energy_kwh < stores.max_kwh - TOUCHING, later, value)
    require(plan.energy_kwh > stores.min_kwh + TOUCHING, value, later)
    return plan


def unbounded_connections(problem):
    anything = np.full((1, 1), INF)
    return replace(
        problem, sites=replace(problem.sites, max_import_kw=anything, max_export_kw=anything)
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("heaters", [0, 1])
def test_values_of_homes_on_their_own(seed, heaters):
    plan = assert_valid_duals(unbounded_connections(fleet(12, seed, 152, heaters=heaters)))
    assert not plan.surcharge_per_mwh.any()


@pytest.mark.parametrize("seed", range(6))
def test_values_and_surcharges_under_a_binding_limit(seed):
    plan = assert_valid_duals(limited(unbounded_connections(fleet(12, seed, 152)), -14, 12))
    surcharge, total_kw = plan.surcharge_per_mwh[0], plan.draw_kw.sum(axis=0)
    assert surcharge.max() > PRICE_SLACK and surcharge.min() < -PRICE_SLACK
    np.testing.assert_allclose(total_kw[surcharge > PRICE_SLACK], 12, atol=1e-4)
    np.testing.assert_allclose(total_kw[surcharge < -PRICE_SLACK], -14, atol=1e-4)


def test_values_when_only_some_homes_are_under_a_limit():
    problem = limited(unbounded_connections(fleet(12)), -5, 4, sites=[9, 2, 5, 7])
    surcharged = assert_valid_duals(problem).surcharge_per_mwh.any(axis=1)
    assert np.flatnonzero(surcharged).tolist() == [2, 5, 7, 9]
