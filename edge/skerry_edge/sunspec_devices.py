"""Meters and inverters over SunSpec. Inverters count generation as positive; Skerry does not."""

from datetime import datetime, timedelta

from prometheus_client import Counter

from skerry_domain.assets import Generator, ModbusAddress, Pv
from skerry_domain.devices import Devices, Measurement
from skerry_domain.errors import UnavailableError
from skerry_domain.modelled.asset import Modelled
from skerry_domain.readings import GRID_METER
from skerry_edge.config import BoxConfig
from skerry_edge.modbus import Link
from skerry_edge.register_map import RegisterMap
from skerry_runtime.clock import Clock
from skerry_runtime.sunspec import CONTROLS, INVERTER, RATINGS, STORAGE, WATTS, layout

COMMANDS = Counter("skerry_edge_commands", "Commands that a device took and read back.")

# Smaller changes are not written, to spare the device's memory.
_DEADBAND_W = 5
_SHORTEST_REVERT = timedelta(minutes=10)
_METER_MODELS = (203, 201, 202, 204)


def _kilo(value: float | None) -> float | None:
    return None if value is None else value / 1000


def _required(value: float | None, name: str) -> float:
    if value is None:
        raise UnavailableError(f"{name} is not implemented")
    return value


class Meter:
    def __init__(self, registers: RegisterMap) -> None:
        self._registers = registers

    def measure(self) -> Measurement:
        model = self._registers.first_of(_METER_MODELS)
        power, drawn, fed = self._registers.read(model, ["W", "TotWhImp", "TotWhExp"])
        if drawn is not None:
            # A meter that has never exported shows 0, which is also "not implemented".
            fed = fed or 0
        return Measurement(_required(power, "W") / 1000, _kilo(drawn), _kilo(fed))

    def command(self, power_kw: float | None) -> None:
        raise TypeError("a meter takes no commands")


class _Inverter:
    def __init__(self, registers: RegisterMap, clock: Clock, revert: timedelta) -> None:
        self._registers, self._clock, self._revert = registers, clock, revert
        self._written_at: datetime | None = None
        # The block that the last write was scaled by, and its values, until they are read back.
        self._unverified: tuple[list[int], dict[str, float]] | None = None

    def _verify(self) -> None:
        """Read-back waits for the next measurement, so that it holds up no other device's write."""
        written, self._unverified = self._unverified, None
        if written and self._written_at and self._clock.now() - self._written_at < self._revert:
            # A write that is not confirmed may not have restarted the timer either.
            written_at, self._written_at = self._written_at, None
            self._registers.verify(CONTROLS, *written)
            self._written_at = written_at
            COMMANDS.inc()

    def measure(self) -> Measurement:
        self._verify()
        power, drawn, fed = self._registers.read(INVERTER, ["W", "TotWhAbs", "TotWhInj"])
        if fed is not None:
            drawn = drawn or 0
        return Measurement(-_required(power, "W") / 1000 + 0.0, _kilo(drawn), _kilo(fed))

    def _control(
        self, point: str, value: float | None, deadband: float, modes: dict[str, float]
    ) -> None:
        """Set one function of model 704. The device drops it by itself if the box goes away."""
        enable = f"{point}Ena"
        wanted: dict[str, float] = {enable: 0}
        if value is not None:
            revert = {f"{point}EnaRvrt": 0, f"{point}RvrtTms": self._revert.total_seconds()}
            wanted = modes | revert | {point: value, enable: 1}
        block, now = self._registers.block(CONTROLS, list(wanted)), self._clock.now()
        read = layout(CONTROLS).read
        changes = {
            name: new
            for name, new in wanted.items()
            if (old := read(block, name)) is None
            or abs(old - new) > (deadband if name == point else 0)
        }
        # Writing the value also restarts the revert timer.
        if value is not None and (
            self._written_at is None or now - self._written_at >= self._revert / 2
        ):
            changes = {name: new for name, new in wanted.items() if name in (*changes, point)}
        if changes:
            self._registers.write(CONTROLS, block, changes)
            self._written_at, self._unverified = now, (block, changes)


class PvInverter(_Inverter):
    def command(self, power_kw: float | None) -> None:
        if power_kw is None:
            return self._control("WMaxLimPct", None, 0, {})
        setting, rating = self._registers.read(RATINGS, ["WMax", "WMaxRtg"])
        percent_per_w = 100 / _required(setting or rating or None, "WMax")
        percent = min(max(-power_kw * 1000 * percent_per_w, 0), 100)
        return self._control("WMaxLimPct", percent, _DEADBAND_W * percent_per_w, {})


class PowerInverter(_Inverter):
    """Holds the power that it is given, as a generator's controller does."""

    def command(self, power_kw: float | None) -> None:
        watts = None if power_kw is None else -power_kw * 1000
        self._control("WSet", watts, _DEADBAND_W, {"WSetMod": WATTS})


class StorageInverter(PowerInverter):
    def __init__(
        self, registers: RegisterMap, clock: Clock, revert: timedelta, capacity_kwh: float
    ) -> None:
        super().__init__(registers, clock, revert)
        self._capacity_kwh = capacity_kwh

    def measure(self) -> Measurement:
        percent = _required(self._registers.read(STORAGE, ["SoC"])[0], "SoC")
        if percent > 100:
            raise UnavailableError(f"SoC is {percent:g}%")
        return super().measure()._replace(energy_kwh=self._capacity_kwh * percent / 100)


def connect(config: BoxConfig, clock: Clock, cycle: timedelta) -> tuple[Devices, list[Link]]:
    """Nothing is opened until a device is first used."""
    links: dict[tuple[str, int], Link] = {}
    revert = max(_SHORTEST_REVERT, 4 * cycle)

    def registers(address: ModbusAddress | None) -> RegisterMap:
        assert address is not None
        if (address.host, address.port) not in links:
            links[address.host, address.port] = Link(address.host, address.port)
        return RegisterMap(links[address.host, address.port], address.unit)

    devices: Devices = {}
    for site in config.sites:
        devices[site.id, GRID_METER] = Meter(registers(site.meter))
        for asset in site.assets:
            found = registers(asset.modbus)
            if isinstance(asset, Pv):
                devices[site.id, asset.id] = PvInverter(found, clock, revert)
            elif (
                isinstance(asset, Generator)
                or (
                    full_kwh := asset.full_kwh
                    if isinstance(asset, Modelled)
                    else asset.capacity_kwh
                )
                is None
            ):
                devices[site.id, asset.id] = PowerInverter(found, clock, revert)
            else:
                devices[site.id, asset.id] = StorageInverter(found, clock, revert, full_kwh)
    return devices, list(links.values())
