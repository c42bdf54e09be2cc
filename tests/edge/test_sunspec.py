"""The driver and the simulated devices over real Modbus, each held against pysunspec2's client."""

import socket
import threading
import time
from contextlib import closing, contextmanager
from datetime import timedelta
from types import SimpleNamespace

import pytest
from pymodbus.constants import ExcCodes
from sunspec2.modbus.client import SunSpecModbusClientDeviceRTU, SunSpecModbusClientDeviceTCP

from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.connecting import stations
from skerry_runtime.plant.sunspec import layout
from support.boxes import Bench, addressed, local_port
from support.plants import battery

UNITS = {"grid": 1, "pv": 2, "battery": 3}


@contextmanager
def open_site(line, is_old=False, base=40000, **keys):
    """A load of 2 kW, 60 kW from PV of 80, and a half-full battery of 10 kWh and 5 kW."""
    assets = [
        {"kind": "pv", "peak_kw": 80, "modbus": {"model": 123} if is_old else {}},
        battery(charge_efficiency=0.9, modbus=keys | ({"model": 124} if is_old else {})),
    ]
    bench = Bench(addressed(assets, line), load_kw=2, pv_kw=60, cycle_seconds=10)
    found = stations(bench.config, bench.clock, bench.settings.cycle, threading.Lock())
    link = found[0].unit.link

    @contextmanager
    def client(name):
        if "serial" in line:
            link.close()
            device = SunSpecModbusClientDeviceRTU(UNITS[name], line["serial"], timeout=0.2)
        else:
            device = SunSpecModbusClientDeviceTCP(UNITS[name], line["host"], line["port"])
        with closing(device):
            device.scan()
            yield {model: blocks[0] for model, blocks in device.models.items()}

    def peer(name):
        with client(name) as models:
            return models

    with bench.served(base), closing(link):
        yield SimpleNamespace(
            line=line,
            link=link,
            wait=lambda seconds: bench.clock.move_to(
                bench.clock.now() + timedelta(seconds=seconds)
            ),
            registers={name: bench.registers["a", name] for name in UNITS},
            client=client,
            peer=peer,
            **{station.key[1]: station.driver for station in found},
        )


@pytest.fixture
def site():
    with open_site(local_port()) as opened:
        yield opened


@pytest.fixture
def old_site():
    with open_site(local_port(), is_old=True) as opened:
        yield opened


@pytest.fixture(params=[False, True], ids=["704", "123 and 124"])
def any_site(request):
    with open_site(local_port(), is_old=request.param) as opened:
        opened.timer = (124, "InOutWRte_RvrtTms") if request.param else (704, "WSetRvrtTms")
        yield opened


@pytest.fixture(params=["TCP", "RTU"])
def line(request, tmp_path):
    return local_port() if request.param == "TCP" else {"serial": str(tmp_path / "rs485")}


def cvalues(model, *names):
    return [getattr(model, name).cvalue for name in names]


def test_charging_is_a_negative_wset_and_fills_the_battery(line):
    with open_site(line) as site:
        site.battery.command(4)
        models = site.peer("battery")
        assert cvalues(models[704], "WSet", "WSetEna", "WSetMod", "WSetRvrtTms") == [
            -4000,
            1,
            1,
            600,
        ]
        assert models[701].W.cvalue == -4000
        site.wait(360)
        seen = site.battery.measure()
        assert (seen.power_kw, seen.energy_kwh) == pytest.approx((4, 5 + 4 * 0.1 * 0.9))
        assert site.peer("battery")[713].SoC.cvalue == pytest.approx(53.6)


