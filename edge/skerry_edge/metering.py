"""Turns running counters into a reading for each quarter-hour."""

import logging
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from math import inf
from typing import NamedTuple

from skerry_domain.readings import ESTIMATED, MEASURED, Reading
from skerry_domain.slots import HOUR, SLOT, floor_time

log = logging.getLogger(__name__)

# The coarsest counters step by this much.
_STEP_KWH = 1


class Count(NamedTuple):
    """A meter's counters at one moment."""

    site: str
    meter: str
    at: datetime
    import_kwh: float
    export_kwh: float
    estimated: bool = False


class Metering:
    def __init__(
        self, cycle: timedelta, marks: Iterable[Count], most_kw: Mapping[tuple[str, str], float]
    ) -> None:
        """A counter that rises faster than its meter's `most_kw` has jumped."""
        self._most_kw = most_kw
        self._longest_gap = cycle * 1.5 + timedelta(seconds=30)
        # The counters at the start of each meter's open quarter-hour.
        self.marks = {mark[:2]: mark for mark in marks}
        self._latest = dict(self.marks)
        self._strayed_at: dict[tuple[str, str], datetime] = {}

    def add(self, count: Count) -> list[Reading]:
        """The readings that a count completes."""
        key, slot = count[:2], _slot_of(count.at)
        last = self._latest.get(key)
        if last is not None and count.at <= last.at:
            return []
        if last and not self._follows(last, count):
            # A counter may read 0 on waking. Only one that stays off its course has been reset.
            if count.at - self._strayed_at.setdefault(key, count.at) < SLOT:
                return []
            log.warning("a counter was reset", extra={"site": count.site, "meter": count.meter})
            self.marks.pop(key, None)
            last = None
        self._strayed_at.pop(key, None)
        self._latest[key] = count
        if last is None:
            if count.at == slot:
                self.marks[key] = count
            return []
        readings = []
        for back in reversed(range(-((last.at - slot) // SLOT))):
            mark, before = self._between(last, count, slot - SLOT * back), self.marks.get(key)
            self.marks[key] = mark
            if before is not None:
                readings.append(_reading(before, mark))
        return readings

    def _follows(self, last: Count, count: Count) -> bool:
        drawn, fed = count.import_kwh - last.import_kwh, count.export_kwh - last.export_kwh
        most = self._most_kw.get(count[:2], inf) * ((count.at - last.at) / HOUR) + _STEP_KWH
        return 0 <= drawn <= most and 0 <= fed <= most

    def _between(self, first: Count, second: Count, at: datetime) -> Count:
        if at == second.at:
            return second
        gap = second.at - first.at
        share = (at - first.at) / gap
        return first._replace(
            at=at,
            import_kwh=first.import_kwh + share * (second.import_kwh - first.import_kwh),
            export_kwh=first.export_kwh + share * (second.export_kwh - first.export_kwh),
            estimated=second.estimated
            or min(at - first.at, second.at - at) > self._longest_gap / 2,
        )


# All of a cycle's counts have the same time.
_slot_of = lru_cache(1)(floor_time)


def _reading(start: Count, end: Count) -> Reading:
    return Reading(
        start.at,
        start.site,
        start.meter,
        round(end.import_kwh - start.import_kwh, 6),
        round(end.export_kwh - start.export_kwh, 6),
        ESTIMATED if start.estimated or end.estimated else MEASURED,
    )
