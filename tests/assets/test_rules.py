"""Seeded random sites, whose plans a separate checker replays."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from skerry_domain.modelled.asset import State
from skerry_domain.modelled.registry import KINDS
from skerry_domain.slots import SLOT
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.playing import try_calls
from support.asset_rules import RULES, replay_site
from support.studies import local_times, powers, task

SLOTS = 28
# Evenings before a Monday, both changes of the clock, a new season and a new year.
STARTS = [
    datetime(*day, 19, tzinfo=UTC)
    for day in ((2025, 3, 2), (2025, 3, 29), (2025, 10, 25), (2025, 5, 31), (2025, 12, 31))
]
CONVERTERS = [kind for kind, rule in RULES.items() if "converter" in rule.__qualname__]


def asset(kind, random):
    def pick(*choices):
        return choices[random.integers(len(choices))]

    def maybe(**keys):
        return keys if random.random() < 0.6 else {}

    if kind in CONVERTERS:
        good = pick(2.5, 4) if kind in ("heat_pump", "compression_chiller") else pick(0.4, 0.8)
        times = {"min_up_hours": pick(0, 0.75, 2), "min_down_hours": pick(0, 1)}
        spec = {"rated_kw": 10, "efficiency": good} | maybe(ramp_kw_per_hour=pick(6, 20))
        spec |= maybe(
            min_load_kw=pick(2, 5), min_load_efficiency=good * 0.9, start_cost=0.05, **times
        )
        spec |= {"diesel": {"fuel_price_per_mwh": 50}, "chp": {"heat_kw": 2}}.get(kind, {})
    elif kind == "ev":
        spec = {"capacity_kwh": 30, "max_charge_kw": 7, "arrival_kwh": 10, "phases": pick(1, 3)}
        spec |= {"arrival": pick("18:00", "21:15"), "departure": pick("23:00", "01:30")}
        spec |= {"target_kwh": pick(12, 20, 30)} | maybe(max_discharge_kw=5, min_kwh=8)
    elif kind == "hvac":
        spec = {"rated_kw": pick(1, 4), "heating_cop": 3, "capacity_kwh_per_k": 3, "min_c": 20}
        spec |= {"loss_kw_per_k": 0.3, "outdoor_c": pick([0, 8], 33), "max_c": 23}
        spec |= {"initial_c": pick(19, 21)} | maybe(cooling_cop=3) | maybe(min_load_kw=0.5)
    elif kind == "controllable_load":
        spec = {"base_kw": [1, 3, 2], "max_factor": pick(1.5, 3), "utility_per_mwh": [300, 100]}
    elif kind == "hydro":
        spec = {"available_kw": [3, 8]} | maybe(min_share=0.3)
    elif kind == "shiftable_load":
        # The pause keeps two blocks from looking like one.
        option = {"min_kw": pick(1, 3), "max_kw": 3, "min_pause_hours": pick(0.25, 1)}
        option |= {"min_hours": pick(0.25, 0.75), "max_hours": pick(0.75, 1.5)}
        option |= pick({"catch_up_hours": 0}, {"catch_up_hours": 1}, {"balance_within": "day"})
        option |= maybe(max_activations={pick("day", "week", "season", "year"): pick(1, 2)})
        option |= maybe(available={"start": "20:30", "end": "02:00"})
        option |= maybe(reduction={"min_share": 0.2, "max_share": 0.6, "max_hours": 1})
        spec = {"base_kw": [5, 4, 6], "options": [option]} | maybe(max_load_kw=8.5)
    else:
        spec = {"capacity_kwh": 10, "max_charge_kw": 8, "max_discharge_kw": 8}
        spec |= {"initial_kwh": pick(1, 6), "min_kwh": pick(0, 4), "charge_efficiency": 0.9}
        spec |= maybe(self_discharge_per_hour=0.02)
        spec |= maybe(charge_curve=[(0, 1), (0.5, 1), (1, 0.1)], discharge_curve=[(0, 0.2), (1, 1)])
        spec |= {"level_wear_per_hour": 0.5} if kind == "shared_battery" else {}
    return {"kind": kind} | spec


def random_case(kind, seed):
    random = np.random.default_rng([seed, *kind.encode()])
    others = random.choice([one for one in RULES if one not in (kind, "shiftable_load")], 2, False)
    networks = {
        name: {"demand_kw": [1, 3], "price_per_mwh": price, "may_dump": bool(random.integers(2))}
        for name, price in (("heat", 110), ("cold", 160), ("hydrogen", 90))
    }
    networks["cold"] |= {"max_supply_kw": 2}
    site = {
        "id": "a",
        "load_kw": [2, 6],
        "networks": networks | {"gas": {"price_per_mwh": 40}},
        "assets": [asset(str(one), random) for one in (kind, *others)],
    } | ({"max_import_kw": 14, "max_export_kw": 4} if seed % 2 else {})
    buy = np.repeat(random.uniform(-60, 350, SLOTS // 2), 2)
    return site, buy, buy - random.choice([-10, 0, 40]), STARTS[random.integers(len(STARTS))]


def test_the_checker_knows_every_kind():
    assert set(RULES) == set(KINDS)


def check(kind, seed):
    site, buy, sell, start = random_case(kind, seed)
    answer = plan(task(site, buy, sell, start), 120, 0.05)
    draw_kw, cost, missed = replay_site(site, local_times(start, SLOTS), powers(answer))
    assert answer.is_planned
    assert missed <= {one[:2] for one in answer.shortfalls}
    assert answer.sites[0].draw_kw == pytest.approx(draw_kw, abs=1e-3)
    cost += draw_kw @ np.where(draw_kw > 0, buy, sell) / 4000
    # Stopped within its gap, a plan may buy and dump at once, and so cost more than it must.
    assert answer.lower_bound - 1e-3 <= cost <= answer.cost + 1e-3


@pytest.mark.parametrize("kind", RULES)
def test_plans_keep_every_rule_or_say_what_they_miss(kind):
    for seed in range(8 if kind == "shiftable_load" else 2):
        check(kind, seed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_many_more_plans_keep_every_rule(kind):
    for seed in range(8, 28):
        check(kind, seed)


@pytest.mark.parametrize(
    ("kind", "seeds"), [("shiftable_load", 5), ("diesel", 4), ("ev", 1), ("controllable_load", 1)]
)
def test_rules_hold_across_replans_whose_prices_keep_changing(kind, seeds):
    for seed in range(seeds):
        site, _, _, start = random_case(kind, 2 * seed)
        site, random = {"id": "a", "assets": site["assets"][:1]}, np.random.default_rng(seed)
        state, done = State(), []
        for first in range(0, SLOTS, 4):
            posed = task(site, random.uniform(-60, 350, SLOTS - first), start=start + SLOT * first)
            answer = plan(
                replace(posed, sites=[replace(posed.sites[0], states={kind: state})]), 120, 0.05
            )
            assert answer.is_planned
            own = answer.sites[0].assets[kind]
            past = {k: np.append(state.past.get(k, []), v[:4]) for k, v in own.remembered.items()}
            state = State(None if own.level_kwh is None else own.level_kwh[3], past)
            done += own.power_kw[:4].tolist()
        assert any(np.diff(done))
        replay_site(site, local_times(start, SLOTS), {kind: done})


@pytest.mark.parametrize("direction", ["up", "down"])
def test_what_is_retained_can_be_called_from_every_slot(direction):
    retained_kw = []
    for kind in ("chp", "heat_pump", "curve_battery", "fuel_cell", "hvac", "hydro"):
        site, buy, sell, start = random_case(kind, 0)
        del site["networks"]["cold"]["max_supply_kw"]
        auction = {"direction": direction, "price_per_mw": 5000, "when": {"start": "23:00"}}
        posed = task(site, buy, sell, start, reserve={"auctions": [auction]})
        answer = plan(posed, 120, 0.05)
        trial = try_calls(posed, answer, 0)
        retained_kw += answer.sites[0].retained_kw
        assert trial.calls == 4
        assert trial.least_delivered_kw >= retained_kw[-1] - 0.01
        assert trial.most_unmet_kw < 0.01
    assert min(retained_kw) > 0
