"""GAIA's weekly and daily steps: the capacity that it pays to retain for a reserve product."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.modelled.times import Horizon
from skerry_domain.reserve.capacity import Direction
from skerry_domain.reserve.terms import Product
from skerry_domain.reserve.units import ReserveUnits
from skerry_domain.slots import DAY, SLOT, slot_starts, slots_between
from skerry_runtime.events import ReserveAward
from skerry_runtime.plant.reserve_contracts import free_of_lights
from skerry_runtime.stores.store import Store
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.posing import Posing
from skerry_scheduler.modelled.task import Auction

_TIME_LIMIT_SECONDS = 60
_GAP = 0.03


class Retention(NamedTuple):
    """What one site has set aside for one bid."""

    bid_id: str
    site: str
    direction: str
    start: datetime
    end: datetime
    power_kw: float


@dataclass(frozen=True)
class Retentions:
    """One community's."""

    retentions: list[Retention]


def release(store: Store, award: ReserveAward) -> None:
    """A bid that was turned down binds no later step."""
    if not award.awarded_mw and (kept := store.get(Retentions, award.community)):
        left = [one for one in kept.retentions if one.bid_id != award.bid_id]
        store.put(award.community, Retentions(left))


class Retained:
    def __init__(self, store: Store, posing: Posing) -> None:
        self._store, self._posing, self._fleet = store, posing, posing.inputs.fleet
        kept = store.get(Retentions, self._fleet.community) or Retentions([])
        self._all = [one for one in kept.retentions if one.end > posing.inputs.now]

    def power_kw(self, way: Direction, starts: Sequence[datetime]) -> Floats:
        """[the fleet's sites, quarter-hours]. A site whose assets are all silent has none."""
        power_kw = np.zeros((len(self._fleet.site_ids), len(starts)))
        answering = {site for site, _ in self._posing.states}
        for one in self._all:
            if one.direction == way and one.site in answering:
                is_on = [one.start <= start < one.end for start in starts]
                power_kw[self._fleet.site_index[one.site], is_on] += one.power_kw
        return power_kw

    def retain(self, bid_id: str, product: Product, start: datetime, end: datetime) -> None:
        """Decided once for each bid, on top of all that earlier bids have retained."""
        posing, fleet, way = self._posing, self._fleet, product.direction
        is_decided = any(one.bid_id == bid_id for one in self._all)
        if is_decided or product.period == "year" or not posing.rows:
            return
        outlook, rows = posing.inputs.outlook, posing.fleet_rows
        first = max(outlook.start, start - 2 * DAY)
        last = max(end, outlook.start + SLOT * outlook.slots)
        starts = slot_starts(first, last)
        task = posing.task(
            Horizon(first, slots_between(first, last), fleet.zone),
            {one: self.power_kw(one, starts)[rows] for one in Direction},
        )
        draw_kw = np.zeros((len(fleet.site_ids), len(starts)))
        draw_kw[rows] = [site.load_kw for site in task.sites[: len(rows)]]
        allowed_kw = ReserveUnits(fleet).allowed_kw(way, draw_kw, starts)
        allowed_kw[~free_of_lights(fleet, posing.inputs.lights, way, starts)] = 0
        auction = Auction(
            way,
            np.array([start <= one < end for one in starts]),
            float(product.price_per_mw(start, end)),
            np.vstack([allowed_kw[rows], np.zeros((len(task.sites) - len(rows), len(starts)))]),
            (product.max_mw or np.inf) * 1000,
        )
        answer = plan(replace(task, auctions=[auction], calm_slots=0), _TIME_LIMIT_SECONDS, _GAP)
        if answer.is_planned:
            self._all += [
                Retention(bid_id, fleet.site_ids[row], way.value, start, end, site.retained_kw[0])
                for row, site in zip(rows, answer.sites, strict=False)
            ]
            self._store.put(fleet.community, Retentions(self._all))
