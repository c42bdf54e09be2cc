"""vess offers pools, the scheduler allocates them, and vess plans the devices."""

import pytest

from skerry_domain.lights import Colour
from skerry_runtime.avro import codec
from skerry_runtime.events import Allocation, Flexibility, Position
from skerry_runtime.stubs.vess.v1.vess_pb2 import GetFlexibilityRequest, GetFlexibilityResponse
from skerry_twin.replay import Replay
from skerry_twin.script import Order
from support.plants import PEAK, at, battery, listen, portfolio, steady_script

POOL = {"level": "pool"}
HEATER = {"kind": "water_heater", "capacity_kwh": 10, "max_charge_kw": 3, "daily_use_kwh": 6}


def test_the_offer_of_two_batteries_and_their_pv():
    pv = {"kind": "pv", "peak_kw": 8}
    community = portfolio(
        {"max_import_kw": 4, "assets": [battery()]}, [pv, battery(wear_per_mwh=40)]
    )
    replay = Replay(steady_script(community, at(0), at(1), load_kw=1, pv_kw=[0, 4]))
    replay.step()
    offer = replay.system.call(GetFlexibilityRequest(community="test"), GetFlexibilityResponse)
    batteries, curtailment = offer.pools
    assert (batteries.kind, batteries.devices, batteries.state_of_charge) == ("battery", 2, 0.5)
    # The first connection leaves 3 kW for charging, and the two batteries move alike.
    first = batteries.slots[0]
    assert (first.max_discharge_kw, first.max_charge_kw) == pytest.approx((10, 6))
    assert first.cost_v1_per_mwh == pytest.approx([40, 10, 0, 0, 0])
    # 16 of the rated 20 kW last a quarter-hour; 20 kWh over four hours are 5 kW.
    assert (batteries.short_term_index, batteries.long_term_index) == pytest.approx((0.8, 0.25))
    # With a day of history, the low quantile is half of the usual.
    assert curtailment.slots[0].max_charge_kw == pytest.approx(2)


def test_one_members_battery_carries_the_pool_through_the_peak():
    community = portfolio([battery()], [], tariff=PEAK, planning=POOL)
    replay = Replay(steady_script(community, at(15), at(20), load_kw=2))
    allocations = listen(replay, Allocation)
    outcome = replay.finish()
    assert outcome.flows.draw_kw[12:] == pytest.approx([0] * 8, abs=1e-3)
    assert allocations[0].storage_keys == [("feeder", "battery")]


def test_a_mixed_pool_bids_and_obeys_a_light():
    assets = [battery(capacity_kwh=30, charge_efficiency=0.9, wear_per_mwh=300), HEATER]
    community = portfolio(assets, [battery(min_kwh=1)], tariff=PEAK, planning=POOL)
    light = Order(at(11), "feeder", Colour.RED_UP, at(12), at(13), 3)
    replay = Replay(steady_script(community, at(11), at(13), orders=(light,)))
    offers, positions = listen(replay, Flexibility), listen(replay, Position)
    assert replay.finish().delivered_kwh == pytest.approx(3)
    assert [len(position.energy_kwh) for position in positions] == [96]
    received = codec(Flexibility).decode(codec(Flexibility).encode(offers[0]))
    assert [pool.kind for pool in received.pools] == ["battery", "water_heater"]
    assert received.pools[0].cost_v2_power_kw.shape == (6, 152)


def test_a_battery_that_drops_out_leaves_the_offer_and_the_plan():
    community = portfolio([battery()], [battery()], tariff=PEAK, planning=POOL)
    replay = Replay(steady_script(community, at(18), at(20), load_kw=1))
    offers = listen(replay, Flexibility)
    replay.step()
    dropped = replay.world.devices["a", "battery"]
    dropped.is_online, dropped.most_kw = False, 0
    replay.step()
    assert offers[-1].pools[0].devices == 1
    assert replay.world.devices["b", "battery"].measure().power_kw == pytest.approx(-2)
