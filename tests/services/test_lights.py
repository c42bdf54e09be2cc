from dataclasses import replace

import pytest

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.lights import Colour
from skerry_runtime.events import FlexibilityRequests, Setpoints
from skerry_runtime.stubs.bsp.v1 import bsp_pb2
from skerry_runtime.wire import timestamp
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
