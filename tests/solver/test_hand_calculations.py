"""Cases small enough to work out on paper, under both methods."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from solver.problems import INF, hourly, limited, storages_at

from skerry_scheduler.solver import Position, solve


@pytest.fixture(params=["auto", "or-tools"])
def plan_for(request):
    return lambda problem: solve(problem, method=request.param, marginal_values=True)


def missed(plan):
    return [
        (one.kind, one.index, one.first_slot, approx(one.energy_kwh)) for one in plan.shortfalls
    ]


def test_each_efficiency_applies_to_its_own_direction(plan_for):
    plan = plan_for(
        hourly([100, 300], load=[0, 2], charge_efficiency=0.9, discharge_efficiency=0.8)
    )
    assert plan.power_kw[0] == approx([2, -2 * 0.9 * 0.8])
    assert plan.energy_kwh[0] == approx([1.8, 0], abs=1e-9)
    assert plan.cost == approx(2 * 0.1 + (2 - 1.44) * 0.3)
    assert plan.lower_bound == approx(plan.cost, abs=1e-6)
    assert plan.energy_value_per_mwh[0] == approx([240, 240], abs=1e-3)


@pytest.mark.parametrize(("wear", "power", "cost"), [(49, 2, 0.298), (51, 0, 0.3)])
def test_a_spread_is_used_only_if_it_pays_for_the_wear(plan_for, wear, power, cost):
    plan = plan_for(hourly([100, 150], load=[0, 2], wear_per_mwh=wear))
    assert plan.power_kw[0] == approx([power, -power], abs=1e-9)
    assert plan.cost == approx(cost)


def test_self_discharge_makes_the_later_purchase_cheaper(plan_for):
    plan = plan_for(hourly([100, 110, 500], load=[0, 0, 1], self_discharge_per_hour=0.2))
    assert plan.power_kw[0] == approx([0, 1 / 0.8, -1], abs=1e-9)


def test_a_full_battery_does_not_burn_energy_at_a_negative_price(plan_for):
    full = {"initial_kwh": 4, "charge_efficiency": 0.5, "discharge_efficiency": 0.5}
    plan = plan_for(hourly([-100], sell=-100, **full))
    assert plan.power_kw[0] == approx([0], abs=1e-9)
    assert (plan.cost, plan.lower_bound) == approx((0, 0), abs=1e-6)


def test_a_full_battery_makes_room_in_one_slot_and_fills_it_in_the_next(plan_for):
    full = {"initial_kwh": 4, "charge_efficiency": 0.5, "discharge_efficiency": 0.5}
    plan = plan_for(hourly([-100, -100], sell=-100, **full))
    assert plan.power_kw[0] == approx([-0.5, 2])
    assert plan.cost == approx(-0.15)


def test_pv_is_curtailed_as_far_as_that_pays(plan_for):
    plan = plan_for(hourly([50, 50, -50], sell=[10, -10, -60], load=1, pv=3, max_kwh=0))
    assert plan.curtailed_kw[0] == approx([0, 2, 3], abs=1e-9)


def test_a_water_heater_heats_at_the_cheapest_hour_before_the_shower(plan_for):
    heater = {"max_discharge_kw": 0, "usage_kw": [0, 0, 1.5, 0]}
    plan = plan_for(hourly([200, 100, 300, 10], **heater))
    assert plan.power_kw[0] == approx([0, 1.5, 0, 0], abs=1e-9)


def test_a_battery_and_a_heater_share_one_connection(plan_for):
    storages = storages_at([0, 0], max_discharge_kw=[[2], [0]], usage_kw=[[0, 0], [0, 2]])
    problem = replace(hourly([100, 300], load=[0, 2], max_import=3), storages=storages)
    assert plan_for(problem).cost == approx(3 * 0.1 + 1 * 0.3)


def test_a_full_battery_does_not_feed_in_for_nothing_to_make_room_for_pv(plan_for):
    problem = hourly([9] * 3, pv=[0, 0, 9], max_export=2, initial_kwh=4, charge_efficiency=0.8)
    assert plan_for(replace(problem, objective="self_consumption")).power_kw[0] == approx([0] * 3)


def test_self_consumption_ignores_prices(plan_for):
    problem = hourly([10, 10], sell=[900, 0], load=[0, 3], pv=[2, 0])
    plan = plan_for(replace(problem, objective="self_consumption"))
    assert plan.draw_kw[0] == approx([0, 1], abs=1e-9)
    assert plan.cost == approx(1)


@pytest.mark.parametrize(("price", "draw"), [(60, [0.5, 1.5]), (20, [2, 0])])
def test_a_position_is_followed_if_missing_it_costs_more_than_it_saves(plan_for, price, draw):
    position = Position(np.array([0.5, np.nan]), price)
    plan = plan_for(replace(hourly([100, 150], load=[0, 2]), position=position))
    assert plan.draw_kw[0] == approx(draw, abs=1e-9)
    assert missed(plan) == ([("position", 0, 0, 1.5)] if price == 20 else [])


def test_nested_limits_hold_and_are_priced(plan_for):
    # Site 0 is the more efficient, so it takes all that the inner limit leaves it.
    problem = hourly([100, 300], load=[0, 2], sites=2, charge_efficiency=[1, 0.5])
    plan = plan_for(limited(limited(problem, high=[2.5, INF]), high=[1, INF], sites=[0]))
    assert plan.power_kw[:, 0] == approx([1, 1.5])
    assert plan.surcharge_per_mwh == approx(np.array([[200, 0], [50, 0]]), abs=1e-3)
    assert plan.energy_value_per_mwh == approx(np.full((2, 2), 300), abs=1e-3)


def test_a_battery_under_its_floor_recovers_as_fast_as_it_can(plan_for):
    plan = plan_for(hourly([900, 800, 10], min_kwh=3))
    assert plan.power_kw[0] == approx([2, 1, 0], abs=1e-9)
    assert missed(plan) == [("min_energy", 0, 0, 1)]


def test_a_battery_over_its_ceiling_comes_down_as_fast_as_it_can(plan_for):
    plan = plan_for(hourly([10, 10], sell=-500, initial_kwh=7))
    assert plan.power_kw[0] == approx([-2, -1])
    assert missed(plan) == [("max_energy", 0, 0, 1)]


def test_an_unreachable_target_is_approached_and_stated(plan_for):
    plan = plan_for(hourly([100, 900], max_kwh=10, min_kwh=[0, 7]))
    assert plan.power_kw[0] == approx([2, 2])
    assert missed(plan) == [("min_energy", 0, 1, 3)]


def test_an_unmeetable_connection_limit_is_missed_by_the_least(plan_for):
    plan = plan_for(hourly([900, 10], load=[1, 8], max_import=5))
    assert plan.draw_kw[0] == approx([3, 6])
    assert missed(plan) == [("connection", 0, 1, 1)]


def test_an_unmeetable_section_limit_is_missed_by_the_least_at_the_least_cost(plan_for):
    plan = plan_for(limited(hourly([500, 400, 10], load=[0, 0, 5], sites=2), high=[INF, INF, 1]))
    assert plan.draw_kw.sum(axis=0) == approx([0, 4, 6], abs=1e-6)
    assert missed(plan) == [("section", 0, 2, 5)]
    assert plan.lower_bound == approx(1.66, rel=1e-3)


def test_a_section_limit_outranks_a_target(plan_for):
    plan = plan_for(limited(hourly([100, 100], min_kwh=[0, 4]), high=1.5))
    assert plan.power_kw[0] == approx([1.5, 1.5])
    assert missed(plan) == [("min_energy", 0, 1, 1)]


@pytest.mark.parametrize(("depth", "efficiency"), [(6, 1), (1, 0.1)])
def test_no_pile_of_missed_limits_outranks_a_batterys_bounds(plan_for, depth, efficiency):
    problem = hourly(
        [100, 100], load=[9, 0], initial_kwh=1, max_kwh=[4, 0.1], charge_efficiency=efficiency
    )
    for _ in range(depth):
        problem = limited(problem, low=[-INF, 9], high=[1, INF])
    assert plan_for(problem).energy_kwh[0] == approx([0, 0.1], abs=1e-9)
