"""The functions of models 123, 124 and 704 that limit or set a device's power.

SunSpec counts generation as positive, and so do the watts here.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import ClassVar

from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.driver import (
    COMMANDS,
    DEADBAND_W,
    READ_BACK_WITHIN,
    Terms,
    WriteBudget,
    is_due,
)
from skerry_edge.drivers.modbus import RefusedError
from skerry_edge.drivers.sunspec_map import SunSpecMap
from skerry_runtime.plant.sunspec import WATTS, layout

_CHANGES_PER_HOUR = 180
_BOTH_RATES = 0b11
_FROM_GRID = 1

Values = dict[str, float]


def max_watts(registers: SunSpecMap) -> float | None:
    """`WMax`, which percentages are of, or else the nameplate's rating."""
    for model, names in ((702, ["WMax", "WMaxRtg"]), (121, ["WMax"]), (120, ["WRtg"])):
        if model in registers.models and (found := [*filter(None, registers.read(model, names))]):
            return found[0]
    return None


class Control(ABC):
    """Writes only what differs, reads it back, and keeps the revert timer going."""

    model: ClassVar[int]
    switch: ClassVar[str]
    timer: ClassVar[str]
    # The points that carry the power. A device must implement one of them.
    carriers: ClassVar[tuple[str, ...]]
    others: ClassVar[tuple[str, ...]] = ()
    # Set where the device allows it, as the timer is.
    settings: ClassVar[Values] = {}

    def __init__(self, registers: SunSpecMap, terms: Terms) -> None:
        self._registers, self._terms, self._shape = registers, terms, layout(self.model)
        self._names = self.switch, self.timer, *self.carriers, *self.others, *self.settings
        self._budget = WriteBudget(terms.max_changes_per_hour or _CHANGES_PER_HOUR)
        self._fixed: set[str] = set()
        self._refreshed_at: datetime | None = None
        # The last write's time, the block that it was scaled by and its values, until read back.
        self._unverified: tuple[datetime, list[int], Values] | None = None
        self.is_on, self.reverts = False, False

    def is_offered(self) -> bool:
        if self.model not in self._registers.models:
            return False
        switch, *carriers = self._registers.read(self.model, [self.switch, *self.carriers])
        return switch is not None and any(one is not None for one in carriers)

    @abstractmethod
    def _on(self, block: list[int], watts: float) -> tuple[Values, float]:
        """The points to write, in order, and what one watt is in the carriers' unit."""

    def _off(self) -> Values:
        return {self.switch: 0}

    def _settings(self, block: list[int], watts: float) -> Values:
        return self.settings | {self.timer: self._terms.revert.total_seconds()}

    def _base_watts(self) -> float:
        if (watts := max_watts(self._registers)) is None:
            raise UnavailableError("WMax is not implemented")
        return watts

    def set(self, watts: float | None, is_pressing: bool) -> bool:
        """False if the change must wait for the write budget."""
        block, now = self._registers.block(self.model, self._names), self._terms.clock.now()
        self.is_on = bool(self._shape.read(block, self.switch))
        if watts is None:
            if self.is_on:
                self._write(now, block, self._off(), {})
                self.is_on = False
            return True
        wanted, per_watt = self._on(block, watts)
        changed = self._differing(block, wanted, DEADBAND_W * per_watt)
        # Stopping is never put off.
        is_allowed = not changed or self._budget.allows(now, is_pressing or watts == 0)
        if not is_allowed and not self.is_on:
            return False
        if not is_allowed:
            wanted, changed = {name: self._shape.read(block, name) or 0 for name in wanted}, []
        settings = self._write_settings(block, self._settings(block, watts))
        seconds = settings.get(self.timer) or self._shape.read(block, self.timer) or 0
        self.reverts = seconds > 0
        # The old timer may be running out, whoever started it.
        if self.timer in settings or (
            self.reverts and is_due(self._refreshed_at, now, timedelta(seconds=seconds / 2))
        ):
            self._write(now, block, wanted, settings)
            self._refreshed_at = now
        elif changed or settings:
            self._write(now, block, self._enough(wanted, changed), settings)
        self.is_on = True
        return is_allowed

    def _enough(self, wanted: Values, changed: Sequence[str]) -> Values:
        """Some devices take a new value only when the switch is written again."""
        return wanted

    def _differing(self, block: list[int], wanted: Values, deadband: float) -> list[str]:
        def differs(name: str) -> bool:
            if (old := self._shape.read(block, name)) is None:
                return True
            # Under half a count, the same registers would be written again.
            least = max(deadband, self._shape.step(block, name) / 2) if name in self.carriers else 0
            return abs(old - wanted[name]) > least

        return list(filter(differs, wanted))

    def _write_settings(self, block: list[int], settings: Values) -> Values:
        written = {}
        for name, value in settings.items():
            if name not in self._fixed and self._shape.read(block, name) not in (None, value):
                try:
                    self._registers.write(self.model, block, {name: value})
                    written[name] = value
                except RefusedError:
                    self._fixed.add(name)
        return written

    def _write(self, now: datetime, block: list[int], values: Values, settings: Values) -> None:
        # A write that fails may still have arrived.
        self.is_on = True
        self._registers.write(self.model, block, values)
        earlier = self._unverified[2] if self._unverified else {}
        waiting = {name: earlier[name] for name in (self.timer, *self.settings) if name in earlier}
        self._unverified = now, block, waiting | settings | values

    def verify(self) -> None:
        """Read-back waits for the next measurement, so that it holds up no other device's write."""
        if self._unverified is None:
            return
        (written_at, block, values), now = self._unverified, self._terms.clock.now()
        missed = self._registers.not_taken(self.model, block, values)
        if missed and not is_due(written_at, now, READ_BACK_WITHIN):
            return
        self._unverified = None
        self._fixed.update(name for name in missed if name in (self.timer, *self.settings))
        missed = [name for name in missed if name not in self._fixed]
        if not missed:
            COMMANDS.inc()
            return
        self._refreshed_at = None
        # After so long, the timer has rightly undone it.
        if not is_due(written_at, now, self._terms.revert):
            raise UnavailableError(f"did not take {missed[0]} = {values[missed[0]]:g}")


