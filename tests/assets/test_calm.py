"""Where switching gains nothing, a plan does not switch."""

import numpy as np
from pytest import approx

from skerry_domain.modelled.asset import Draft, State
from skerry_domain.modelled.linear import Formulation
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.twins import Twins
from support.studies import powers, task

CHILLER = {"kind": "compression_chiller", "rated_kw": 50, "efficiency": 4, "min_load_kw": 12}
CHILLER |= {"min_load_efficiency": 3.5}
CAR = {"kind": "ev", "capacity_kwh": 60, "max_charge_kw": 8, "charge_efficiency": 1}
CAR |= {"arrival": "00:00", "departure": "06:00", "arrival_kwh": 10, "target_kwh": 20}


def chillers(count, demand_kw, **keys):
    assets = [CHILLER | keys | {"id": str(number)} for number in range(count)]
    return {"networks": {"cold": {"demand_kw": demand_kw}}, "assets": assets}


def test_of_four_like_chillers_the_first_runs_all_day_and_the_second_helps_once():
    prices = np.random.default_rng(0).uniform(50, 150, 96)
    answer = plan(task(chillers(4, [170, 220, 330, 180]), prices), 60, 0.01)
    on = np.array([*powers(answer).values()]) > 0
    assert (on == np.repeat([[1, 1, 1, 1], [0, 1, 1, 0], [0] * 4, [0] * 4], 24, axis=1)).all()


def test_a_twin_that_runs_already_is_not_replaced_by_the_first():
    site = chillers(2, 170)
    site["assets"][1]["initial_kw"] = 40
    first, second = powers(plan(task(site, [100] * 8), 60, 0)).values()
    assert not first.any() and second.all()


def test_swaps_are_undone_but_a_real_change_of_the_count_stays():
    posed, model = task(chillers(2, 0), [100] * 6), Formulation()
    assets = posed.sites[0].assets
    parts = {one.id: one.formulate(Draft(model, posed.horizon, one.id, State())) for one in assets}
    values = np.zeros(len(model.low))
    values[parts["0"].on.variables] = [1, 0, 1, 1, 0, 0]
    values[parts["1"].on.variables] = [0, 1, 0, 1, 1, 0]
    Twins(assets, parts).undo_swaps(values)
    assert parts["0"].on.value(values).tolist() == [1, 1, 1, 1, 0, 0]
    assert parts["1"].on.value(values).tolist() == [0, 0, 0, 1, 1, 0]


def test_two_cars_under_one_limit_charge_in_one_run_each():
    site = {"max_import_kw": 8, "assets": [CAR | {"id": "first"}, CAR | {"id": "second"}]}
    first, second = powers(plan(task(site, [100] * 24), 60, 0.01)).values()
    assert first == approx([8] * 5 + [0] * 19)
    assert second == approx([0] * 5 + [8] * 5 + [0] * 14)


def test_at_a_flat_price_loads_stay_and_a_store_without_losses_rests():
    blocks = {"min_kw": 2, "max_kw": 2, "min_hours": 1, "max_hours": 1, "catch_up_hours": 0}
    free = {"max_kw": 2, "balance_within": "day"}
    assets = [
        {"kind": "shiftable_load", "base_kw": 5, "options": [blocks, free]},
        {"kind": "controllable_load", "base_kw": 3},
        {"kind": "heat_pump", "rated_kw": 9, "efficiency": 3},
        {"kind": "heat_store", "capacity_kwh": 20, "max_charge_kw": 9, "max_discharge_kw": 9},
    ]
    site = {"networks": {"heat": {"demand_kw": 6}}, "assets": assets}
    answer = plan(task(site, [100] * 24), 60, 0.01)
    assert [*powers(answer).values()] == [approx([power_kw] * 24) for power_kw in (5, 3, 2, 0)]
    # Ties cost nothing, and take next to nothing off the bound.
    assert answer.cost == approx(10 * 6 * 0.1)
    assert answer.cost - 0.01 < answer.lower_bound <= answer.cost


def test_a_heat_pump_that_is_too_large_fills_its_store_in_long_runs():
    pump = {"kind": "heat_pump", "rated_kw": 4, "efficiency": 3, "min_load_kw": 4}
    store = {"kind": "heat_store", "capacity_kwh": 24, "max_charge_kw": 9, "max_discharge_kw": 9}
    site = {"networks": {"heat": {"demand_kw": 6}}, "assets": [pump, store]}
    answer = plan(task(site, [100] * 32), 60, 0.01)
    # It must run half of the time, and the store could bridge four hours.
    starts = np.diff(powers(answer)["heat_pump"] > 0, prepend=0) > 0
    assert answer.cost == approx(4 * 4 * 0.1) and starts.sum() <= 3


def test_a_full_battery_does_not_feed_in_for_nothing_to_make_room_for_pv():
    battery = {"kind": "curve_battery", "capacity_kwh": 4, "initial_kwh": 4}
    battery |= {"max_charge_kw": 4, "max_discharge_kw": 4}
    site = {"max_export_kw": 2, "assets": [battery, {"kind": "pv", "available_kw": [0] + [9] * 47}]}
    assert not powers(plan(task(site, [100] * 96, [0] * 96), 60, 0))["curve_battery"].any()
