"""Modelled assets through the services' own handlers: planned, dispatched, driven and simulated."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import skerry_scheduler.service
from skerry_cli.demo.day import stepped_plant
from skerry_cli.demo.live_run import LiveRun
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.progress import progress
from skerry_cli.stack.conductor import Conductor
from skerry_domain.lights import Colour
from skerry_domain.slots import slot_starts
from skerry_runtime.events import Bid, Schedule
from skerry_twin.replay import Replay
from skerry_twin.script import Order
from skerry_twin.tso import synthetic_tso
from support.plants import FLAT, at, battery, draw_kw, listen, portfolio, steady_script
from support.reserve import activate, activations, award, bids, pool, product, run_to
from support.studies import EXAMPLES

CAR = {"kind": "ev", "capacity_kwh": 60, "max_charge_kw": 10, "charge_efficiency": 1}
CAR |= {"arrival": "00:00", "departure": "04:00", "arrival_kwh": 10, "target_kwh": 26}
HEATED = {
    "networks": {"heat": {"demand_kw": 40}, "gas": {"price_per_mwh": 30}},
    "assets": [
        {"kind": "chp", "rated_kw": 40, "heat_kw": 40, "efficiency": 0.4, "min_load_kw": 10},
        {"kind": "gas_boiler", "rated_kw": 60, "efficiency": 0.9},
    ],
}


def tariff(*periods):
    keys = "start", "end", "buy_price_per_mwh"
    return FLAT | {"periods": [dict(zip(keys, one, strict=True)) for one in periods]}


def test_a_car_and_another_sites_battery_share_a_section():
    community = portfolio(
        [CAR],
        [battery()],
        tariff=tariff(("01:00", "03:00", 60)),
        sections=[{"id": "feeder", "max_import_kw": 11}],
    )
    replay = Replay(steady_script(community, at(0), at(4)), knows_future=True)
    outcome = replay.finish()
    assert outcome.flows.draw_kw.max() <= 11.01
    # The cheap hours leave 2 x 9 kWh under the limit, and car and battery want 16 and more.
    assert outcome.flows.draw_kw[4:12] == approx([11] * 8, abs=0.05)
    assert replay.world.devices["a", "ev"].energy_kwh == approx(26, abs=0.05)


def test_a_light_binds_a_chp_and_the_boiler_makes_up_the_heat():
    light = Order(at(1), "feeder", Colour.RED_DOWN, at(1), at(2), 20)
    script = steady_script(portfolio(HEATED), at(0), at(3), load_kw=50, orders=(light,))
    outcome = Replay(script, knows_future=True).finish()
    assert outcome.flows.draw_kw[1:] == approx([10] * 3 + [30] * 4 + [10] * 4, abs=0.05)
    assert (outcome.ordered_kwh, outcome.delivered_kwh) == approx((20, 20), abs=0.05)
    assert outcome.flows.unmet_kwh == approx(0)


def test_the_box_moves_an_asset_when_the_forecast_is_wrong():
    pump = {"kind": "heat_pump", "rated_kw": 10, "efficiency": 3}
    site = {"networks": {"heat": {"demand_kw": 24, "price_per_mwh": 150}}, "assets": [pump]}
    community = portfolio(site, sections=[{"id": "feeder", "max_import_kw": 10}])
    replay = Replay(steady_script(community, at(0), at(1), load_kw=5, history_load_kw=1))
    plans = listen(replay, Schedule)
    run_to(replay, 0)
    assert plans[-1].modelled[0].power_kw[0] == approx(8, abs=0.3)
    assert draw_kw(replay) == approx(10, abs=0.02)


def test_a_count_of_activations_outlasts_replans_and_a_restart(monkeypatch):
    option = {"min_kw": 5, "max_kw": 5, "min_hours": 1, "max_hours": 1, "catch_up_hours": 0}
    option |= {"max_activations": {"day": 1}}
    load = {"kind": "shiftable_load", "base_kw": 10, "options": [option]}
    community = portfolio([load], tariff=tariff(("01:30", "02:30", 900), ("04:30", "05:30", 500)))
    build = skerry_scheduler.service.build
    running = []

    def restartable(context):
        """Its handlers are looked up on each call, and its store stays."""
        running[:] = build(context), context
        return replace(
            running[0],
            subscriptions=[
                replace(one, handler=lambda e, n=n: running[0].subscriptions[n].handler(e))
                for n, one in enumerate(running[0].subscriptions)
            ],
            timers=[
                replace(one, job=lambda n=n: running[0].timers[n].job())
                for n, one in enumerate(running[0].timers)
            ],
        )

    monkeypatch.setattr(skerry_scheduler.service, "build", restartable)
    replay = Replay(steady_script(community, at(1), at(7), load_kw=0), knows_future=True)
    run_to(replay, 2)
    running[0] = build(running[1])
    expected_kw = [10] * 2 + [5] * 4 + [15] * 4 + [10] * 14
    assert replay.finish().flows.draw_kw == approx(expected_kw)


def test_capacity_is_retained_held_and_called_from_an_engine():
    # Holding it back costs 200 - 30 / 0.4 + 30 / 0.9 for each MWh, or 633 in four hours.
    community = pool(HEATED, products=[product(capacity_price_per_mw=700)])
    replay = Replay(steady_script(community, at(3), at(8), load_kw=50), knows_future=True)
    run_to(replay, 3.75)
    (bid,) = bids(replay).values()
    assert (bid.capacity_mw, draw_kw(replay)) == approx((0.03, 10), abs=1e-3)
    award(replay, bid, 0.02)
    run_to(replay, 5)
    assert draw_kw(replay) == approx(30, abs=0.05)
    activate(replay, 20, 5, 6)
    run_to(replay, 6.25)
    delivered = [slot.orders[0].delivered_kwh for slot in activations(replay)]
    assert delivered == approx([5] * 4, abs=0.01)
    assert draw_kw(replay) == approx(30, abs=0.05)
    assert replay.world.running_figures()[1] == approx(0)


def test_capacity_that_pays_less_than_running_is_not_offered_and_the_bid_has_the_engine():
    community = pool(
        HEATED,
        products=[product(capacity_price_per_mw=600)],
        more={"planning": {"gate_closure": "04:00"}},
    )
    replay = Replay(steady_script(community, at(3), at(8), load_kw=50), knows_future=True)
    day_ahead = listen(replay, Bid)
    run_to(replay, 3.75)
    assert not any(bid.capacity_mw for bid in bids(replay).values())
    assert day_ahead[-1].energy_kwh == approx([10 / 4] * 96)


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
def test_the_example_runs_live_over_modbus():
    community = read_portfolio(EXAMPLES / "portfolio.yaml")
    light = Order(at(-0.5), "feeder", Colour.RED_UP, at(-0.5), at(0), 10)
    script = steady_script(
        community, at(-3), at(0.5), orders=(light,), tso=synthetic_tso(at(-3), 96)
    )
    with progress() as steps, stepped_plant(script, None, steps) as live:
        run, seen = LiveRun(live, script), []
        run.load()
        for now in slot_starts(script.start, script.end):
            seen.append({(one.site, one.asset): one for one in run.step(now)})
        assert Conductor(live).dead_letters() == 0
    for key in (("works", "chp"), ("works", "mill"), ("house-1", "hvac"), ("house-2", "ev")):
        commanded_kw = [-step[key].w_set / 1000 for step in seen[1:]]
        assert [step[key].power_kw for step in seen[1:]] == approx(commanded_kw, abs=0.01)
    # The week's 10 kW of upward reserve begin at local midnight.
    assert -40.01 <= seen[8]["works", "chp"].power_kw <= -20
    assert np.ptp([step["works", "heat_store"].energy_kwh for step in seen]) > 1
