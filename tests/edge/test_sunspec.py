"""The driver and the simulated devices over real Modbus TCP, watched by pysunspec2's own client."""

import socket
import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from sunspec2.modbus.client import SunSpecModbusClientDeviceTCP

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import UnavailableError
from skerry_edge.config import BoxConfig
from skerry_edge.sunspec_devices import connect
from skerry_runtime.clock import SteppedClock
from skerry_runtime.sunspec import CONTROLS, METER, layout
from skerry_twin.modbus_servers import serving
from skerry_twin.registers import Registers
from skerry_twin.world import World
from support.plants import at, battery, portfolio, steady_script

UNITS = {"grid": 1, "pv": 2, "battery": 3}


@pytest.fixture
def site(free_port):
    address = {
        name: ModbusAddress(host="127.0.0.1", port=free_port, unit=unit)
        for name, unit in UNITS.items()
    }
    assets = [
        {"kind": "pv", "peak_kw": 80, "modbus": address["pv"]},
        battery(modbus=address["battery"], charge_efficiency=0.9),
    ]
    community = portfolio({"meter": address["grid"], "assets": assets})
    clock = SteppedClock(at(0))
    world = World(community, steady_script(community, at(0), at(1), 2, 60).homes, clock)
    registers = {name: Registers(world.devices["a", name], name) for name in UNITS}
    config = BoxConfig(community="test", box="box-1", timezone="UTC", sites=community.sites)
    devices, links = connect(config, clock, timedelta(seconds=10))

    def peer(name):
        device = SunSpecModbusClientDeviceTCP(UNITS[name], "127.0.0.1", free_port)
        device.scan()
        device.close()
        return device.models

    with serving({address[name]: registers[name] for name in UNITS}, threading.Lock()):
        drivers = {name: devices["a", name] for name in UNITS}
        yield SimpleNamespace(clock=clock, registers=registers, peer=peer, **drivers)
        links[0].close()


def test_charging_is_a_negative_wset_and_fills_the_battery(site):
    site.battery.command(4)
    controls = site.peer("battery")[704][0]
    assert (controls.WSet.cvalue, controls.WSetEna.cvalue, controls.WSetMod.cvalue) == (-4000, 1, 1)
    assert site.peer("battery")[701][0].W.cvalue == -4000
    site.clock.move_to(at(0.1))
    seen = site.battery.measure()
    assert (seen.power_kw, seen.energy_kwh) == pytest.approx((4, 5 + 4 * 0.1 * 0.9))
    assert site.peer("battery")[713][0].SoC.cvalue == pytest.approx(53.6)


def test_a_scale_factor_that_changes_is_followed(site):
    assert site.grid.measure().power_kw == -58
    assert site.peer("grid")[203][0].W_SF.value == 1
    site.pv.command(-10)
    assert site.peer("pv")[704][0].WMaxLimPct.cvalue == 12.5
    assert site.grid.measure().power_kw == -8
    assert site.peer("grid")[203][0].W_SF.value == 0


def test_an_unchanged_command_is_written_only_to_refresh_the_timer(site):
    site.battery.command(1)
    before = site.registers["battery"].writes
    for cycle in range(1, 121):
        site.clock.move_to(at(0) + timedelta(seconds=10 * cycle))
        site.battery.command(1.002)
        assert site.battery.measure().power_kw == pytest.approx(1, abs=0.003)
    # Twenty minutes, and a timer of ten that is refreshed at half time.
    assert site.registers["battery"].writes - before == 4


def test_a_device_lets_go_when_the_box_falls_silent(site):
    site.battery.command(-3)
    site.pv.command(0)
    site.clock.move_to(at(1))
    assert site.pv.measure().power_kw == -60
    # Ten minutes at 3 kW.
    assert site.battery.measure()[::3] == pytest.approx((0, 4.5))
    assert site.peer("battery")[704][0].WSetEna.cvalue == 0


def test_a_device_that_is_away_does_not_hide_the_others(site):
    site.registers["battery"].device.is_online = False
    with pytest.raises(UnavailableError):
        site.battery.measure()
    assert site.pv.measure().power_kw == -60
    site.registers["battery"].device.is_online = True
    assert site.battery.measure().energy_kwh == 5


def test_not_implemented_is_no_measurement():
    block = layout(METER).blank()
    assert [layout(METER).read(block, name) for name in ("W", "TotWhImp")] == [None, None]
    with pytest.raises(ValueError, match="WSet_SF is not implemented"):
        layout(CONTROLS).encode(layout(CONTROLS).blank(), "WSet", 100)


def test_a_write_that_is_ignored_is_a_fault_of_the_next_measurement(site, monkeypatch):
    site.battery.command(1)
    site.battery.measure()
    with monkeypatch.context() as patch:
        patch.setattr(site.registers["battery"], "write", lambda *_: True)
        site.battery.command(2)
    with pytest.raises(UnavailableError, match="did not take WSet = -2000"):
        site.battery.measure()
    site.battery.command(2)
    assert site.battery.measure().power_kw == 2


def test_a_control_is_written_and_checked_under_the_scale_factor_of_the_moment(site):
    site.battery.command(1)
    site.battery.measure()
    site.registers["battery"]._set(CONTROLS, {"WSet_SF": 1})
    site.battery.command(2.004)
    assert site.peer("battery")[704][0].WSet.value == -200
    assert site.battery.measure().power_kw == 2
    site.battery.command(3)
    # The same raw value now means a tenth.
    site.registers["battery"]._set(CONTROLS, {"WSet_SF": 0})
    with pytest.raises(UnavailableError, match="did not take WSet"):
        site.battery.measure()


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
def test_the_simulated_devices_answer_as_modbus_says(site, free_port, request_hex, reply_hex):
    def framed(text):
        content = bytes.fromhex(text)
        return b"\0\7\0\0" + len(content).to_bytes(2) + content

    with socket.create_connection(("127.0.0.1", free_port), timeout=10) as connection:
        # Twice in one packet, the second time without its last byte.
        connection.sendall((framed(request_hex) * 2)[:-1])
        assert connection.recv(100) == framed(reply_hex)
        connection.sendall(framed(request_hex)[-1:])
        assert connection.recv(100) == framed(reply_hex)
