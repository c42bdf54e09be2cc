"""A simulated device's SunSpec registers."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cache

from skerry_runtime import sunspec
from skerry_runtime.sunspec import COMMON, CONTROLS, INVERTER, METER, RATINGS, STORAGE, layout
from skerry_twin.physics import (
    SimulatedDevice,
    SimulatedGenerator,
    SimulatedModelled,
    SimulatedPv,
    SimulatedStorage,
)

BASE = sunspec.BASE_ADDRESSES[0]


def _scale(largest: float) -> int:
    """The finest scale factor, from 0 up, under which a value fits a signed register."""
    return max(math.ceil(math.log10(max(abs(largest), 1) / 32_000)), 0)


@cache
def _writable(function: str) -> frozenset[int]:
    """The offsets in the controls' model that belong to one function and take writes."""
    return frozenset(
        point.offset + place
        for name, point in layout(CONTROLS).points.items()
        if name.startswith(function) and point.writable
        for place in range(point.size)
    )


class Registers:
    def __init__(self, device: SimulatedDevice, serial: str) -> None:
        self.device, self.writes = device, 0
        # When a write last changed what the device is to do.
        self.changed_at: datetime | None = None
        self._blocks: dict[int, list[int]] = {}
        self._set(COMMON, {"Mn": "Skerry", "Md": type(device).__name__, "SN": serial})
        if isinstance(device, SimulatedPv):
            self._add_inverter(device.spec.peak_kw, "WMaxLimPct", {"WMaxLimPct_SF": -2})
        elif isinstance(device, SimulatedGenerator):
            self._add_inverter(device.spec.rated_kw, "WSet", {"WSet_SF": 0, "WSetMod": 0})
        elif isinstance(device, SimulatedModelled):
            self._add_inverter(device.spec.rating_kw, "WSet", {"WSet_SF": 0, "WSetMod": 0})
            if device.spec.full_kwh is not None:
                self._add_storage(device.spec.full_kwh)
        elif isinstance(device, SimulatedStorage):
            spec = device.spec
            rating_kw = max(spec.max_charge_kw, spec.max_discharge_kw)
            self._add_inverter(rating_kw, "WSet", {"WSet_SF": 0, "WSetMod": 0})
            self._add_storage(spec.capacity_kwh)
        else:
            self._set(METER, {"TotWh_SF": 0})
        self._offsets, self.size = {}, len(sunspec.MARKER)
        for model, block in self._blocks.items():
            self._offsets[model] = self.size
            self.size += len(block)
        self.size += 2

    def _set(self, model: int, values: Mapping[str, float | str]) -> None:
        if model not in self._blocks:
            self._blocks[model] = layout(model).blank()
        layout(model).write(self._blocks[model], values)

    def _add_inverter(self, rating_kw: float, function: str, settings: dict[str, float]) -> None:
        self._function, self._rating_w = function, rating_kw * 1000
        self._set(INVERTER, {"ACType": 0, "St": 1, "InvSt": 3, "ConnSt": 1, "TotWh_SF": 0})
        watts = self._rating_w
        self._set(RATINGS, {"W_SF": _scale(watts), "WMaxRtg": watts, "WMax": watts})
        switches = {f"{function}{suffix}": 0 for suffix in ("", "Ena", "EnaRvrt", "RvrtTms")}
        self._set(CONTROLS, settings | switches)

    def _add_storage(self, capacity_kwh: float) -> None:
        self._capacity_kwh, capacity_wh = capacity_kwh, capacity_kwh * 1000
        self._set(STORAGE, {"WH_SF": _scale(capacity_wh), "Pct_SF": -2, "WHRtg": capacity_wh})

    def control(self, name: str) -> float | None:
        return layout(CONTROLS).read(self._blocks[CONTROLS], name)

    def read(self, address: int, count: int) -> list[int] | None:
        """Registers as of now. None if any of them lies outside the map."""
        first = address - BASE
        if first < 0 or first + count > self.size:
            return None
        self.device.reach()
        found = sunspec.MARKER[first : first + count]
        for model, block in self._blocks.items():
            offset = self._offsets[model]
            if offset < first + count and first < offset + len(block):
                self.refresh(model)
                found += block[max(first - offset, 0) : first + count - offset]
        ending = [sunspec.END_OF_MODELS, 0][max(first + 2 - self.size, 0) :]
        return found + ending[: count - len(found)]

    def refresh(self, model: int) -> None:
        """Bring one model's registers up to the device's state."""
        device = self.device
        if model == CONTROLS and device.commanded_kw is None:
            self._set(CONTROLS, {f"{self._function}Ena": 0})
        elif model in (METER, INVERTER):
            watts = device.measure().power_kw * 1000
            drawn, fed = device.import_kwh * 1000, device.export_kwh * 1000
            # The scale factor follows the value, as it does on some real devices.
            scale = {"W_SF": _scale(watts)}
            if model == METER:
                self._set(METER, scale | {"W": watts, "TotWhImp": drawn, "TotWhExp": fed})
            else:
                self._set(INVERTER, scale | {"W": -watts, "TotWhAbs": drawn, "TotWhInj": fed})
        elif model == STORAGE and device.energy_kwh is not None:
            energy_kwh = min(max(device.energy_kwh, 0), self._capacity_kwh)
            percent = 100 * energy_kwh / self._capacity_kwh
            self._set(STORAGE, {"WHAvail": energy_kwh * 1000, "SoC": percent})

    def write(self, address: int, values: list[int]) -> bool:
        """False if any of the registers cannot be written."""
        self.device.reach()
        if CONTROLS not in self._blocks:
            return False
        first, function = address - BASE - self._offsets[CONTROLS], self._function
        if not _writable(function).issuperset(range(first, first + len(values))):
            return False
        self.refresh(CONTROLS)
        self._blocks[CONTROLS][first : first + len(values)] = values
        self.writes += 1
        if (power_kw := self._commanded_kw()) != self.device.commanded_kw:
            self.changed_at = self.device.site.at
        self.device.command(power_kw, timedelta(seconds=self.control(f"{function}RvrtTms") or 0))
        return True

    def _commanded_kw(self) -> float | None:
        if self.control(f"{self._function}Ena") != 1:
            return None
        if self._function == "WSet" and self.control("WSetMod") == sunspec.WATTS:
            return -(self.control("WSet") or 0) / 1000
        percent = self.control("WSetPct" if self._function == "WSet" else "WMaxLimPct")
        return -(percent or 0) / 100 * self._rating_w / 1000
