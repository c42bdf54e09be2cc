"""Settlement's copy of the readings: a row for each meter and UTC day, read as arrays.

A row's cells are 3 x 96 little-endian 64-bit integers: import and export in millionths of a kWh,
and a mark. That is 0 without a reading, and else 4 times the microsecond of issue, plus the
quality's number from 1. Readings may so come in any order, and the last issued one stands.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_domain.readings import GRID_METER, QUALITIES, Batch, Reading
from skerry_domain.slots import DAY, EPOCH, SLOT, floor_time, slots_between
from skerry_runtime.stores.store import Store, Table
from skerry_settlement.editions import current_edition
from skerry_settlement.whole_numbers import MICRO

_SLOTS = DAY // SLOT
_CELL = np.dtype("<i8")
_EMPTY = bytes(3 * _SLOTS * _CELL.itemsize)
# For more sites than this, reading the whole day is quicker than looking each one up.
_WORTH_LISTING = 2000


class MeterDay(NamedTuple):
    start: datetime
    site: str
    meter: str
    edition: int
    cells: bytes


METER_DAYS = Table("meter_days", MeterDay, key_fields=4)
_Key = tuple[datetime, str, str]


@dataclass(frozen=True, eq=False)
class Metered:
    """Arrays of [meters, quarter-hours]. Energy is in millionths of a kWh, and 0 where unknown."""

    drawn: Ints
    fed: Ints
    # An index into QUALITIES, or -1 without a reading.
    quality: Ints

    @property
    def is_known(self) -> Bools:
        return self.quality >= 0

    @property
    def energy_kwh(self) -> Floats:
        """[import and export, meters, quarter-hours], with NaN where there is no reading."""
        return np.where(self.is_known, np.array([self.drawn, self.fed]) / MICRO, np.nan)


@dataclass(frozen=True)
class Erased:
    """The sites without consent, and when a site last joined them."""

    sites: list[str]
    at: datetime


def _cells(rows: Sequence[bytes]) -> Ints:
    return np.frombuffer(bytearray().join(rows), _CELL).reshape(len(rows), 3, _SLOTS)


class Meters:
    def __init__(self, store: Store) -> None:
        self._store = store

    def _latest(
        self,
        community: str,
        start: datetime,
        end: datetime,
        edition: int | None,
        **equal: Collection[str],
    ) -> dict[_Key, bytes]:
        narrow = {name: some for name, some in equal.items() if len(some) <= _WORTH_LISTING}
        rows = self._store.select(METER_DAYS, community, floor_time(start, DAY), end, **narrow)
        rows.sort(key=lambda row: row.edition)
        return {row[:3]: row.cells for row in rows if edition is None or row.edition <= edition}

    def keep(self, community: str, batch: Batch, issued_at: datetime) -> Batch:
        """Returns the readings that were new or different."""
        if not len(batch):
            return batch
        day, column = np.divmod(batch.slot, _SLOTS)
        codes, row = np.unique(day * len(batch.meters) + batch.meter, return_inverse=True)
        places = [divmod(code, len(batch.meters)) for code in codes.tolist()]
        keys: list[_Key] = [
            (EPOCH + DAY * number, *batch.meters[meter]) for number, meter in places
        ]
        sites = {site for site, _ in batch.meters}
        known = self._latest(community, keys[0][0], keys[-1][0] + DAY, None, site=sites)
        cells = _cells([known.get(key, _EMPTY) for key in keys])

        issued = (issued_at - EPOCH) // timedelta(microseconds=1)
        old, new = cells[row, :, column], np.empty((len(batch), 3), np.int64)
        new[:, :2], new[:, 2] = np.rint(batch.energy_kwh.T * MICRO), issued * 4 + batch.quality + 1
        new = np.where(old[:, 2:] // 4 <= issued, new, old)
        cells[row, :, column] = new

        edition = current_edition(self._store, community)
        days = [
            MeterDay(*key, edition, own.tobytes()) for key, own in zip(keys, cells, strict=True)
        ]
        self._store.upsert(
            METER_DAYS, community, [day for day in days if day.cells != known.get(day[:3])]
        )
        change = new - old
        change[:, 2] %= 4
        return batch.take(np.flatnonzero(change.any(axis=1)))

    def read(
        self,
        community: str,
        meters: Sequence[tuple[str, str]],
        start: datetime,
        end: datetime,
        edition: int | None = None,
    ) -> Metered:
        """The meters are (site, meter). An edition gives the readings as they were then."""
        sites, names = {site for site, _ in meters}, {name for _, name in meters}
        known = self._latest(community, start, end, edition, site=sites, meter=names)
        cells = np.empty((3, len(meters), slots_between(start, end)), np.int64)
        day = floor_time(start, DAY)
        while day < end:
            first, last = max(day, start), min(day + DAY, end)
            own = _cells([known.get((day, *meter), _EMPTY) for meter in meters]).swapaxes(0, 1)
            taken = own[:, :, slots_between(day, first) : slots_between(day, last)]
            cells[:, :, slots_between(start, first) : slots_between(start, last)] = taken
            day += DAY
        return Metered(cells[0], cells[1], (cells[2] & 3) - 1)

    def readings(
        self,
        community: str,
        sites: Sequence[str],
        start: datetime,
        end: datetime,
        meter: str = GRID_METER,
    ) -> list[Reading]:
        """As rows in order of time. For many sites or days, use `read`."""
        metered = self.read(community, [(site, meter) for site in sites], start, end)
        return [
            Reading(
                start + SLOT * slot,
                sites[site],
                meter,
                int(metered.drawn[site, slot]) / MICRO,
                int(metered.fed[site, slot]) / MICRO,
                QUALITIES[metered.quality[site, slot]],
            )
            for slot, site in np.argwhere(metered.is_known.T).tolist()
        ]

    def erase_without_consent(self, fleet: Fleet, now: datetime) -> None:
        sites = fleet.portfolio.sites_without("keep")
        known = self._store.get(Erased, fleet.community) or Erased([], EPOCH)
        new = sites.difference(known.sites)
        for site in new:
            self._store.erase(METER_DAYS, fleet.community, site=site)
        if known.sites != sorted(sites):
            self._store.put(fleet.community, Erased(sorted(sites), now if new else known.at))

    def has_erased(self, community: str, since: datetime) -> bool:
        known = self._store.get(Erased, community)
        return known is not None and known.at >= since
