from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.lights import Colour
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import FlexibilityRequests, Setpoints
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_twin.replay import Replay
from skerry_twin.script import Order
from support.plants import FLAT, at, battery, draw_kw, listen, portfolio, steady_script

# Wear above every price keeps these batteries at rest until they are called.
RESTING = battery(wear_per_mwh=300, capacity_kwh=20)


def lit(community, colour=Colour.RED_UP, amount_kw=6, **homes):
    order = Order(at(0), "feeder", colour, at(1), at(2), amount_kw)
    return Replay(replace(steady_script(community, at(0), at(3), **homes), orders=(order,)))


def run_to(replay, hours):
    replay.step()
    while replay.system.clock.now() < at(hours):
        replay.step()


@pytest.mark.parametrize(("colour", "during_kw"), [(Colour.RED_UP, -4), (Colour.RED_DOWN, 8)])
def test_a_red_light_moves_the_draw_by_its_amount_and_for_its_time(colour, during_kw):
    replay = lit(portfolio([RESTING], [RESTING]), colour)
    setpoints = listen(replay, Setpoints)
    outcome = replay.finish()
    assert outcome.flows.draw_kw == pytest.approx([2] * 4 + [during_kw] * 4 + [2] * 4, abs=0.05)
    assert outcome.delivered_kwh == pytest.approx(6)
    ordered = {one[1:3] for event in setpoints for one in event.setpoints if one.reason == "dso"}
    assert (min(ordered)[0], max(ordered)[1]) == (at(1), at(2))


def test_what_cannot_be_given_shows_as_not_delivered():
    outcome = lit(portfolio([RESTING]), amount_kw=8).finish()
    assert (outcome.ordered_kwh, outcome.delivered_kwh) == pytest.approx((8, 5))


def test_pv_is_curtailed_for_a_light_that_batteries_alone_cannot_meet():
    community = portfolio([{"kind": "pv", "peak_kw": 8}], [RESTING], tariff=FLAT)
    replay = lit(community, Colour.RED_DOWN, 8, pv_kw=[6, 0])
    run_to(replay, 1.5)
    assert draw_kw(replay) == pytest.approx(2 - 6 + 8, abs=0.05)
    assert replay.world.devices["a", "pv"].measure().power_kw >= -3


def test_the_others_make_up_at_once_for_a_battery_that_drops_out():
    replay = lit(portfolio([RESTING], [RESTING], [RESTING]), amount_kw=9)
    run_to(replay, 1)
    busiest = min("abc", key=lambda site: replay.world.devices[site, "battery"].commanded_kw)
    dropped = replay.world.devices[busiest, "battery"]
    dropped.is_online, dropped.most_kw = False, 0
    replay.step()
    assert draw_kw(replay) == pytest.approx(3 - 9, abs=0.1)


def test_the_others_make_up_within_a_cycle_for_a_battery_that_falls_short():
    replay = lit(portfolio([RESTING], [RESTING], [RESTING]), amount_kw=10.5)
    run_to(replay, 1)
    busiest = min("abc", key=lambda site: replay.world.devices[site, "battery"].commanded_kw)
    replay.world.devices[busiest, "battery"].most_kw = 1
    replay.step()
    assert draw_kw(replay) == pytest.approx(3 - 10.5, abs=0.1)


def test_a_deviation_beyond_the_tolerance_is_met_from_storage():
    script = steady_script(portfolio([RESTING], []), at(0), at(1), [1, 6], history_load_kw=1)
    replay = Replay(script)
    requests = listen(replay, FlexibilityRequests)
    run_to(replay, 0.25)
    # The baseline is 2 kW, and each site is allowed 1 kW more.
    assert [(one.reason, one.max_draw_kw) for one in requests[0].requests] == [("balance", 4)]
    assert draw_kw(replay) == pytest.approx(4)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ({"section": "nowhere"}, NotFoundError, "no section"),
        ({"light_id": "second"}, ConflictError, "overlaps"),
        ({"amount_kw": 7}, ConflictError, "other values"),
        ({"light_id": "new", "amount_kw": float("nan")}, BadInputError, "amount_kw"),
        ({"light_id": "new", "start": timestamp(at(-1))}, BadInputError, "in the past"),
        ({"end": timestamp(at(1))}, BadInputError, "after start"),
        ({"colour": 0}, BadInputError, "colour"),
    ],
)
def test_a_light_can_be_repeated_but_not_contradicted(change, error, cause):
    replay = lit(portfolio([RESTING], [RESTING]))
    run_to(replay, 0.5)
    same = {
        "community": "test",
        "section": "feeder",
        "light_id": "light-1",
        "colour": bsp_pb2.COLOUR_RED_UP,
        "start": timestamp(at(1)),
        "end": timestamp(at(2)),
        "amount_kw": 6,
    }
    again = replay.system.call(bsp_pb2.SetLightRequest(**same), bsp_pb2.SetLightResponse)
    assert [slot.baseline_kw for slot in again.light.slots] == pytest.approx([2] * 4)
    with pytest.raises(error, match=cause):
        replay.system.call(bsp_pb2.SetLightRequest(**same | change), bsp_pb2.SetLightResponse)


