"""Readings for devices that keep no energy counters, from the power that they show."""

from datetime import datetime, timedelta

from skerry_domain.devices import Key
from skerry_domain.readings import ESTIMATED, Reading
from skerry_domain.slots import HOUR
from skerry_edge.metering import Count, Metering

_MOST_CYCLES_APART = 3.5


class Estimates:
    """A quarter-hour with a gap gets no reading: what the device did meanwhile is unknown."""

    def __init__(self, cycle: timedelta) -> None:
        self._cycle = cycle
        self._running: dict[Key, tuple[Count, Metering]] = {}

    def add(self, key: Key, at: datetime, power_kw: float) -> list[Reading]:
        """The power is read before a cycle's commands, so it has held since the last cycle."""
        last, metering = self._running.get(key, (None, None))
        if last and metering and timedelta(0) <= at - last.at <= self._cycle * _MOST_CYCLES_APART:
            energy_kwh = power_kw * ((at - last.at) / HOUR)
            drawn, fed = last.import_kwh + max(energy_kwh, 0), last.export_kwh - min(energy_kwh, 0)
        else:
            metering, drawn, fed = Metering(self._cycle, (), {}), 0, 0
        count = Count(*key, at, drawn, fed)
        self._running[key] = count, metering
        return [reading._replace(quality=ESTIMATED) for reading in metering.add(count)]