def test_models_123_and_124_take_percentages(line):
    with open_site(line, is_old=True) as site:
        site.pv.command(-10)
        site.battery.command(4)
        pv, storage = site.peer("pv"), site.peer("battery")[124]
        assert cvalues(pv[123], "WMaxLimPct", "WMaxLim_Ena", "WMaxLimPct_RvrtTms") == [12.5, 1, 600]
        assert pv[103].W.cvalue == 10_000
        names = "InWRte", "OutWRte", "StorCtl_Mod", "ChaGriSet", "InOutWRte_RvrtTms"
        assert cvalues(storage, *names) == [80, -80, 3, 1, 600]
        # The device refuses a window whose ends cross, so the order of the writes counts.
        for power_kw in (-2.5, 5, 1, -5, 0):
            site.battery.command(power_kw)
            assert site.battery.measure()[::3] == (power_kw, 5)
        site.battery.command(None)
        assert cvalues(site.peer("battery")[124], *names[:3]) == [100, 100, 0]


@pytest.mark.parametrize(
    ("name", "model", "values", "power_kw"),
    [
        ("pv", 123, {"WMaxLimPct": 25, "WMaxLim_Ena": 1}, -20),
        ("pv", 704, {"WMaxLimPct": 25, "WMaxLimPctEna": 1}, -20),
        ("battery", 704, {"WSet": 1500, "WSetMod": 1, "WSetEna": 1}, -1.5),
        # Two of the examples in Fronius's Modbus manual, and a limit that forces nothing.
        ("battery", 124, {"InWRte": -50, "OutWRte": 50, "StorCtl_Mod": 3}, -2.5),
        ("battery", 124, {"OutWRte": -50, "ChaGriSet": 1, "StorCtl_Mod": 2}, 2.5),
        ("battery", 124, {"InWRte": 50, "StorCtl_Mod": 1}, 0),
    ],
)
def test_the_simulator_obeys_pysunspec2(name, model, values, power_kw):
    with open_site(local_port(), is_old=model < 700) as site:
        with site.client(name) as models:
            for point, value in values.items():
                getattr(models[model], point).cvalue = value
                getattr(models[model], point).write()
        assert site.registers[name].device.measure().power_kw == power_kw
        assert getattr(site, name).measure().power_kw == power_kw


@pytest.mark.parametrize("base", [0, 50000])
def test_the_map_is_found_at_its_other_addresses(base):
    with open_site(local_port(), base=base) as site:
        assert site.grid.measure().power_kw == site.peer("grid")[203].W.cvalue / 1000 == -58


def test_a_scale_factor_that_changes_is_followed(site):
    assert site.grid.measure().power_kw == -58
    assert site.peer("grid")[203].W_SF.value == 1
    site.pv.command(-10)
    assert site.peer("pv")[704].WMaxLimPct.cvalue == 12.5
    assert site.grid.measure().power_kw == -8
    assert site.peer("grid")[203].W_SF.value == 0


def test_a_control_is_written_and_checked_under_the_scale_factor_of_the_moment(site):
    site.battery.command(1)
    site.battery.measure()
    site.registers["battery"].set(704, {"WSet_SF": 1})
    site.battery.command(2.004)
    assert site.peer("battery")[704].WSet.value == -200
    assert site.battery.measure().power_kw == 2
    site.battery.command(3)
    # The same raw value now means a tenth.
    site.registers["battery"].set(704, {"WSet_SF": 0})
    site.wait(10)
    with pytest.raises(UnavailableError, match="did not take WSet"):
        site.battery.measure()


def test_a_device_without_wset_gets_a_percentage(site):
    site.registers["battery"].set(704, {"WSet": None, "WSetPct_SF": -1, "WSetPct": 0, "WSetMod": 1})
    site.battery.command(2)
    assert cvalues(site.peer("battery")[704], "WSetPct", "WSetMod") == [-40, 0]
    assert site.battery.measure().power_kw == 2


def test_a_command_is_clamped_to_what_the_device_and_the_file_allow(site):
    site.registers["battery"].set(702, {"WChaRteMaxRtg": 3000, "WMax": 9000})
    site.battery.command(4)
    assert site.peer("battery")[704].WSet.cvalue == -3000
    site.battery.command(-8)
    assert site.peer("battery")[704].WSet.cvalue == 5000
    assert site.battery.measure().range_kw == (-5, 3)
    site.pv.command(-200)
    assert site.peer("pv")[704].WMaxLimPct.cvalue == 100


