"""The whole loop in one process, on cases small enough to work out by hand."""

from datetime import UTC, date, datetime

import numpy as np
import pytest

from skerry_domain.fleet import Fleet
from skerry_runtime.events import Position, Statements
from skerry_twin.outcome import without_control
from skerry_twin.replay import Replay
from skerry_twin.script import MarketPrices
from support.plants import PEAK, at, battery, listen, portfolio, steady_script


@pytest.mark.parametrize("solver", ["auto", "or-tools"])
def test_the_peak_is_served_from_the_battery(solver):
    community = portfolio([battery()], tariff=PEAK, planning={"solver": solver})
    script = steady_script(community, at(15), at(20), load_kw=4)
    outcome = Replay(script).finish()
    # 20 kWh are used: 8 in the peak. With control all are worth 0.20; without, those 8 cost 0.50.
    assert outcome.cost == pytest.approx(20 * 0.2, abs=0.01)
    uncontrolled = without_control(script).cost(Fleet(community), outcome.prices_per_mwh)
    assert uncontrolled == pytest.approx(12 * 0.2 + 8 * 0.5)


def test_self_consumption_never_charges_from_the_grid():
    community = portfolio([battery()], tariff=PEAK, planning={"objective": "self_consumption"})
    outcome = Replay(steady_script(community, at(15), at(20), load_kw=4)).finish()
    assert outcome.flows.storage_kw.max() <= 0
    assert outcome.flows.drawn_kwh.sum() == pytest.approx(20 - 5)


def test_a_water_heater_rests_through_the_peak_and_never_runs_cold():
    heater = {"kind": "water_heater", "capacity_kwh": 10, "max_charge_kw": 3, "daily_use_kwh": 12}
    outcome = Replay(steady_script(portfolio([heater], tariff=PEAK), at(0), at(24))).finish()
    assert not outcome.flows.storage_kw[72:80].round(3).any()
    assert outcome.energy_kwh.min() > 0.2 * 10 - 0.01


def test_pv_is_curtailed_while_feeding_in_costs_money():
    community = portfolio(
        [{"kind": "pv", "peak_kw": 5}], tariff={"kind": "dynamic", "currency": "EUR"}
    )
    prices = MarketPrices(at(0), np.array([[100.0] * 8, [-30.0] * 4 + [30.0] * 4]))
    outcome = Replay(steady_script(community, at(0), at(2), 1, 4, prices=prices)).finish()
    assert outcome.flows.draw_kw == pytest.approx([0] * 4 + [-3] * 4)


def test_a_section_keeps_its_limit_when_load_is_above_the_forecast():
    sections = [{"id": "feeder", "max_import_kw": 5}]
    community = portfolio([battery()], [], sections=sections, tariff=PEAK)
    script = steady_script(community, at(16), at(17), load_kw=[1, 5], history_load_kw=[1, 2])
    assert Replay(script).finish().flows.draw_kw.max() <= 5 + 1e-6


@pytest.mark.parametrize(
    ("start", "day", "slots"),
    [
        (datetime(2025, 3, 28, 23, tzinfo=UTC), date(2025, 3, 30), 92),
        (datetime(2025, 10, 24, 22, tzinfo=UTC), date(2025, 10, 26), 100),
    ],
)
def test_position_and_bills_cover_a_day_with_a_clock_change(start, day, slots):
    community = portfolio([], timezone="Europe/Vienna")
    replay = Replay(steady_script(community, start, start + (at(50) - at(0)), load_kw=2))
    positions, bills = listen(replay, Position), listen(replay, Statements)
    replay.finish()
    assert (positions[0].day, positions[0].recorded_at) == (day, start + (at(12) - at(0)))
    assert positions[0].energy_kwh == pytest.approx([0.5] * slots)
    assert (bills[-1].day, float(bills[-1].bills[0].amount)) == (day, pytest.approx(slots * 0.1))


def test_for_self_consumption_a_battery_is_not_called_to_feed_in_what_was_forecast():
    # A full battery was to leave the PV to the grid, but the load takes all of it and more.
    community = portfolio(
        [{"kind": "pv", "peak_kw": 10}, battery()], planning={"objective": "self_consumption"}
    )
    script = steady_script(community, at(11), at(12), load_kw=7, pv_kw=5, history_load_kw=0)
    replay = Replay(script)
    replay.world.devices["a", "battery"].energy_kwh = 10
    assert replay.finish().flows.draw_kw == pytest.approx([0] * 4, abs=0.01)


def test_a_slow_second_storage_gives_from_the_start_what_it_could_not_catch_up():
    # Both begin half full. Only if the slow one gives 1 kW all along do 2 kW last for 4 hours.
    slow = battery(id="slow", capacity_kwh=200, max_discharge_kw=1)
    community = portfolio(
        [battery(capacity_kwh=8), slow], planning={"objective": "self_consumption"}
    )
    outcome = Replay(steady_script(community, at(0), at(4), load_kw=2), knows_future=True).finish()
    assert outcome.flows.draw_kw == pytest.approx([0] * 16, abs=0.01)
