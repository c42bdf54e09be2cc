"""Metered energy, one reading at a time or as columns."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.slots import EPOCH, SLOT

GRID_METER = "grid"
# What a site uses apart from its assets. Only histories have it; otherwise it is derived.
LOAD_METER = "load"

MEASURED = "measured"
# Spread over a longer interval whose total is known.
ESTIMATED = "estimated"
# Made up by ingest for a gap, until a real reading replaces it.
FILLED = "filled"
QUALITIES = (MEASURED, ESTIMATED, FILLED)


class Reading(NamedTuple):
    """The energy through one meter in one quarter-hour. Neither value is ever negative."""

    start: datetime
    site: str
    meter: str
    import_kwh: float
    export_kwh: float
    quality: str

    @property
    def net_kwh(self) -> float:
        return self.import_kwh - self.export_kwh


@dataclass(frozen=True, eq=False)
class Batch:
    """Readings in the order of their meters and then of time."""

    meters: Sequence[tuple[str, str]]
    meter: Ints  # index into meters
    slot: Ints  # quarter-hours since 1970
    quality: Ints  # index into QUALITIES
    energy_kwh: Floats  # [import and export, readings]

    @classmethod
    def of(cls, readings: Iterable[Reading]) -> Self:
        rows = sorted(readings, key=lambda one: (one.site, one.meter, one.start))
        meters: dict[tuple[str, str], int] = {}
        numbers = [
            (
                meters.setdefault((one.site, one.meter), len(meters)),
                (one.start - EPOCH) // SLOT,
                QUALITIES.index(one.quality),
            )
            for one in rows
        ]
        meter, slot, quality = np.array(numbers, np.int64).reshape(-1, 3).T
        energy_kwh = np.array([(one.import_kwh, one.export_kwh) for one in rows], float)
        return cls(list(meters), meter, slot, quality, energy_kwh.reshape(-1, 2).T)

    def __len__(self) -> int:
        return len(self.slot)

    def take(self, which: Bools | Ints) -> Self:
        columns = self.meter[which], self.slot[which], self.quality[which]
        return type(self)(self.meters, *columns, self.energy_kwh[:, which])

    def of_meter(self, name: str) -> Self:
        return self.take(np.array([meter == name for _, meter in self.meters], bool)[self.meter])

    def without_sites(self, sites: Collection[str]) -> Self:
        if not sites:
            return self
        return self.take(np.array([site not in sites for site, _ in self.meters], bool)[self.meter])

    def within(self, spans: Iterable[tuple[datetime, datetime]]) -> Self:
        """The readings that start in any of the spans."""
        starts, inside = self.slot * SLOT.seconds, np.zeros(len(self), bool)
        for start, end in spans:
            inside |= (start.timestamp() <= starts) & (starts < end.timestamp())
        return self.take(inside)

    @property
    def span(self) -> tuple[datetime, datetime]:
        """The first reading's start and the last one's end."""
        return EPOCH + SLOT * int(self.slot.min()), EPOCH + SLOT * (int(self.slot.max()) + 1)

    def runs(self) -> list[tuple[int, int]]:
        """Where each run of one meter's consecutive readings of one quality starts and ends."""
        if not len(self):
            return []
        meter, slot, quality = self.meter, self.slot, self.quality
        breaks = (
            (meter[1:] != meter[:-1]) | (slot[1:] != slot[:-1] + 1) | (quality[1:] != quality[:-1])
        )
        return list(pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(self)]))

    def rows(self) -> Iterator[Reading]:
        slots = self.slot.tolist()
        starts = {slot: EPOCH + SLOT * slot for slot in set(slots)}
        columns = self.meter.tolist(), self.quality.tolist(), *self.energy_kwh.tolist()
        for slot, meter, quality, drawn, fed in zip(slots, *columns, strict=True):
            site, name = self.meters[meter]
            yield Reading(starts[slot], site, name, drawn, fed, QUALITIES[quality])