@pytest.mark.parametrize(("scale", "power_kw"), [(0, 1.002), (2, 1.04)])
def test_an_unchanged_command_is_written_only_to_refresh_the_timer(site, scale, power_kw):
    site.registers["battery"].set(704, {"WSet_SF": scale})
    site.battery.command(1)
    before = site.registers["battery"].writes
    for _ in range(120):
        site.wait(10)
        site.battery.command(power_kw)
        assert site.battery.measure().power_kw == pytest.approx(1, abs=0.003)
    # Twenty minutes, and a timer of ten that is refreshed at half time.
    assert site.registers["battery"].writes - before == 4


def test_changes_keep_to_their_budget_unless_they_press_or_stop():
    with open_site(local_port(), max_changes_per_hour=12) as site:
        taken = []
        for cycle in range(360):
            taken.append(site.battery.command(0.1 + cycle / 100))
            assert site.registers["battery"].device.commanded_kw is not None
            site.wait(10)
        # Two were saved up, and one comes each five minutes.
        assert sum(taken) == 2 + 11
        site.battery.command(1)
        assert [site.battery.command(2), site.battery.command(2, is_pressing=True)] == [False, True]
        assert site.battery.command(0)


def test_a_device_lets_go_when_the_box_falls_silent(any_site):
    any_site.battery.command(-3)
    any_site.pv.command(0)
    any_site.wait(3600)
    assert any_site.pv.measure().power_kw == -60
    # Ten minutes at 3 kW.
    assert any_site.battery.measure()[::3] == pytest.approx((0, 4.5))


@pytest.mark.parametrize("treatment", ["takes", "refuses", "ignores"])
def test_an_old_revert_timer_does_not_cancel_a_command(any_site, treatment):
    (model, timer), registers = any_site.timer, any_site.registers["battery"]
    registers.set(model, {timer: 40})
    write, address = registers.write, any_site.peer("battery")[model].model_addr
    address += layout(model).points[timer].offset
    if treatment != "takes":
        answer = ExcCodes.ILLEGAL_ADDRESS if treatment == "refuses" else None
        registers.write = lambda where, values: answer if where == address else write(where, values)
    for _ in range(70):
        any_site.battery.command(-1)
        any_site.wait(10)
        assert any_site.battery.measure().power_kw == -1


def test_a_limit_without_a_timer_is_lifted_by_the_box(old_site):
    old_site.pv.command(-10)
    old_site.pv.hand_back()
    assert old_site.pv.measure().power_kw == -10
    old_site.registers["pv"].set(123, {"WMaxLimPct_RvrtTms": None})
    old_site.pv.command(-20)
    old_site.pv.hand_back()
    assert old_site.pv.measure().power_kw == -60


def test_a_limit_that_an_earlier_process_left_is_lifted(any_site):
    with any_site.client("pv") as models:
        switch = models[123].WMaxLim_Ena if 123 in models else models[704].WMaxLimPctEna
        switch.value = 1
        switch.write()
    assert any_site.registers["pv"].device.commanded_kw is not None
    any_site.pv.command(None)
    assert any_site.registers["pv"].device.commanded_kw is None


def test_a_write_that_is_ignored_is_a_fault_of_the_next_cycle(any_site, monkeypatch):
    any_site.battery.command(1)
    any_site.battery.measure()
    with monkeypatch.context() as patch:
        patch.setattr(any_site.registers["battery"], "write", lambda *_: None)
        any_site.battery.command(2)
    assert any_site.battery.measure().power_kw == 1
    any_site.wait(10)
    with pytest.raises(UnavailableError, match=r"did not take (WSet = -2000|InWRte = 40)"):
        any_site.battery.measure()
    any_site.battery.command(2)
    assert any_site.battery.measure().power_kw == 2


