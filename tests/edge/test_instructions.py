"""Which setpoints a box takes, and what it does when none come."""

from contextlib import closing
from dataclasses import replace

import pytest
from prometheus_client import REGISTRY

from skerry_domain.lights import Colour
from skerry_runtime.avro import codec
from skerry_runtime.events import BoxPlan, Setpoints
from skerry_runtime.stores.file_store import FileStore
from skerry_twin.replay import Replay
from skerry_twin.script import Order
from support.boxes import Bench
from support.plants import PEAK, at, battery, listen, portfolio, steady_script


def refusals(cause):
    return REGISTRY.get_sample_value("skerry_edge_refused_total", {"cause": cause}) or 0


@pytest.mark.parametrize("cause", ["replayed", "out_of_order", "expired", "for_another_box"])
def test_setpoints_are_refused_and_those_in_force_stay(cause):
    bench = Bench([battery()], load_kw=2)
    early = bench.setpoints(band=(3, 3))
    bench.clock.move_to(at(0.25))
    older, taken, newer = (bench.setpoints(band=(kw, kw)) for kw in (3, 1, 3))
    bench.box.on_setpoints(taken)
    before = refusals(cause)
    bench.box.on_setpoints(
        {
            "replayed": replace(newer, sequence=taken.sequence),
            "out_of_order": older,
            "expired": replace(early, sequence=newer.sequence),
            "for_another_box": replace(newer, box="y"),
        }[cause]
    )
    bench.cycle(0.3)
    assert (bench.powers, refusals(cause) - before) == ([3, 1], 1)


def test_a_power_cut_loses_neither_a_light_nor_the_order_of_setpoints(tmp_path):
    bench = Bench([battery()], load_kw=2, cycle_seconds=10)
    older = bench.setpoints(band=(3, 3))
    with closing(FileStore(tmp_path / "box")) as store:
        bench.boot(store)
        bench.order(high=-1)
        bench.cycle()
    with closing(FileStore(tmp_path / "box")) as store:
        bench.boot(store)
        bench.box.on_setpoints(older)
        bench.cycle(0.1)
    assert (bench.powers, bench.state.reason) == ([-1, -3], "dso")


def cut_off(sites, start, hours, **changes):
    """The box's last plan, from a whole plant of homes that draw 2 kW."""
    lights = changes.pop("lights", ())
    script = steady_script(
        portfolio(*sites, **changes), at(start), at(start + 1), 2, orders=tuple(lights)
    )
    replay = Replay(script)
    replay.system.settings.box_plan_hours = hours
    plans, setpoints = listen(replay, BoxPlan), listen(replay, Setpoints)
    replay.step()
    replay.step()
    assert [one.sequence for one in setpoints] == sorted({one.sequence for one in setpoints})
    return replace(codec(BoxPlan).decode(codec(BoxPlan).encode(plans[-1])), box="x")


def test_cut_off_it_follows_its_plan_through_a_restart_and_then_its_own_meter(tmp_path):
    # Worn too much to cycle at the usual price, it keeps its 5 kWh for the peak from 18:00.
    home = [battery(wear_per_mwh=250)]
    plan, seen = cut_off([home], 15, 4, tariff=PEAK), {}
    bench = Bench(home, load_kw=2)
    bench.clock.move_to(at(15.25))
    for hours in (16, 17.75, 18, 19, 19.25):
        with closing(FileStore(tmp_path / "box")) as store:
            bench.boot(store)
            if hours == 16:
                bench.box.instructions.take_plan(plan)
            bench.cycle(hours)
        seen[hours] = pytest.approx(bench.state.draw_kw, abs=1e-3), bench.state.reason
    assert list(seen.values()) == [
        *[(2, "stored_plan")] * 2,
        *[(0, "stored_plan")] * 2,
        (0, "fallback"),
    ]


def test_cut_off_it_keeps_a_light_that_lies_hours_ahead_even_if_a_battery_fails():
    homes = [[battery(wear_per_mwh=1000)]] * 2
    light = Order(at(0), "feeder", Colour.RED_UP, at(3), at(4), 3)
    bench, totals = Bench(*homes, load_kw=2), []
    bench.box.instructions.take_plan(cut_off(homes, 0, 6, lights=[light]))
    for hours in (2.75, 3, 3.25, 4):
        bench.devices["b", "battery"].is_online = hours != 3.25
        if hours == 3.25:
            bench.devices["b", "battery"].commanded_kw = None
        bench.cycle(hours)
        totals.append(sum(bench.draws))
    # 3 kW under the plan's 4, and the margin of 15 W for each site.
    assert totals == pytest.approx([4, 0.97, 0.97, 4], abs=1e-3)


def test_cut_off_it_keeps_its_share_of_a_sections_limit():
    homes = [[battery(wear_per_mwh=1000)]] * 2
    bench = Bench(*homes, load_kw=3)
    sections = [{"id": "feeder", "max_import_kw": 5}]
    bench.box.instructions.take_plan(cut_off(homes, 0, 6, sections=sections))
    bench.cycle(2)
    assert bench.draws == pytest.approx([2.5, 2.5], abs=1e-3)
