"""How far some sites could depart from the plan in force, by its forecast and stored energy."""

from datetime import datetime

import numpy as np

from skerry_domain.allocation import split_by_merit
from skerry_domain.arrays import Floats, Ints, fill_missing
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_runtime.events import Schedule


class Headroom:
    def __init__(
        self, fleet: Fleet, plan: Schedule, sites: Ints, start: datetime, slots: int
    ) -> None:
        self._fleet, self._start, specs = fleet, start, fleet.storages
        self._is_inside = np.isin(np.arange(len(fleet.site_ids)), sites)
        self._draw_kw = plan.of_sites(plan.draw_kw, fleet, start, slots)
        self._is_planned = np.count_nonzero(~np.isnan(self._draw_kw[sites]), axis=0) > 0
        # What modelled assets and PV can add to the storages, for less and for more draw.
        self._other_kw = plan.modelled_room_kw(fleet, start, slots)
        self._other_kw[1] += fill_missing(
            plan.of_sites(plan.curtailable_kw, fleet, start, slots), 0
        )
        self._power_kw = fill_missing(plan.of_storages(plan.power_kw, fleet, start, slots), 0)
        self._usage_kw = fleet.usage_kw([start + SLOT * slot for slot in range(slots)])
        gained_kwh = (specs.stored_kw(self._power_kw.T).T - self._usage_kw) * SLOT_HOURS
        # At each quarter-hour's start.
        self._energy_kwh = plan.of_storages(plan.energy_kwh, fleet, start, slots) - gained_kwh
        self.planned_kw = np.where(
            self._is_planned, np.nansum(self._draw_kw[sites], axis=0), np.nan
        )

    def _move(self, slot: int, energy_kwh: Floats, change_kw: float) -> tuple[float, Floats]:
        """The change that the sites can make, and their storages' power."""
        fleet, draw_kw = self._fleet, self._draw_kw[:, slot]
        low_kw, high_kw = fleet.possible_kw(energy_kwh, self._start + SLOT * slot, SLOT_HOURS)
        power_kw = np.clip(self._power_kw[:, slot], low_kw, high_kw)
        # Energy that was used up earlier is missing from the plan now.
        slipped_kw = fleet.sum_by_site(power_kw - self._power_kw[:, slot]) * self._is_inside
        way = 1 if change_kw > slipped_kw.sum() else -1
        edge_kw, limit_kw = (high_kw, fleet.max_draw_kw) if way > 0 else (low_kw, fleet.min_draw_kw)
        site_kw = np.where(self._is_inside, np.fmax(way * (limit_kw - draw_kw - slipped_kw), 0), 0)
        room_kw = np.abs(edge_kw - power_kw)
        offered_kw = fleet.sum_by_site(room_kw)
        room_kw *= np.minimum(site_kw / np.maximum(offered_kw, 1e-9), 1)[fleet.storage_site]
        wanted_kw = abs(change_kw - slipped_kw.sum())
        moved_kw = split_by_merit(wanted_kw, room_kw, np.zeros_like(room_kw))
        other_kw = np.clip(site_kw - offered_kw, 0, self._other_kw[int(way > 0), :, slot]).sum()
        made_kw = slipped_kw.sum() + way * min(moved_kw.sum() + other_kw, wanted_kw)
        return float(made_kw), power_kw + way * moved_kw

    def room_by_site_kw(self, way: int, moved_kwh: Floats) -> Floats:
        """In the first quarter-hour, after each site has already been moved that much this way."""
        fleet, specs = self._fleet, self._fleet.storages
        part = specs.capacity_kwh / fleet.sum_by_site(specs.capacity_kwh)[fleet.storage_site]
        energy_kwh = self._energy_kwh[:, 0] + specs.stored_kw(
            way * part * moved_kwh[fleet.storage_site]
        )
        edge_kw = fleet.possible_kw(energy_kwh, self._start, SLOT_HOURS)[way > 0]
        room_kw = fleet.sum_by_site(way * (edge_kw - self._power_kw[:, 0]))
        room_kw += self._other_kw[int(way > 0), :, 0]
        limit_kw = fleet.max_draw_kw if way > 0 else fleet.min_draw_kw
        to_limit_kw = way * (limit_kw - self._draw_kw[:, 0])
        return np.where(self._is_inside, np.minimum(room_kw, to_limit_kw), 0)

    def each_slot_kw(self, change_kw: float) -> Floats:
        """The change in each quarter-hour, if it is the only one. NaN beyond the plan."""
        made_kw = [
            self._move(slot, energy, change_kw)[0] for slot, energy in enumerate(self._energy_kwh.T)
        ]
        return np.where(self._is_planned, made_kw, np.nan)

    def following_kw(self, targets_kw: Floats) -> Floats:
        """The draw when these are aimed at one after another. NaN beyond the plan."""
        specs, energy_kwh, made_kw = self._fleet.storages, None, np.full(len(targets_kw), np.nan)
        for slot in np.flatnonzero(~np.isnan(targets_kw - self.planned_kw)).tolist():
            energy_kwh = self._energy_kwh[:, slot] if energy_kwh is None else energy_kwh
            made_kw[slot], power_kw = self._move(
                slot, energy_kwh, targets_kw[slot] - self.planned_kw[slot]
            )
            energy_kwh = specs.idle_energy_kwh(energy_kwh, SLOT_HOURS, self._usage_kw[:, slot])
            energy_kwh = energy_kwh + specs.stored_kw(power_kw) * SLOT_HOURS
        draw_kw: Floats = self.planned_kw + made_kw
        return draw_kw