def test_a_storage_that_cannot_be_read_is_not_left_on_its_command():
    bench = Bench(addressed([battery()], local_port()), load_kw=2, cycle_seconds=10)
    with bench.on_modbus():
        bench.cycle()
        registers = bench.registers["a", "battery"]
        assert registers.device.commanded_kw == -2
        registers._capacity_kwh = None
        registers.set(713, {"SoC": None})
        bench.cycle(seconds=10)
        assert (bench.powers, bench.state.fault) == ([2, None], "battery: SoC is not implemented")


def test_not_implemented_is_no_measurement():
    for model in (203, 213):
        block = layout(model).blank()
        assert [layout(model).read(block, name) for name in ("W", "TotWhImp")] == [None, None]
    ones = [0xFFFF] * 200
    assert [layout(203).read(ones, "TotWhImp"), layout(213).read(ones, "W")] == [None, None]
    with pytest.raises(ValueError, match="WSet_SF is not implemented"):
        layout(704).encode(layout(704).blank(), "WSet", 100)


def test_a_float_is_read_as_ieee_754():
    block, offset = layout(213).blank(), layout(213).points["W"].offset
    block[offset : offset + 2] = 0xC2F6, 0x8000
    assert layout(213).read(block, "W") == -123.25


def test_a_device_that_is_away_does_not_hide_the_others(line, monkeypatch):
    monkeypatch.setattr("skerry_edge.drivers.modbus._PAUSE_SECONDS", 0)
    with open_site(line | {"timeout_seconds": 0.5}) as site:
        site.registers["battery"].device.is_online = False
        with pytest.raises(UnavailableError, match="no answer"):
            site.battery.measure()
        assert site.pv.measure().power_kw == -60
        site.registers["battery"].device.is_online = True
        assert site.battery.measure().energy_kwh == 5


@pytest.mark.parametrize("next_one", ["grid", "pv"])
def test_a_late_reply_is_not_taken_for_the_next(line, next_one, monkeypatch):
    monkeypatch.setattr("skerry_edge.drivers.modbus._PAUSE_SECONDS", 0.4)
    with open_site(line | {"timeout_seconds": 0.5}) as site:
        site.grid.measure(), site.pv.measure()
        site.registers["grid"].delay_seconds = 0.6
        with pytest.raises(UnavailableError, match="no answer"):
            site.grid.measure()
        # The late reply says -58 kW. It comes during the pause, or while PV is being asked.
        site.registers["grid"].delay_seconds, site.registers["pv"].delay_seconds = 0, 0.2
        site.registers["pv"].device.command(-7)
        time.sleep(0.5 * (next_one == "grid"))
        assert getattr(site, next_one).measure().power_kw == {"grid": -5, "pv": -7}[next_one]


def test_a_connection_that_the_gateway_closed_is_opened_again(site):
    site.grid.measure()
    site.link._wire._socket.shutdown(socket.SHUT_RDWR)
    assert site.grid.measure().power_kw == -58


@pytest.mark.parametrize(
    ("request_hex", "reply_hex"),
    [
        ("03 03 9c40 0002", "03 03 04 5375 6e53"),
        ("03 04 9c40 0002", "03 84 01"),
        ("03 03 9c3f 0002", "03 83 02"),
        ("03 03 9c40 007e", "03 83 03"),
        ("03 06 9c40 0001", "03 86 02"),
        ("03 10 9c40 0002 04 0001", "03 90 03"),
        ("03 03", "03 83 03"),
        ("09 03 9c40 0002", "09 83 0b"),
    ],
)
def test_the_simulated_devices_answer_as_modbus_says(site, request_hex, reply_hex):
    def framed(text):
        content = bytes.fromhex(text)
        return b"\0\7\0\0" + len(content).to_bytes(2) + content

    with socket.create_connection(("127.0.0.1", site.line["port"]), timeout=10) as connection:
        # Twice in one packet, the second time without its last byte.
        connection.sendall((framed(request_hex) * 2)[:-1])
        assert connection.recv(100) == framed(reply_hex)
        connection.sendall(framed(request_hex)[-1:])
        assert connection.recv(100) == framed(reply_hex)