def set_light(replay, colour, first, end, **more):
    usual = {
        "community": "test",
        "section": "feeder",
        "light_id": "x",
        "colour": f"COLOUR_{colour}",
    }
    request = bsp_pb2.SetLightRequest(
        **usual | more, start=timestamp(at(first)), end=timestamp(at(end))
    )
    light = replay.system.call(request, bsp_pb2.SetLightResponse).light
    replay.system.settle()
    return light


def started(*sites, **homes):
    replay = Replay(steady_script(portfolio(*sites), at(0), at(3), **homes))
    replay.step()
    return replay


@pytest.mark.parametrize(
    ("colour", "draws_kw"),
    [
        ("GREEN", [1.5, 0.5]),
        ("YELLOW_UP", [1, 0.5]),
        ("YELLOW_DOWN", [1.5, 1]),
        ("BLOCKED", [1, 1]),
    ],
)
def test_which_way_each_colour_lets_the_draw_stray(colour, draws_kw):
    for load_kw, expected_kw in zip([1.5, 0.5], draws_kw, strict=True):
        replay = started([RESTING], [], load_kw=[0, load_kw], history_load_kw=[0, 1])
        set_light(replay, colour, 0, 1)
        assert draw_kw(replay) == pytest.approx(expected_kw, abs=0.04)


def test_as_far_as_possible_at_one_connection_point():
    replay = started([RESTING], [RESTING])
    light = set_light(replay, "RED_UP", 0, 1, site="b")
    assert [slot.deliverable_kw for slot in light.slots] == [5] * 4
    assert [site.meter.measure().power_kw for site in replay.world.sites.values()] == [1, -4]
    assert replay.finish().delivered_kwh == pytest.approx(5)


def test_the_reply_shows_when_the_energy_will_run_out():
    # 10 kWh last two hours at 5 kW.
    light = set_light(started([RESTING]), "RED_UP", 0, 2.5, amount_kw=6)
    assert [slot.deliverable_kw for slot in light.slots] == pytest.approx([5] * 8 + [0] * 2)


def test_headroom_counts_storage_pv_and_the_connection():
    replay = started(
        [{"kind": "pv", "peak_kw": 8}], {"max_export_kw": 2, "assets": [RESTING]}, pv_kw=[4, 0]
    )
    request = bsp_pb2.GetHeadroomRequest(community="test", section="feeder")
    first = replay.system.call(request, bsp_pb2.GetHeadroomResponse).slots[0]
    assert (first.planned_kw, first.up_kw, first.down_kw) == pytest.approx((-2, 1 + 2, 4 + 5))


def test_a_revision_and_a_cancellation_keep_the_baseline_and_the_past():
    replay = started([RESTING], [RESTING])
    set_light(replay, "RED_UP", 0, 2, amount_kw=2)
    run_to(replay, 0.5)
    for _ in range(2):
        set_light(replay, "RED_UP", 0, 2, amount_kw=6, revision=2)
    with pytest.raises(ConflictError, match="at revision 2"):
        set_light(replay, "RED_UP", 0, 2, amount_kw=2)
    run_to(replay, 1)
    for _ in range(2):
        cancel = bsp_pb2.CancelLightRequest(community="test", section="feeder", light_id="x")
        replay.system.call(cancel, bsp_pb2.CancelLightResponse)
    with pytest.raises(ConflictError, match="was cancelled"):
        set_light(replay, "RED_UP", 0, 2, amount_kw=6, revision=2)
    outcome = replay.finish()
    assert outcome.flows.draw_kw[:6] == pytest.approx([0, 0, -4, -4, 2, 2], abs=0.05)
    assert [(one.revision, len(one.slots)) for one in outcome.lights] == [(1, 2), (2, 2)]
    assert outcome.delivered_kwh == pytest.approx(2 * 0.5 + 6 * 0.5)


def test_energy_is_held_back_in_case_the_load_is_above_its_forecast():
    # The forecast is 2 kW, with a 90% quantile of 3. The load turns out to be 2.9.
    orders = (Order(at(0.5), "feeder", Colour.RED_UP, at(1), at(2), 1),)
    community = portfolio([battery(capacity_kwh=6, charge_efficiency=0.9)])
    replay = Replay(steady_script(community, at(0), at(2), 2.9, history_load_kw=2, orders=orders))
    replay.world.devices["a", "battery"].energy_kwh = 0
    assert replay.finish().delivered_kwh == pytest.approx(1)


signals = st.tuples(
    st.sampled_from(list(Colour)), st.sampled_from("ab"), st.integers(0, 3), st.booleans()
)


@settings(max_examples=25)
@given(st.lists(signals, min_size=1, max_size=4))
def test_whatever_is_set_and_revised_the_meters_stay_inside_the_lights(sent):
    large = battery(wear_per_mwh=300, capacity_kwh=100)
    replay = started([large], [large], load_kw=[1.4, 0.6], history_load_kw=1)
    for number, (colour, site, ahead, then_step) in enumerate(sent, 1):
        first = (replay.system.clock.now() - at(0)).seconds / 3600 + ahead / 4
        amount = {"amount_kw": 1} if colour.is_red else {}
        set_light(
            replay,
            colour.name,
            first,
            first + 0.5,
            site=site,
            light_id=site,
            revision=number,
            **amount,
        )
        if then_step:
            replay.step()
    slots = [slot for light in replay.finish().lights for slot in light.slots]
    assert slots and all(slot.HasField("shortfall_kwh") for slot in slots)
    assert max(slot.shortfall_kwh for slot in slots) < 1e-3
