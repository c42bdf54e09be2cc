"""A community's pools, and their flexibility forecast. A pool is one section's assets of a kind."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, SLOT_HOURS, slot_starts
from skerry_runtime.events import Flexibility, PoolFlexibility
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_runtime.plant.outlook import Outlook
from skerry_runtime.plant.virtual_storage import Losses, VirtualStorage
from skerry_vess.cost_curves import cost_curves
from skerry_vess.pooling import Members, Pool, technical_costs

PV = "pv"
_LONG_TERM_SLOTS = 16


class Pools:
    def __init__(
        self,
        fleet: Fleet,
        outlook: Outlook,
        measured: Snapshot,
        derated_kw: tuple[Floats, Floats],
        now: datetime,
    ) -> None:
        self.fleet, self.outlook, self._now = fleet, outlook, now
        self.energy_kwh = measured.energy_at_slot_start_kwh(fleet.storages, now)
        self.usage_kw = fleet.usage_kw(
            slot_starts(outlook.start, outlook.start + SLOT * outlook.slots)
        )
        low_kw, high_kw = self._limits_kw(derated_kw)
        is_known = np.isin(fleet.storage_site, outlook.sites)
        is_known &= ~np.isnan(self.energy_kwh + measured.draw_kw[fleet.storage_site])

        listed: dict[tuple[str, str], list[int]] = defaultdict(list)
        kinds = [
            (site.section, one.kind) for site in fleet.portfolio.sites for one in site.storages
        ]
        for index, key in enumerate(kinds):
            listed[key].append(index)
        self._listed = {key: np.array(indices) for key, indices in listed.items()}
        self.members: dict[tuple[str, str], Ints] = {
            key: at[is_known[at]] for key, at in self._listed.items() if is_known[at].any()
        }
        self.pools = {
            key: Pool(
                Members(
                    fleet.storages.take(at),
                    self.energy_kwh[at],
                    low_kw[at],
                    high_kw[at],
                    self.usage_kw[at],
                )
            )
            for key, at in self.members.items()
        }
        self._is_heard = ~np.isnan(measured.draw_kw)

    def _limits_kw(self, derated_kw: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
        """A connection's room is shared by rating, and holds whether or not PV is curtailed."""
        fleet, specs, site = self.fleet, self.fleet.storages, self.fleet.storage_site
        firm_kw = self.outlook.firm_draw_kw(fleet)
        rooms_kw = (
            firm_kw - self.outlook.usable_pv_kw(fleet) - fleet.min_draw_kw[:, None],
            fleet.max_draw_kw[:, None] - firm_kw,
        )
        ratings_kw = np.minimum([specs.max_discharge_kw, specs.max_charge_kw], np.abs(derated_kw))
        limits = []
        for room_kw, rating_kw in zip(rooms_kw, ratings_kw, strict=True):
            site_kw = np.maximum(fleet.sum_by_site(rating_kw), 1e-9)[:, None]
            limits.append(np.clip(room_kw / site_kw, 0, 1)[site] * rating_kw[:, None])
        return -limits[0], limits[1]

    def flexibility(self, sure_pv_kw: Floats) -> Flexibility:
        """`sure_pv_kw` is what each site's PV gives nine times in ten."""
        offers = [self._of_storages(key) for key in self.pools]
        fleet, outlook = self.fleet, self.outlook
        firm_kw, usable_kw = outlook.firm_draw_kw(fleet), outlook.usable_pv_kw(fleet)
        over_kw = np.maximum(firm_kw - fleet.max_draw_kw[:, None], 0)
        curtailable_kw = np.maximum(np.minimum(sure_pv_kw, usable_kw) - over_kw, 0)
        sections: dict[str, list[int]] = defaultdict(list)
        for index in outlook.sites[(fleet.curtailable & self._is_heard)[outlook.sites]].tolist():
            sections[fleet.portfolio.sites[index].section].append(index)
        offers += [
            self._of_pv(name, at, curtailable_kw[at].sum(axis=0)) for name, at in sections.items()
        ]
        return Flexibility(fleet.community, self._now, outlook.start, offers)

    def _of_storages(self, key: tuple[str, str]) -> PoolFlexibility:
        pool, at = self.pools[key], self.members[key]
        specs, listed = self.fleet.storages.take(at), self.fleet.storages.take(self._listed[key])
        storage = pool.storage
        costs = technical_costs(specs, self.outlook.buy_price_per_mwh)
        curves = cost_curves(
            pool.room_kw, costs, np.array([storage.max_discharge_kw, storage.max_charge_kw])
        )
        stock_kwh = np.maximum(self.energy_kwh[at] - specs.min_kwh, 0).sum()
        rated_kw = float((listed.max_charge_kw + listed.max_discharge_kw).sum())
        return PoolFlexibility(
            *key,
            len(at),
            storage,
            *curves,
            float(stock_kwh / (specs.capacity_kwh - specs.min_kwh).sum()),
            *_indices(storage, rated_kw),
        )

    def _of_pv(self, section: str, sites: list[int], power_kw: Floats) -> PoolFlexibility:
        """Curtailing counts as charging a storage that gives nothing back."""
        zero, lossless = np.zeros_like(power_kw), Losses(1, 1, 0)
        most_kwh = power_kw.cumsum() * SLOT_HOURS
        storage = VirtualStorage(zero, power_kw, zero, 0, zero, most_kwh, lossless, lossless, 0)
        offered_kw = np.array([zero, power_kw])
        lost_income = np.array([zero, self.outlook.sell_price_per_mwh])
        curves = cost_curves(offered_kw[:, None], lost_income[:, None], offered_kw)
        arrays = [pv for index in sites for pv in self.fleet.portfolio.sites[index].pv]
        indices = _indices(storage, sum(pv.peak_kw for pv in arrays))
        return PoolFlexibility(section, PV, len(arrays), storage, *curves, None, *indices)


def _indices(storage: VirtualStorage, rated_kw: float) -> tuple[float, float]:
    """The span of mean power that lasts a quarter-hour and four hours, over the rated span."""

    def index(slots: int) -> float:
        flat_out = np.full(min(slots, len(storage.base_kw)), np.inf)
        span_kw = storage.deliverable_kw(flat_out) - storage.deliverable_kw(-flat_out)
        return float(span_kw.mean() / rated_kw)

    return index(1), index(_LONG_TERM_SLOTS)