class _Limit(Control):
    carriers = ("WMaxLimPct",)

    def _on(self, block: list[int], watts: float) -> tuple[Values, float]:
        per_watt = 100 / self._base_watts()
        return {"WMaxLimPct": min(max(watts * per_watt, 0), 100), self.switch: 1}, per_watt


class Limit123(_Limit):
    model, switch, timer = 123, "WMaxLim_Ena", "WMaxLimPct_RvrtTms"
    # The window is a random delay.
    settings: ClassVar[Values] = {"WMaxLimPct_WinTms": 0}


class Limit704(_Limit):
    model, switch, timer = 704, "WMaxLimPctEna", "WMaxLimPctRvrtTms"
    settings: ClassVar[Values] = {"WMaxLimPctEnaRvrt": 0}

    def _enough(self, wanted: Values, changed: Sequence[str]) -> Values:
        return {name: wanted[name] for name in changed}


class Power704(Control):
    model, switch, timer = 704, "WSetEna", "WSetRvrtTms"
    carriers, others = ("WSet", "WSetPct"), ("WSetMod",)
    settings: ClassVar[Values] = {"WSetEnaRvrt": 0}

    def _on(self, block: list[int], watts: float) -> tuple[Values, float]:
        if self._shape.read(block, "WSet") is not None:
            # Neighbours, so they go in one request.
            return {"WSetEna": 1, "WSetMod": WATTS, "WSet": watts}, 1
        per_watt = 100 / self._base_watts()
        percent = min(max(watts * per_watt, -100), 100)
        return {"WSetPct": percent, "WSetEna": 1, "WSetMod": 0}, per_watt

    def _enough(self, wanted: Values, changed: Sequence[str]) -> Values:
        return wanted if self.switch in changed else {name: wanted[name] for name in changed}


class Rates124(Control):
    """The battery stays between -OutWRte and InWRte, so a window of no width sets its power."""

    model, switch, timer = 124, "StorCtl_Mod", "InOutWRte_RvrtTms"
    carriers, others = ("InWRte", "OutWRte"), ("WChaMax",)
    settings: ClassVar[Values] = {"InOutWRte_WinTms": 0, "ChaGriSet": _FROM_GRID}

    def _on(self, block: list[int], watts: float) -> tuple[Values, float]:
        if not (base_watts := self._shape.read(block, "WChaMax")):
            raise UnavailableError("WChaMax is 0 or not implemented")
        per_watt = 100 / base_watts
        percent = min(max(-watts * per_watt, -100), 100)
        rates = [("OutWRte", -percent), ("InWRte", percent)]
        # Devices refuse a window whose ends cross, so the end that widens it goes first.
        if percent > (self._shape.read(block, "InWRte") or 0):
            rates.reverse()
        return dict(rates) | {self.switch: _BOTH_RATES}, per_watt

    def _off(self) -> Values:
        return {self.switch: 0, "OutWRte": 100, "InWRte": 100}

    def _settings(self, block: list[int], watts: float) -> Values:
        settings = super()._settings(block, watts)
        if watts >= 0:
            del settings["ChaGriSet"]
        return settings


LIMITS: tuple[type[Control], ...] = (Limit704, Limit123)
POWERS: tuple[type[Control], ...] = (Power704, Rates124)
