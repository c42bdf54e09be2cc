"""Keeps each site's hourly load for six weeks, and publishes segments and changes from it."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet, align
from skerry_domain.readings import GRID_METER, LOAD_METER, Batch
from skerry_domain.slots import DAY, EPOCH, SLOT, SLOT_HOURS, day_bounds, slot_starts
from skerry_ingest.behaviour import EARLIER_DAYS, FEWEST_DAYS, RECENT_DAYS, lasting_changes, segment
from skerry_runtime.avro import Matrix
from skerry_runtime.events import BehaviourChange, Segments, SiteSegment, day_key
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import READINGS

_DAYS = RECENT_DAYS + EARLIER_DAYS
_READINGS_PER_TURN = 200_000
_SLOTS_PER_READ = 4
_BULK_SLOTS = 8
_LULL = timedelta(seconds=10)


@dataclass(frozen=True)
class Progress:
    """A community's newest day with readings, and the days that are still to be summed up."""

    newest: date
    waiting: list[date]


@dataclass(frozen=True, eq=False)
class DailyLoad:
    """Mean power in each local hour of one day."""

    community: str
    day: date
    sites: list[str]
    load_kw: Matrix


class Segmenting:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self._quiet_from: dict[str, datetime] = {}

    def on_stored(self, fleet: Fleet, batch: Batch) -> None:
        first, last = (
            (EPOCH + SLOT * int(slot)).astimezone(fleet.zone).date()
            for slot in (batch.slot.min(), batch.slot.max())
        )
        if len(batch) > _BULK_SLOTS * len(np.unique(batch.meter)):
            # More of an import is likely to follow, and should not wait for work that it undoes.
            self._quiet_from[fleet.community] = self._context.clock.now() + _LULL
        known = self._store.get(Progress, fleet.community) or Progress(last, [])
        newest = max(last, known.newest)
        oldest = newest - DAY * _DAYS
        days = {last - DAY * back for back in range((last - max(first, oldest)).days + 1)}
        progress = Progress(newest, sorted(day for day in {*known.waiting, *days} if day >= oldest))
        if progress != known:
            self._store.put(fleet.community, progress)

    def forget(self, fleet: Fleet, sites: frozenset[str]) -> None:
        published = self._store.get(Segments, fleet.community)
        for kept in self._store.all(DailyLoad):
            if kept.community == fleet.community and not sites.isdisjoint(kept.sites):
                names = [site for site in kept.sites if site not in sites]
                rest = DailyLoad(
                    kept.community, kept.day, names, align(kept.load_kw, kept.sites, names)
                )
                self._store.put(day_key(kept.community, kept.day), rest)
        if published and any(one.site in sites for one in published.sites):
            self._publish(fleet, published.last_day)

    def work(self, fleet: Fleet) -> None:
        """Sum up some of the days that have ended. Readings wait meanwhile, so a turn is short."""
        progress, now = self._store.get(Progress, fleet.community), self._context.clock.now()
        if progress is None or now < self._quiet_from.get(fleet.community, now):
            return
        today = now.astimezone(fleet.zone).date()
        ended = [day for day in progress.waiting if day < today]
        turn = ended[: max(_READINGS_PER_TURN // (96 * len(fleet.meters)), 1)]
        for day in turn:
            summed = DailyLoad(fleet.community, day, fleet.site_ids, self._load_kw(fleet, day))
            self._store.put(day_key(fleet.community, day), summed)
        if turn:
            waiting = progress.waiting[len(turn) :]
            self._store.put(fleet.community, Progress(progress.newest, waiting))
        if turn and turn == ended:
            last_day, known = (
                min(progress.newest, today - DAY),
                self._store.get(Segments, fleet.community),
            )
            # Each week, and at once when the past has changed.
            if known is None or turn != [last_day] or (last_day - known.last_day).days >= 7:
                self._publish(fleet, last_day)

    def _load_kw(self, fleet: Fleet, day: date) -> Floats:
        starts = slot_starts(*day_bounds(day, fleet.zone))
        column = {start: index for index, start in enumerate(starts)}
        net_kwh = np.full((len(fleet.meters) + 1, len(starts)), np.nan)
        for start in starts[::_SLOTS_PER_READ]:
            for one in self._store.select(
                READINGS, fleet.community, start, start + SLOT * _SLOTS_PER_READ
            ):
                if one.start in column:
                    net_kwh[fleet.meter_index.get(one[1:3], -1), column[one.start]] = one.net_kwh
        load_kwh = np.empty((len(fleet.site_ids), len(starts)))
        for row, site in enumerate(fleet.portfolio.sites):
            names = [LOAD_METER, GRID_METER, *(asset.id for asset in site.assets)]
            own, grid, *assets = net_kwh[[fleet.meter_index[site.id, name] for name in names]]
            load_kwh[row] = np.where(np.isnan(own), grid - sum(assets), own)
        hours = np.array([start.astimezone(fleet.zone).hour for start in starts])
        in_hour, is_known = hours[:, None] == np.arange(24), ~np.isnan(load_kwh)
        known_hours = is_known.astype(float) @ in_hour * SLOT_HOURS
        load_kw: Floats = (
            np.nan_to_num(load_kwh) @ in_hour / np.where(known_hours, known_hours, np.nan)
        )
        return load_kw

    def _publish(self, fleet: Fleet, last_day: date) -> None:
        load_kw = np.full((len(fleet.site_ids), _DAYS, 24), np.nan)
        for kept in self._store.all(DailyLoad):
            if kept.community != fleet.community:
                continue
            if (age := (last_day - kept.day).days) >= _DAYS:
                self._store.delete(DailyLoad, day_key(kept.community, kept.day))
            elif age >= 0 and kept.sites:
                load_kw[:, -1 - age] = align(kept.load_kw, kept.sites, fleet.site_ids)
        is_whole = ~np.isnan(load_kw.sum(axis=2))
        sites = np.flatnonzero(is_whole.sum(axis=1) >= FEWEST_DAYS).tolist()
        listed = []
        if sites:
            profiles_kw = np.array([np.nanmean(load_kw[site], axis=0) for site in sites])
            listed = [
                SiteSegment(
                    fleet.site_ids[site], int(own), int(group), float(day.sum()), int(day.argmax())
                )
                for site, own, group, day in zip(
                    sites, *segment(profiles_kw), profiles_kw, strict=True
                )
            ]
        is_known = self._store.get(Segments, fleet.community) is not None
        if listed or is_known:
            changes = [
                BehaviourChange(fleet.site_ids[at], *how)
                for at, how in lasting_changes(load_kw).items()
            ]
            event = Segments(fleet.community, self._context.clock.now(), last_day, listed, changes)
            self._store.put(fleet.community, event)
            self._context.bus.publish(event)
