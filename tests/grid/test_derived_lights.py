"""The twin among the services' own handlers, on the chain of support.grids."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.fleet import Fleet
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import Schedule
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb
from skerry_twin.grid import envelopes, study
from skerry_twin.grid.activation import Units, check_activation
from skerry_twin.grid.audit import audit, judge
from skerry_twin.grid.formats import parse_network
from skerry_twin.grid.site_grid import SiteGrid
from skerry_twin.homes import RecordedHomes
from skerry_twin.replay import Replay
from skerry_twin.script import put_portfolio
from support.grids import chain, draw_at_kw, line, voltage_pu
from support.plants import at, battery, listen, portfolio, steady_script

GRID = {"limits": {"min_voltage_pu": 0.95, "max_voltage_pu": 1.05}}
PV = {"kind": "pv", "peak_kw": 2000}
BIG = battery(capacity_kwh=40_000, max_charge_kw=2000, max_discharge_kw=2000, wear_per_mwh=500)
# Red aims at the limit less its margin, and tolerates a quarter of that.
AIM = pytest.approx(1.046, abs=0.001)
LOOSE = {"deviation_tolerance_kw_per_site": 9000}


def script_of(*sites, grid=GRID, end=1, **more):
    listed = [{"node": node, "assets": assets} for node, assets in sites]
    community = portfolio(*listed, grid=grid, planning=LOOSE)
    network = pb.PutNetworkRequest(community="test", network_json=chain())
    return steady_script(
        community, at(12), at(12 + end), **{"load_kw": 0, "network": network} | more
    )


def started(script, steps=1):
    replay = Replay(script, knows_future=True)
    plans = listen(replay, Schedule)
    for _ in range(steps):
        replay.step()
    return replay, plans


def draws_kw(replay):
    return [site.meter.measure().power_kw for site in replay.world.sites.values()]


def highest_pu(replay):
    return replay.system.call(pb.GetFlowRequest(community="test"), None).max_voltage_pu


def lights(replay):
    return replay.system.call(bsp_pb2.ListLightsRequest(community="test"), None).lights


def set_light(replay, colour, **more):
    span = {"start": timestamp(at(12)), "end": timestamp(at(13))}
    request = bsp_pb2.SetLightRequest(
        community="test", section="feeder", light_id="own", colour=colour, **span, **more
    )
    replay.system.call(request, None)
    replay.system.settle()


def test_a_forecast_violation_binds_the_plan_and_the_box():
    replay, plans = started(script_of(("far", [PV]), pv_kw=2000))
    allowed = pytest.approx(draw_at_kw(1.046, 16), abs=30)
    assert draws_kw(replay) == [allowed]
    assert plans[-1].draw_kw[0].tolist() == [allowed] * 152
    assert {(one.derived, one.site, one.colour) for one in lights(replay)} == {
        (True, "a", bsp_pb2.COLOUR_RED_DOWN)
    }
    assert [slot.limit_kw for one in lights(replay) for slot in one.slots] == [allowed] * 152


def test_a_network_with_room_gets_no_lights():
    replay, _ = started(script_of(("far", [PV]), pv_kw=500))
    assert (draws_kw(replay), list(lights(replay))) == ([-500], [])


def test_near_a_limit_the_light_is_yellow_and_orders_nothing():
    replay, _ = started(script_of(("far", [PV]), pv_kw=1000))
    assert draws_kw(replay) == [-1000]
    assert {one.colour for one in lights(replay)} == {bsp_pb2.COLOUR_YELLOW_DOWN}


def test_red_takes_the_unit_with_most_effect():
    replay, _ = started(script_of(("near", [PV]), ("far", [PV]), pv_kw=1200))
    near_kw, far_kw = draws_kw(replay)
    assert near_kw == pytest.approx(-1200, abs=1)
    assert far_kw > -700
    assert highest_pu(replay) == AIM


def test_a_storage_goes_before_curtailment():
    replay, _ = started(script_of(("far", [PV]), ("far", [BIG]), pv_kw=[2000, 0]))
    assert draws_kw(replay) == pytest.approx([-2000, 2000 + draw_at_kw(1.046, 16)], abs=30)


def test_telemetry_corrects_a_wrong_forecast_and_gives_the_room_back():
    script = script_of(("far", [PV]), ("far", []), pv_kw=[0, 0])
    pv_kw, load_kw = np.zeros((2, 2, 96))
    pv_kw[0, 1:3], load_kw[1, 2] = 2000, 1500
    replay = Replay(replace(script, homes=RecordedHomes(script.start, load_kw, pv_kw)))
    seen = []
    for _ in range(3):
        replay.step()
        seen.append(draws_kw(replay)[0])
    assert seen == pytest.approx([0, draw_at_kw(1.046, 16), -2000], abs=30)


def test_another_unit_stands_in_for_one_that_does_not_answer():
    replay, _ = started(script_of(("far", [PV]), ("far", [BIG]), pv_kw=[2000, 0]))
    replay.world.devices["b", "battery"].is_online = False
    replay.world.devices["b", "battery"].commanded_kw = None
    replay.step()
    assert draws_kw(replay) == pytest.approx([draw_at_kw(1.046, 16), 0], abs=30)


def test_a_planned_switching_state_lifts_the_light():
    switching = [{"start": at(12.25), "close": ["tie"]}]
    replay, plans = started(
        script_of(("far", [PV]), grid=GRID | {"switching": switching}, pv_kw=2000)
    )
    assert plans[-1].draw_kw[0, :2] == pytest.approx([draw_at_kw(1.046, 16), -2000], abs=30)
    replay.step()
    assert draws_kw(replay) == pytest.approx([-2000], abs=1)


def test_a_dsos_green_lifts_derived_lights():
    replay, _ = started(script_of(("far", [PV]), pv_kw=2000))
    set_light(replay, "COLOUR_GREEN")
    assert draws_kw(replay) == pytest.approx([-2000], abs=1)
    assert min(one.start.seconds for one in lights(replay) if one.derived) == at(13).timestamp()


def test_lights_go_with_the_portfolios_grid_key():
    replay, plans = started(script := script_of(("far", [PV]), pv_kw=2000))
    put_portfolio(replay.system, script.portfolio.model_copy(update={"grid": None}))
    replay.system.settle()
    assert (draws_kw(replay), list(lights(replay))) == ([-2000], [])
    assert plans[-1].draw_kw.max() == -2000


def test_a_dsos_red_the_other_way_wins():
    replay, _ = started(script_of(("far", [PV]), ("far", [BIG]), pv_kw=[1000, 0]))
    set_light(replay, "COLOUR_RED_UP", amount_kw=800)
    assert sum(draws_kw(replay)) == pytest.approx(-1800, abs=1)


def test_a_dsos_red_that_meets_a_violation_uses_the_most_effective_unit():
    script = script_of(("near", [BIG]), ("far", [BIG]), ("far", []), load_kw=[0, 0, 1500])
    replay, _ = started(replace(script, network=None))
    set_light(replay, "COLOUR_RED_UP", amount_kw=400)
    replay.system.call(script.network, None)
    replay.step()
    near_kw, far_kw, load_kw = draws_kw(replay)
    assert near_kw + far_kw <= -400
    assert far_kw + load_kw <= draw_at_kw(0.953, 16)
    assert near_kw == pytest.approx(0, abs=40)


def activation(*units):
    names = ("site", "baseline_kw", "planned_kw", "utmost_kw")
    listed = [dict(zip(names, unit, strict=True)) for unit in units]
    return pb.CheckActivationRequest(community="test", start=timestamp(at(12)), units=listed)


def test_an_activation_is_cut_to_what_the_grid_can_take():
    replay, _ = started(script_of(("far", [BIG]), ("near", [BIG])))
    answer = replay.system.call(activation(("a", 0, -2000, -2000), ("b", 0, 0, -2000)), None)
    assert f"far is at {voltage_pu(-2000, 16):.4f} pu, over 1.046" in answer.violations
    assert answer.allowed_kw == pytest.approx([draw_at_kw(1.046, 16), 0], abs=80)
    harmless = replay.system.call(activation(("a", 0, 0, -2000), ("b", 0, -500, -500)), None)
    assert (list(harmless.violations), harmless.allowed_kw[1]) == ([], -500)


def test_calls_that_do_not_fit_are_refused():
    script = script_of(("far", [BIG]), ("nowhere", [BIG]))
    replay, _ = started(replace(script, network=None))
    with pytest.raises(NotFoundError, match="no node in service 'nowhere'"):
        replay.system.call(script.network, None)
    with pytest.raises(NotFoundError, match="has no network"):
        replay.system.call(activation(("a", 0, 1, 1)), None)
    replay, _ = started(script_of(("far", [BIG])))
    with pytest.raises(BadInputError, match="from baseline to utmost"):
        replay.system.call(activation(("a", 0, -5, 1)), None)


def test_live_measurements_are_compared_with_the_flow_at_their_time():
    replay, _ = started(script_of(("far", []), load_kw=800), steps=2)
    measured = {"element": "far", "quantity": "voltage_pu", "value": voltage_pu(800, 16) - 0.002}
    request = pb.CompareMeasurementsRequest(community="test", measurements=[measured])
    assert replay.system.call(request, None).errors[0].mean_error == pytest.approx(0.002, abs=1e-5)
    request.measurements[0].time.CopyFrom(timestamp(at(9)))
    with pytest.raises(NotFoundError, match="no telemetry"):
        replay.system.call(request, None)


def test_the_audit_tells_what_was_added_and_what_could_not_be_removed():
    small = battery(capacity_kwh=100, max_charge_kw=500, max_discharge_kw=500)
    script = script_of(("far", [small]), load_kw=1500)
    grid = SiteGrid(parse_network(chain(), "net"), Fleet(script.portfolio))
    # 1,187 kW reach the limit. The battery has 400 kW for a quarter-hour, and then nothing.
    script.homes.load_kw[0, :4] = 1000, 1500, 1500, 1800
    energy_kwh = np.array([[100.0], [100], [0], [100]])
    metered = study.Metered(np.array([[1300.0], [1500], [1500], [1800]]), None, energy_kwh)
    without = judge(grid, script, study.no_vpp(script).metered)
    found = audit(grid, script, metered, judge(grid, script, metered), without)
    assert found == (1, 0, 2, 1, 1)


MESHED = SiteGrid(
    parse_network(
        chain(line=[line(0, 1, max_i_ka=0.04), line(1, 2, x_ohm_per_km=6), line(0, 2)], switch=[]),
        "net",
    ),
    Fleet(script_of(("near", [BIG]), ("far", [BIG]), ("far", [BIG]), grid=GRID).portfolio),
)
DRAWS = st.lists(st.floats(-400, 400), min_size=3, max_size=3).map(np.array)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(DRAWS, st.lists(st.integers(0, 2), min_size=6, max_size=6))
def test_all_sites_can_use_their_envelopes_at_once(draw_kw, turns):
    ((_, state, share),) = MESHED.spans(at(12), 1)
    slack_kw = MESHED.slack_kw(state, share, draw_kw[None])[0]
    reach_kw = envelopes.reach_kw(MESHED, draw_kw[None], 0 * draw_kw[None])
    bounds_kw = envelopes.envelopes_kw(
        MESHED,
        state.room,
        slack_kw,
        slack_kw < np.inf,
        draw_kw[None],
        reach_kw,
        np.reshape(turns, (2, 1, 3)),
    )
    corners_kw = np.array([*product(*np.clip(bounds_kw[:, 0], -2000, 2000).T)])
    assert np.ptp(corners_kw.sum(axis=1)) > 1000
    assert MESHED.checks.excess(MESHED.run(state, share, corners_kw)).max() < 0.005


@settings(max_examples=25, derandomize=True, deadline=None)
@given(DRAWS, st.sampled_from([-2000, 2000]), st.lists(st.floats(0, 1), min_size=3, max_size=3))
def test_the_grid_can_take_every_allowed_activation(baseline_kw, edge_kw, shares):
    planned_kw = baseline_kw + (edge_kw - baseline_kw) * shares
    units = Units(np.arange(3), baseline_kw, planned_kw, np.full(3, edge_kw, dtype=float))
    free_kw = np.repeat([[-np.inf], [np.inf]], 3, axis=1)
    words, allowed_kw = check_activation(MESHED, at(12), baseline_kw, free_kw, units)
    assert MESHED.checks.excess(MESHED.flows(at(12), allowed_kw[None])).max() < 0
    way = np.sign(edge_kw)
    assert (way * (allowed_kw - (baseline_kw if words else planned_kw)) > -1e-6).all()
    assert way * (allowed_kw - baseline_kw).sum() > 500
