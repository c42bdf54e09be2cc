"""A simulated device's SunSpec registers."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cache

from pymodbus.constants import ExcCodes

from skerry_runtime.plant import sunspec
from skerry_runtime.plant.sunspec import COMMON, layout
from skerry_twin.controls import LIMIT_123, LIMIT_704, POWER_704, RATES_124, Function
from skerry_twin.physics import (
    SimulatedDevice,
    SimulatedGenerator,
    SimulatedModelled,
    SimulatedPv,
    SimulatedStorage,
)

_METER, _INVERTER, _RATINGS, _STORAGE = 203, 701, 702, 713
_OLD_INVERTER, _NAMEPLATE, _SETTINGS = 103, 120, 121


def _scale(largest: float) -> int:
    """The finest scale factor, from 0 up, under which a value fits a signed register."""
    return max(math.ceil(math.log10(max(abs(largest), 1) / 32_000)), 0)


@cache
def _writable(model: int, prefixes: tuple[str, ...]) -> frozenset[int]:
    return frozenset(
        point.offset + place
        for name, point in layout(model).points.items()
        if name.startswith(prefixes) and point.writable
        for place in range(point.size)
    )


def _ratings(device: SimulatedDevice) -> tuple[float, float | None] | None:
    """Its kW and its kWh. None for a meter."""
    if isinstance(device, SimulatedPv):
        return device.spec.peak_kw, None
    if isinstance(device, SimulatedGenerator):
        return device.spec.rated_kw, None
    if isinstance(device, SimulatedModelled):
        return device.spec.rating_kw, device.spec.full_kwh
    if isinstance(device, SimulatedStorage):
        spec = device.spec
        return max(spec.max_charge_kw, spec.max_discharge_kw), spec.capacity_kwh
    return None


class Registers:
    def __init__(
        self, device: SimulatedDevice, serial: str, model: int | None = None, base: int = 40000
    ) -> None:
        """With `model` 123 or 124 it has the models of before the 700s."""
        self.device, self.writes, self._base = device, 0, base
        # When a write last changed what the device is to do.
        self.changed_at: datetime | None = None
        # A fault, for tests to set.
        self.delay_seconds = 0.0
        self._blocks: dict[int, list[int]] = {}
        self._function: Function | None = None
        self.set(COMMON, {"Mn": "Skerry", "Md": type(device).__name__, "SN": serial})
        if (ratings := _ratings(device)) is None:
            self.set(_METER, {"TotWh_SF": 0})
        else:
            self._rating_w, self._capacity_kwh = ratings[0] * 1000, ratings[1]
            self._add_inverter(is_old=model in (123, 124))
        self._offsets, self.size = {}, len(sunspec.MARKER)
        for model, block in self._blocks.items():
            self._offsets[model] = self.size
            self.size += len(block)
        self.size += 2

    def set(self, model: int, values: Mapping[str, float | str | None]) -> None:
        if model not in self._blocks:
            self._blocks[model] = layout(model).blank()
        layout(model).write(self._blocks[model], values)

    def _add_inverter(self, *, is_old: bool) -> None:
        watts, scale, is_pv = (
            self._rating_w,
            _scale(self._rating_w),
            isinstance(self.device, SimulatedPv),
        )
        if is_old:
            self.set(_OLD_INVERTER, {"St": 4, "WH_SF": 0})
            self.set(_NAMEPLATE, {"WRtg_SF": scale, "WRtg": watts})
            self.set(_SETTINGS, {"WMax_SF": scale, "WMax": watts})
            self._function = LIMIT_123 if is_pv else RATES_124
        else:
            self.set(_INVERTER, {"ACType": 0, "St": 1, "InvSt": 3, "ConnSt": 1, "TotWh_SF": 0})
            self.set(_RATINGS, {"W_SF": scale, "WMaxRtg": watts, "WMax": watts})
            self._function = LIMIT_704 if is_pv else POWER_704
        self.set(self._function.model, self._function.first_values)
        if self._function is RATES_124:
            self.set(RATES_124.model, {"WChaMax_SF": scale, "WChaMax": watts})
        elif self._capacity_kwh is not None:
            capacity_wh = self._capacity_kwh * 1000
            self.set(_STORAGE, {"WH_SF": _scale(capacity_wh), "Pct_SF": -2, "WHRtg": capacity_wh})

    def _control(self, name: str) -> float | None:
        assert self._function is not None
        return layout(self._function.model).read(self._blocks[self._function.model], name)

    def set_watts(self) -> float | None:
        """The power that its registers ask of it, with generation positive. None for PV."""
        if (function := self._function) is None or isinstance(self.device, SimulatedPv):
            return None
        self._refresh(function.model)
        return self._asked_watts(function)

    def _asked_watts(self, function: Function) -> float | None:
        is_on = self._control(function.switch)
        return function.watts(self._control, self._rating_w) if is_on else None

    def read(self, address: int, count: int) -> list[int] | None:
        """Registers as of now. None if any of them lies outside the map."""
        first = address - self._base
        self.device.reach()
        if first < 0 or first + count > self.size:
            return None
        found = sunspec.MARKER[first : first + count]
        for model, block in self._blocks.items():
            offset = self._offsets[model]
            if offset < first + count and first < offset + len(block):
                self._refresh(model)
                found += block[max(first - offset, 0) : first + count - offset]
        ending = [sunspec.END_OF_MODELS, 0][max(first + 2 - self.size, 0) :]
        return found + ending[: count - len(found)]

    def _refresh(self, model: int) -> None:
        """Bring one model's registers up to the device's state."""
        device, function = self.device, self._function
        if function is not None and model == function.model and device.commanded_kw is None:
            self.set(model, {function.switch: 0})
        if model in (_METER, _INVERTER, _OLD_INVERTER):
            watts = device.measure().power_kw * 1000
            drawn, fed = device.import_kwh * 1000, device.export_kwh * 1000
            # The scale factor follows the value, as it does on some real devices.
            scale = {"W_SF": _scale(watts)}
            if model == _METER:
                self.set(model, scale | {"W": watts, "TotWhImp": drawn, "TotWhExp": fed})
            elif model == _INVERTER:
                self.set(model, scale | {"W": -watts, "TotWhAbs": drawn, "TotWhInj": fed})
            else:
                self.set(model, scale | {"W": -watts, "WH": fed})
        elif model in (_STORAGE, RATES_124.model) and self._capacity_kwh:
            energy_kwh = min(max(device.energy_kwh or 0, 0), self._capacity_kwh)
            percent = 100 * energy_kwh / self._capacity_kwh
            if model == _STORAGE:
                self.set(model, {"WHAvail": energy_kwh * 1000, "SoC": percent})
            else:
                self.set(model, {"ChaState": percent})

    def write(self, address: int, values: list[int]) -> ExcCodes | None:
        """The exception with which it refuses them, if it does."""
        self.device.reach()
        if (function := self._function) is None:
            return ExcCodes.ILLEGAL_ADDRESS
        first = address - self._base - self._offsets[function.model]
        span, block = slice(first, first + len(values)), self._blocks[function.model]
        if not _writable(function.model, function.writable).issuperset(range(first, span.stop)):
            return ExcCodes.ILLEGAL_ADDRESS
        self._refresh(function.model)
        before, block[span] = block[span], values
        try:
            watts = self._asked_watts(function)
        except ValueError:
            block[span] = before
            return ExcCodes.ILLEGAL_VALUE
        self.writes += 1
        if (power_kw := None if watts is None else -watts / 1000) != self.device.commanded_kw:
            self.changed_at = self.device.site.at
        self.device.command(power_kw, timedelta(seconds=self._control(function.timer) or 0))
        return None
