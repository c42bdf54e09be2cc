"""The example maps, against pymodbus's own server. The raw numbers are worked out by hand."""

import asyncio
import threading
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_edge.drivers.driver import Terms
from skerry_edge.drivers.map_file import read_map
from skerry_edge.drivers.mapped_device import MappedDevice
from skerry_edge.drivers.modbus import Link, Unit
from skerry_edge.probe import probe
from skerry_runtime.clock import SteppedClock
from support.boxes import local_port
from support.plants import at

MAPS = Path(__file__).parents[2] / "examples" / "edge"
WRITES = (5, 6, 15, 16)


class Device:
    """Its input registers say 52.5 degrees at 0, 7,360 W at 20 and 100,000 Wh at 22."""

    def __init__(self):
        self.line, self.functions, self.clock = local_port(), [], SteppedClock(at(0))
        self.link = Link(ModbusAddress(**self.line))
        self.client = ModbusTcpClient(self.line["host"], port=self.line["port"])

    def note(self, is_reply, message):
        if not is_reply:
            self.functions.append(message.function_code)
        return message

    async def serve(self):
        inputs = [525, *[0] * 19, 0x45E6, 0x0000, 0x0001, 0x86A0]
        bits = [SimData(0, count=16, values=False, datatype=DataType.BITS)]
        holding = [SimData(0, count=0x300, values=0, datatype=DataType.REGISTERS)]
        tables = bits, bits, holding, [SimData(0, values=inputs, datatype=DataType.REGISTERS)]
        address = self.line["host"], self.line["port"]
        self.server = ModbusTcpServer(SimDevice(1, tables), address=address, trace_pdu=self.note)
        await self.server.serve_forever(background=True)

    def driver(self, name, most_kw=22, full_kwh=10):
        terms = Terms(self.clock, timedelta(seconds=10), 0, most_kw, None, full_kwh)
        return MappedDevice(Unit(self.link, 1), read_map(MAPS / name), terms)

    def holding(self, address, count=1):
        return self.client.read_holding_registers(address, count=count).registers

    def wait(self, seconds):
        self.clock.move_to(self.clock.now() + timedelta(seconds=seconds))

    @property
    def writes(self):
        return [function for function in self.functions if function in WRITES]


@pytest.fixture
def device():
    device, loop = Device(), asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        asyncio.run_coroutine_threadsafe(device.serve(), loop).result()
        with closing(device.link), device.client:
            yield device
        asyncio.run_coroutine_threadsafe(device.server.shutdown(), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def test_a_relay_never_takes_more_than_was_asked(device):
    relay, closed = device.driver("relay.yaml"), []
    for power_kw in (2.9, 3, 0, None):
        relay.command(power_kw, is_pressing=True)
        closed.append(device.client.read_coils(0).bits[0])
    assert closed == [False, True, False, True]
    assert relay.measure() == (3, None, None, 5, (0, 3))


def test_a_relay_is_switched_on_six_times_an_hour_at_most(device):
    relay, starts = device.driver("relay.yaml"), 0
    for _ in range(60):
        starts += relay.command(3)
        assert relay.command(0)
        device.wait(60)
    assert (starts, device.writes) == (6, [5] * 12)


def test_a_heat_pump_is_read_and_put_in_its_modes(device):
    pump = device.driver("heat-pump.yaml")
    device.client.write_registers(0x100, [148, 0, 0x0001, 0x0002])
    device.client.write_register(0x110, 60)
    assert pump.measure()[:4] == pytest.approx((1.48, 13107.3, 0, 10))
    device.functions.clear()
    pump.command(2)
    pump.command(1.8)
    assert (device.holding(0x200), device.writes) == ([3], [6])
    pump.hand_back()
    assert device.holding(0x200) == [2]
    # Its owner's own choice is left alone.
    device.client.write_register(0x200, 4)
    pump.command(None)
    assert device.holding(0x200) == [4]


@pytest.mark.parametrize(("address", "raw"), [(0x100, 0xFFFF), (0x110, 0x8000)])
def test_no_value_is_no_measurement(device, address, raw):
    device.client.write_register(address, raw)
    with pytest.raises(UnavailableError, match="has no value"):
        device.driver("heat-pump.yaml").measure()


@pytest.mark.parametrize(
    ("power_kw", "tenths"), [(6.9, 100), (6.95, 100), (4.14, 60), (4, 0), (-3, 0), (20, 160)]
)
def test_a_charger_is_clamped_to_its_currents(device, power_kw, tenths):
    charger = device.driver("charger.yaml")
    charger.command(power_kw)
    assert device.holding(10, 3) == [tenths, 1, 120]
    assert charger.measure()[:3] == pytest.approx((7.36, 100, 0))


def test_only_the_watchdog_is_written_again(device):
    charger = device.driver("charger.yaml")
    charger.command(7)
    device.functions.clear()
    for _ in range(30):
        device.wait(10)
        charger.command(7)
    assert len(device.writes) == 300 // 50


def test_a_write_that_is_not_held_is_a_fault(device):
    charger = device.driver("charger.yaml")
    charger.command(6.9)
    device.client.write_register(10, 60)
    device.wait(10)
    with pytest.raises(UnavailableError, match="did not take 100 at holding 10"):
        charger.measure()


def test_a_probe_only_reads(device):
    found = probe(ModbusAddress(**device.line, map=MAPS / "charger.yaml"))
    assert found["readings"] == {"map": {"power_kw": 7.36, "import_kwh": 100}}
    assert "no SunSpec map" in probe(ModbusAddress(**device.line))["fault"]
    assert set(device.functions) == {3, 4}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.069", "0", "line 7: command.power.scale: must not be 0"),
        ("0.069", "0.0001", "line 7: command.power.max_kw: 110400 does not fit a uint16"),
        ("take: [{", "take: [{table: input, ", "line 8: command.take[0].table: only holding"),
        ("value: 120", "value: 1.5", "line 10: command.watchdog.value: a uint16 holds only whole"),
        ("address: 22", "address: 65535", "line 4: read.import_kwh.address: a uint32 here"),
        ("address: 22", "address: 0xG", "line 4: read.import_kwh.address: '0xG' is not"),
        ("release", "# release", "line 5: command: release is missing"),
        ("power_kw", "# power_kw", "line 2: read: power_kw is missing"),
    ],
)
def test_a_fault_in_a_map_is_placed(tmp_path, old, new, message):
    path = tmp_path / "map.yaml"
    path.write_text((MAPS / "charger.yaml").read_text().replace(old, new))
    with pytest.raises(BadInputError) as refusal:
        read_map(path)
    assert f"{path}, {message}" in str(refusal.value)
