from types import SimpleNamespace

import pytest

from support.boxes import PV, Bench
from support.plants import at, battery


def test_a_setpoint_expires_into_self_consumption():
    bench = Bench([battery()], load_kw=2)
    bench.order(band=(3, 3))
    assert (bench.powers, bench.state.reason) == ([5, 3], "dso")
    bench.cycle(0.25)
    assert (bench.powers, bench.state.reason) == ([0, -2], "fallback")


def test_the_envelope_outranks_the_band_and_the_device_outranks_both():
    bench = Bench([battery(min_kwh=4)], load_kw=2)
    bench.order(high=-1)
    assert bench.powers == [-1, -3]
    bench.order(high=-20)
    # 1 kWh above the floor lasts the quarter-hour at 4 kW.
    assert bench.powers == [-2, -4]


def test_an_adviser_outranks_the_band_but_not_the_envelope():
    bench = Bench([battery()], load_kw=2)
    bench.order(band=(0, 0), high=5)
    advice = {("a", "battery"): (4, 4)}
    bench.advisers.append(SimpleNamespace(observe=lambda *_: None, bands=lambda now: advice))
    bench.cycle()
    assert (bench.powers, bench.state.reason) == ([5, 3], "dso")
    bench.order(band=(0, 0), reason="schedule")
    assert (bench.powers, bench.state.reason) == ([6, 4], "broker")


def test_an_export_limit_fills_the_battery_before_it_curtails():
    bench = Bench({"max_export_kw": 1, "assets": [PV, battery()]}, load_kw=1, pv_kw=9)
    bench.order()
    assert bench.powers == pytest.approx([-1, -7, 5])


def test_curtailed_pv_comes_back_when_the_battery_may_charge():
    bench = Bench([PV, battery()], load_kw=1, pv_kw=4)
    bench.order(below=0)
    assert bench.powers == pytest.approx([0, -1, 0])
    bench.order(band=(0, 5), below=0)
    assert bench.powers == pytest.approx([0, -4, 3])


def test_without_its_meter_a_site_rests_and_keeps_its_export_limit():
    bench = Bench({"max_export_kw": 3, "assets": [PV, battery()]}, load_kw=1, pv_kw=9)
    bench.cycle(0)
    bench.devices["a", "grid"].is_online = False
    bench.cycle(0.25)
    assert bench.powers == [None, -3, 0]
    assert bench.state.fault == "grid: no answer"


def test_a_device_that_is_back_is_commanded_with_the_new_setpoints():
    bench = Bench([battery()], load_kw=2)
    bench.devices["a", "battery"].is_online = False
    bench.cycle()
    bench.devices["a", "battery"].is_online = True
    bench.order(high=-1)
    assert bench.powers == [-1, -3]


@pytest.mark.parametrize(("seconds", "first_kw"), [(9, -3), (31, -4)])
def test_setpoints_are_commanded_first_unless_the_measurements_are_old(seconds, first_kw):
    bench, given = Bench([battery()], load_kw=2, cycle_seconds=10), []
    bench.cycle()
    bench.clock.move_to(at(seconds / 3600))
    device = bench.devices["a", "battery"]
    device.site.load_kw, device.command = 3, given.append
    bench.order(high=-1)
    assert given[0] == first_kw


def test_setpoints_that_change_no_command_are_only_reported():
    bench, given = Bench([battery()], load_kw=2), []
    bench.order(high=-1)
    bench.devices["a", "battery"].command = given.append
    bench.order(high=-1, reason="balance")
    assert (given, bench.state.reason, bench.state.draw_kw) == ([], "balance", -1)
