"""Plans against brute force and hand calculations."""

import json

import numpy as np
import pytest
from pytest import approx

from skerry_scheduler.modelled.planning import plan
from support.commands import shared_file
from support.studies import EXAMPLES, powers, task

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DIESEL = {"kind": "diesel", "rated_kw": 100, "efficiency": 0.4, "fuel_price_per_mwh": 80}
EV = {"kind": "ev", "capacity_kwh": 60, "max_charge_kw": 4, "arrival_kwh": 10, "target_kwh": 40}


def best_shifts(prices, block, slots_per_day, last_slot):
    """Tries every start on every day: the best starts for each slot at which the load is free."""
    best = {0: (0.0, ())}
    for day in range(last_slot // slots_per_day):
        before = dict(best)
        for start in range(day * slots_per_day, (day + 1) * slots_per_day):
            if (end := start + 2 * block) <= last_slot:
                step = prices[start + block : end].sum() - prices[start : start + block].sum()
                gain, moves = max(one for free, one in before.items() if free <= start)
                tried = gain + abs(step), (*moves, (start, np.sign(step)))
                best[end] = max(best.get(end, tried), tried)
    return max(best.values())


@pytest.mark.parametrize("seed", range(2))
def test_the_styrian_load_moves_at_the_steepest_price_changes(seed):
    hours = np.arange(7 * 96) / 4
    prices = 80 - 30 * np.cos(hours * np.pi / 6) + np.random.default_rng(seed).normal(0, 15, 672)
    option = {"min_kw": 220, "max_kw": 220, "min_hours": 3, "max_hours": 3, "catch_up_hours": 0}
    option |= {"max_activations": {"day": 1}, "available": {"days": WEEKDAYS}}
    load = {"kind": "shiftable_load", "base_kw": 500, "options": [option]}
    answer = plan(task({"assets": [load]}, prices), 120, 0)

    gain, moves = best_shifts(prices, 12, 96, 5 * 96)
    expected_kw = np.full(672, 500.0)
    for start, sign in moves:
        expected_kw[start : start + 24] += 220 * sign * np.repeat([1, -1], 12)
    assert len(moves) == 5
    assert powers(answer)["shiftable_load"] == approx(expected_kw)
    assert answer.cost == approx((500 * prices.sum() - 220 * gain) / 4000)


def test_two_options_of_one_load_share_its_limits():
    option = {"max_kw": 4, "balance_within": "day"}
    load = {"kind": "shiftable_load", "base_kw": 5, "options": [option, option]}
    assert powers(plan(task({"assets": [load]}, [10, 90]), 60, 0))["shiftable_load"] == approx(
        [10, 0]
    )


def test_an_engine_runs_through_a_dip_rather_than_start_twice():
    engine = DIESEL | {"min_load_kw": 40, "min_load_efficiency": 0.32, "start_cost": 2}
    answer = plan(task({"assets": [engine]}, [400, 100, 400, 0]), 60, 0)
    assert powers(answer)["diesel"] == approx([-100, -40, -100, 0])
    # Fuel: 250, 125 and 250 kW at 80. Sales: 100 kW twice at 400, and 40 kW at 100.
    assert answer.cost == approx(2 + (625 * 80 - 84_000) / 4000)


def test_a_target_out_of_reach_is_approached_and_reported():
    car = EV | {"arrival": "00:00", "departure": "02:00"}
    answer = plan(task({"assets": [car]}, [100] * 12), 60, 0)
    assert powers(answer)["ev"] == approx([4] * 8 + [0] * 4)
    (missed,) = answer.shortfalls
    assert (missed.owner, missed.energy_kwh) == ("a/ev", approx(30 - 8 * 0.92))


def test_a_plan_that_only_keeps_the_rules_says_so_and_claims_no_bound(monkeypatch):
    monkeypatch.setattr("skerry_scheduler.modelled.planning._FIRST_SHARE_OF_TIME", 0)
    answer = plan(task({"assets": [DIESEL], "load_kw": 50}, [900] * 8), 60, 0)
    assert (answer.is_planned, answer.hit_time_limit, answer.lower_bound) == (True, True, None)


def test_without_time_the_assets_are_left_to_their_own_controllers():
    site = {
        "networks": {"heat": {"demand_kw": 9}},
        "assets": [
            EV | {"arrival": "00:00", "departure": "09:00"},
            {"kind": "heat_pump", "rated_kw": 5, "efficiency": 3},
        ],
    }
    answer = plan(task(site, [100] * 4), 0, 0)
    assert (answer.hit_time_limit, answer.is_planned) == (True, False)
    assert answer.sites[0].draw_kw == approx([4 + 3] * 4)


def test_imbalance_goes_only_the_way_of_a_call():
    # Against a programme of -50 kW the engine, at 200, would leave it in every slot.
    called = {"start": "2025-03-03T00:00+01:00", "step_minutes": 15, "values": [0, -20, -20, 20, 0]}
    programme = {"draw_kw": -50, "imbalance_price_per_mwh": 50, "called_kw": called}
    answer = plan(task({"assets": [DIESEL]}, [100, 100, 300, 300, 230], programme=programme), 60, 0)
    assert answer.sites[0].draw_kw == approx([0, -70, -100, -30, -50])


def test_a_battery_retains_what_its_curve_and_its_energy_allow():
    battery = {"kind": "curve_battery", "capacity_kwh": 100, "initial_kwh": 100}
    battery |= {"max_charge_kw": 100, "max_discharge_kw": 100, "discharge_efficiency": 1}
    battery |= {"discharge_curve": [(0, 0), (1, 1)]}
    reserve = {"auctions": [{"direction": "up", "price_per_mw": 1000}]}
    answer = plan(task({"assets": [battery]}, [0] * 4, [-1e4] * 4, reserve=reserve), 60, 0)
    # After an hour at P it holds 100 - P, which allows 100 - P.
    assert answer.sites[0].retained_kw == approx([50])


def run(shell, name, *flags):
    result = shell.run("assets", "plan", EXAMPLES / f"{name}.yaml", "--json", *flags)
    return json.loads(result.stdout)["cases"]


def test_the_command_plans_table_14_and_refuses_a_series_that_is_too_short(shell):
    (case,) = run(shell, "slovenian-load", "--days", 1)
    (load,) = case["sites"][0]["assets"]
    power_kw, change_kw = np.array([load["power_kw"], load["change_kw"]])
    assert (power_kw.max(), change_kw.sum()) == (approx(370), approx(0, abs=1e-3))
    assert (change_kw / (power_kw - change_kw)).min() == approx(-0.27)
    assert "load-1: change" in (shell.folder / "skerry-assets.html").read_text()

    refused = shell.run("assets", "plan", EXAMPLES / "bornholm.yaml", "--days", 8)
    assert refused.returncode == 2
    assert "bornholm.yaml: price_per_mwh: its 56 values" in refused.stderr


@pytest.mark.slow
def test_gaias_cases_come_in_the_papers_order_and_their_reserve_can_be_called(shell):
    a, b, c = run(shell, "gaia-campus", "--time-limit", 600)
    assert a["cost"] > b["cost"] > c["cost"]
    for case in (a, b, c):
        assert case["gap"] <= 0.01 and not case["shortfalls"]
    for (reserve,) in (b["reserve"], c["reserve"]):
        assert reserve["calls"] == 5 * 24
        assert reserve["least_delivered_kw"] >= reserve["retained_kw"] - 0.01 > 1000
        assert reserve["most_unmet_kw"] < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("name", ["formentera", "bornholm"])
def test_the_islands_gain_by_their_new_assets(shell, name):
    with_them, without = run(shell, name, "--time-limit", 600)
    assert with_them["cost"] < without["cost"]
    assert not with_them["shortfalls"]


@pytest.mark.slow
def test_a_year_of_table_13(shell):
    prices = shared_file("prices/austria/at_day_ahead_2023-2025_hourly.csv.gz")
    year = "--prices", prices, "--start", "2024-01-01", "--days", 366, "--time-limit", 800
    (case,) = run(shell, "austrian-loads", *year)
    assert not case["hit_time_limit"] and not case["shortfalls"]
    moved = [np.count_nonzero(a["change_kw"]) for site in case["sites"] for a in site["assets"]]
    # 2024 has 262 weekdays, 174 of them from September to April.
    assert moved[:2] == [174 * 16, approx(262 * 24, rel=0.02)]


def test_a_generators_start_cost_is_not_dropped_for_want_of_a_minimum_load():
    engine = {"kind": "generator", "rated_kw": 9, "fuel_cost_per_mwh": 100, "start_cost": 5}
    with pytest.raises(ValueError, match="must be above 0 for start_cost"):
        task({"assets": [engine]}, [100])
