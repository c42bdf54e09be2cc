"""A relay, heat pump, charger or meter that a register map describes."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from skerry_domain.devices import Measurement
from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.driver import (
    COMMANDS,
    DEADBAND_W,
    READ_BACK_WITHIN,
    Terms,
    WriteBudget,
    is_due,
)
from skerry_edge.drivers.map_file import Commanding, DeviceMap, Place, Power, Reading, Setting
from skerry_edge.drivers.modbus import Unit
from skerry_edge.drivers.wires import Function

_CHANGES_PER_HOUR = 60
# Relays and compressors wear with every switching.
_STEPS_PER_HOUR = 6
# A plan's rounding must not cost a whole step.
_TOLERANCE_KW = DEADBAND_W / 1000


class _Write(NamedTuple):
    place: Setting | Power
    registers: list[int]


def _writes(settings: Sequence[Setting]) -> list[_Write]:
    return [_Write(one, one.encode(one.value)) for one in settings]


def _fetch(unit: Unit, place: Place) -> list[int]:
    return unit.read(place.address, place.size, place.table)


def read_value(unit: Unit, reading: Reading | None) -> float | None:
    return None if reading is None else reading.value_of(_fetch(unit, reading))


def read_power_kw(unit: Unit, described: DeviceMap) -> float:
    """Without a measurement, the power of the step that the device is at."""
    if described.read.power_kw is not None:
        if (power_kw := read_value(unit, described.read.power_kw)) is None:
            raise UnavailableError("power_kw has no value")
        return power_kw
    for step in described.command.steps if described.command else ():
        if all(_fetch(unit, place) == wanted for place, wanted in _writes(step.set)):
            return step.power_kw
    raise UnavailableError("is at none of its map's steps")


class MappedDevice:
    def __init__(self, unit: Unit, described: DeviceMap, terms: Terms) -> None:
        self._unit, self._map, self._terms = unit, described, terms
        rules = described.command
        usual = _STEPS_PER_HOUR if rules and rules.steps else _CHANGES_PER_HOUR
        self._budget = WriteBudget(terms.max_changes_per_hour or usual)
        least_kw, most_kw = rules.range_kw if rules else (terms.least_kw, terms.most_kw)
        self._range_kw = max(least_kw, terms.least_kw), min(most_kw, terms.most_kw)
        # None until the first command: an earlier process may have left one behind.
        self._is_taken: bool | None = None
        # By place, for those that cannot be read.
        self._last_written: dict[tuple[str, int], list[int]] = {}
        self._unverified: tuple[datetime, list[_Write]] | None = None
        self._fed_at: datetime | None = None

    def measure(self) -> Measurement:
        self._verify()
        unit, read, terms = self._unit, self._map.read, self._terms
        power_kw, energy_kwh = read_power_kw(unit, self._map), None
        if read.level_percent is not None and terms.full_kwh is not None:
            if (percent := read_value(unit, read.level_percent)) is None:
                raise UnavailableError("level_percent has no value")
            # A tank can be colder than usable, or hotter than its setting.
            energy_kwh = terms.full_kwh * min(max(percent, 0), 100) / 100
        drawn = fed = None
        if read.import_kwh or read.export_kwh:
            # A map without one of the counters says that no energy flows that way.
            drawn, fed = (
                read_value(unit, one) if one else 0 for one in (read.import_kwh, read.export_kwh)
            )
        is_narrower = self._range_kw != (terms.least_kw, terms.most_kw)
        return Measurement(
            power_kw, drawn, fed, energy_kwh, self._range_kw if is_narrower else None
        )

    def command(self, power_kw: float | None, is_pressing: bool = False) -> bool:
        if (rules := self._map.command) is None:
            raise TypeError("the map has no commands")
        now = self._terms.clock.now()
        if power_kw is None:
            # Once let go, it is its owner's to set.
            if self._is_taken is not False:
                self._write(now, self._differing(_writes(rules.release)))
            self._is_taken, self._fed_at = False, None
            return True
        power_kw, wanted = self._nearest(rules, power_kw)
        changes = self._differing(_writes(rules.take) + wanted)
        is_allowed = not changes or self._budget.allows(now, is_pressing or power_kw == 0)
        if is_allowed:
            self._is_taken = True
            self._write(now, changes)
        if self._is_taken and (watchdog := rules.watchdog):
            # The next chance is a cycle away.
            period = timedelta(seconds=watchdog.every_seconds) - self._terms.cycle
            if is_due(self._fed_at, now, period):
                self._write(now, _writes([watchdog]))
                self._fed_at = now
        return is_allowed

    def hand_back(self) -> None:
        if self._is_taken:
            self.command(None)

    def _nearest(self, rules: Commanding, wanted_kw: float) -> tuple[float, list[_Write]]:
        """The power nearest to what is wanted that is no farther from 0, and how to set it."""
        wanted_kw = min(max(wanted_kw, self._range_kw[0]), self._range_kw[1])
        if (power := rules.power) is None:
            low_kw, high_kw = min(wanted_kw - _TOLERANCE_KW, 0), max(wanted_kw + _TOLERANCE_KW, 0)
            within = [step for step in rules.steps if low_kw <= step.power_kw <= high_kw]
            step = max(within, key=lambda one: abs(one.power_kw))
            return step.power_kw, _writes(step.set)
        if abs(wanted_kw) < power.off_below_kw - _TOLERANCE_KW:
            wanted_kw = 0
        raw = power.raw_of(wanted_kw)
        if not power.type.startswith("float"):
            counts = [math.floor(raw), math.ceil(raw)]
            counts.sort(key=lambda count: abs(count * power.scale + power.offset))
            is_near = abs((round(raw) - raw) * power.scale) <= _TOLERANCE_KW
            raw = round(raw) if is_near else counts[0]
        return wanted_kw, [_Write(power, power.encode(raw))]

    def _differing(self, writes: list[_Write]) -> list[_Write]:
        def differs(write: _Write) -> bool:
            place, wanted = write
            if place.read_back:
                held = _fetch(self._unit, place)
            elif (held := self._last_written.get((place.table, place.address), [])) == []:
                return True
            if not isinstance(place, Power) or held == wanted:
                return held != wanted
            change_kw = (place.decode(held) - place.decode(wanted)) * place.scale
            return not abs(change_kw) <= _TOLERANCE_KW

        return list(filter(differs, writes))

    def _write(self, now: datetime, writes: list[_Write]) -> None:
        for place, registers in writes:
            lone = (
                Function.WRITE_COIL if place.table == "coil" else Function(self._map.write_function)
            )
            self._unit.write(
                place.address, registers, Function.WRITE_REGISTERS if place.size > 1 else lone
            )
            self._last_written[place.table, place.address] = registers
        if checked := [one for one in writes if one.place.read_back]:
            self._unverified = now, checked

    def _verify(self) -> None:
        if self._unverified is None:
            return
        written_at, writes = self._unverified
        missed = self._differing(writes)
        if missed and not is_due(written_at, self._terms.clock.now(), READ_BACK_WITHIN):
            return
        self._unverified = None
        if missed:
            place, registers = missed[0]
            what = f"{place.decode(registers):g} at {place.table} {place.address}"
            raise UnavailableError(f"did not take {what}")
        COMMANDS.inc()
