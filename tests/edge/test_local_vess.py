import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.fleet import Fleet
from skerry_edge.local_vess import Reach, share_shortfalls
from skerry_runtime.events import Telemetry
from skerry_runtime.plant.derating import Derating
from support.boxes import PV, Bench, addressed, local_port
from support.plants import at, battery


@pytest.mark.parametrize(("group", "draws"), [(1, [2, -1.5, -0.5]), (0, [2, 0, 0])])
def test_sites_of_a_group_make_up_for_each_other_in_proportion_to_their_room(group, draws):
    bench = Bench([], [battery()], [battery(max_discharge_kw=3)], load_kw=2)
    bench.order(high=0, group=group)
    assert bench.draws == pytest.approx(draws)


def test_the_battery_that_wears_least_goes_first_and_keeps_its_connections_limit():
    cheap = {"max_export_kw": 1.5, "assets": [battery()]}
    bench = Bench([], [battery(wear_per_mwh=40)], cheap, load_kw=2)
    bench.order(high=0, group=1)
    assert bench.draws == pytest.approx([2, -0.5, -1.5])


def test_unused_room_goes_before_any_battery():
    bench = Bench([], [battery()], load_kw=[4, 1])
    bench.order(high=3, group=1)
    assert bench.draws == [4, 1]


def test_an_export_that_cannot_be_curtailed_is_stored_next_door_before_pv_is_curtailed():
    fixed = [PV | {"curtailable": False}]
    bench = Bench(fixed, [PV], [battery(max_charge_kw=3)], load_kw=0, pv_kw=[8, 4, 0])
    bench.order(low=-2, group=1)
    # a is 6 kW over. c has 2 kW of unused room and takes 3, and b gives up the last one.
    assert bench.draws == pytest.approx([-8, -1, 3])
    bench.cycle(0.1)
    assert bench.draws == pytest.approx([-8, -1, 3])


def test_a_storage_that_falls_short_is_made_up_for_by_the_next():
    bench = Bench([battery(), battery(id="second")], load_kw=2, cycle_seconds=10)
    bench.devices["a", "battery"].most_kw = 1
    event = bench.setpoints(high=-1)
    event.setpoints[0].bands.append(event.setpoints[0].bands[0]._replace(asset="second"))
    bench.box.on_setpoints(event)
    assert bench.powers == [1, -1, 0]
    bench.cycle(seconds=10)
    bench.cycle(seconds=20)
    assert bench.powers == [-1, -1, -2]


def test_a_devices_own_rating_is_shared_around_and_told_to_vess():
    line = local_port()
    bench = Bench(addressed([battery()], line), addressed([battery()], line, 3), load_kw=2)
    with bench.on_modbus():
        bench.registers["a", "battery"].set(702, {"WDisChaRteMaxRtg": 1500})
        bench.order(high=0, group=1)
    assert bench.draws == [0.5, -0.5]
    derating = Derating()
    assert derating.observe(Telemetry("test", "x", at(0), bench.states))
    assert derating.limits_kw(Fleet(bench.community), at(0))[0].tolist() == [-1.5, -np.inf]


KW = st.integers(-10, 10)
ROOM = st.integers(0, 6)


@given(
    st.lists(st.tuples(KW, ROOM, ROOM, KW, st.integers(0, 2)), min_size=2, max_size=6),
    st.booleans(),
)
def test_a_group_meets_its_sum_if_it_can_and_moves_no_further(sites, is_ceiling):
    wished, less, more, bound, wear = np.array(sites, dtype=float).T
    reach, endless = (
        Reach(wished, wished - less, wished + more, wished + more),
        np.full(len(sites), np.inf),
    )
    envelope = (-endless, bound) if is_ceiling else (bound, endless)
    low, high = share_shortfalls(
        envelope, (-endless, endless), reach, wear, np.ones(len(sites), int)
    )
    alone, shared = (
        np.clip(np.clip(wished, *edges), reach.least_kw, reach.most_kw).sum()
        for edges in (envelope, (low, high))
    )
    if is_ceiling:
        assert shared == pytest.approx(min(alone, max(bound.sum(), reach.least_kw.sum())))
    else:
        assert shared == pytest.approx(max(alone, min(bound.sum(), reach.most_kw.sum())))
