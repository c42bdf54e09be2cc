"""Keeps awarded reserve out of the plan.

Every unit holds the same share of what it could give, and so much that the award is still met
without the backup units. A unit that a light or a fault takes away holds nothing, and the others
hold more.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT, SLOTS_PER_HOUR, slot_starts, stamp
from skerry_runtime.events import ReserveAward
from skerry_scheduler.inputs import Inputs, Posed
from skerry_scheduler.reserve_flexibility import ReserveFlexibility
from skerry_scheduler.solver import Plan, Problem, SectionLimit


class Holds:
    """`problem` is the posed one, narrowed by the holds."""

    def __init__(
        self,
        inputs: Inputs,
        posed: Posed,
        flexibility: ReserveFlexibility,
        awards: Sequence[ReserveAward],
    ) -> None:
        self._posed, self._hours = posed.problem, inputs.fleet.portfolio.reserve.endurance_hours
        self.shortfalls: list[str] = []
        first = inputs.outlook.start
        starts = slot_starts(first, first + SLOT * inputs.outlook.slots)
        site_rows, storage_rows = _rows(inputs, posed)
        self._storage_kw, self._generation_kw = {}, {}
        # By the fleet's sites. Their own programme holds it.
        self.modelled_kw: dict[Direction, Floats] = {}
        for way in Direction:
            awarded_kw = np.zeros(len(starts))
            for award in (one for one in awards if one.direction == way):
                span = (max((edge - first) // SLOT, 0) for edge in (award.start, award.end))
                awarded_kw[slice(*span)] += award.awarded_mw * 1000
            available = flexibility.available(way, starts)
            share = np.minimum(awarded_kw / np.maximum(available.firm_kw, 1e-9), 1)
            self.modelled_kw[way] = available.modelled_kw * share
            self._storage_kw[way] = _summed(
                available.storage_kw * share, storage_rows, len(posed.storages)
            )
            self._generation_kw[way] = _summed(
                available.generation_kw * share, site_rows, len(posed.sites)
            )
            lacking_kw = awarded_kw - available.unit_kw.sum(axis=0)
            if (is_short := lacking_kw > 1e-6).any():
                self.shortfalls.append(
                    f"reserve {way}: the units lack up to {lacking_kw.max():.2f} kW of what is "
                    f"awarded, from {stamp(starts[int(is_short.argmax())])}"
                )
        self.problem = self._narrowed()

    def _narrowed(self) -> Problem:
        sites, storages = self._posed.sites, self._posed.storages
        up_kw, down_kw = self._storage_kw[Direction.UP], self._storage_kw[Direction.DOWN]
        stock_kwh = _at_both_ends(up_kw) * self._hours / storages.discharge_efficiency[:, None]
        room_kwh = _at_both_ends(down_kw) * self._hours * storages.charge_efficiency[:, None]
        floor_kwh = np.minimum(storages.min_kwh + stock_kwh, storages.max_kwh)
        site_up_kw, site_down_kw = (
            _summed(self._storage_kw[way], storages.site, len(sites.load_kw))
            + self._generation_kw[way]
            for way in Direction
        )
        # Generation that is held must run, so the plan sees it as a load that is less.
        running_kw = np.minimum(self._generation_kw[Direction.DOWN], sites.pv_kw)
        problem = replace(
            self._posed,
            sites=replace(
                sites, load_kw=sites.load_kw - running_kw, pv_kw=sites.pv_kw - running_kw
            ),
            storages=replace(
                storages,
                max_discharge_kw=_less(storages.max_discharge_kw, up_kw),
                max_charge_kw=_less(storages.max_charge_kw, down_kw),
                min_kwh=floor_kwh,
                max_kwh=np.maximum(storages.max_kwh - room_kwh, floor_kwh),
            ),
        )
        return with_room_for(problem, site_up_kw, site_down_kw)

    def bands_kw(self, plan: Plan, low_kw: Floats, high_kw: Floats) -> tuple[Floats, Floats]:
        """Bands that leave the holds alone until the next plan, which is at most an hour away."""
        limits, power_kw = self.problem.storages, plan.power_kw
        spare_kw = (
            _least_in_an_hour(plan.energy_kwh - limits.min_kwh)
            * limits.discharge_efficiency[:, None]
        )
        room_kw = (
            _least_in_an_hour(limits.max_kwh - plan.energy_kwh) / limits.charge_efficiency[:, None]
        )
        least_kw = np.maximum(power_kw - spare_kw, -limits.max_discharge_kw)
        most_kw = np.minimum(power_kw + room_kw, limits.max_charge_kw)
        least_kw[_at_both_ends(self._storage_kw[Direction.UP]) == 0] = -np.inf
        most_kw[_at_both_ends(self._storage_kw[Direction.DOWN]) == 0] = np.inf
        return np.clip(low_kw, least_kw, most_kw), np.clip(high_kw, least_kw, most_kw)


def with_room_for(problem: Problem, up_kw: Floats, down_kw: Floats) -> Problem:
    """Connections and sections leave room for each site's holds."""
    sites = replace(
        problem.sites,
        max_export_kw=_less(problem.sites.max_export_kw, up_kw),
        max_import_kw=_less(problem.sites.max_import_kw, down_kw),
    )
    sections = tuple(_inside(one, up_kw, down_kw) for one in problem.sections)
    return replace(problem, sites=sites, sections=sections)


def _rows(inputs: Inputs, posed: Posed) -> tuple[Ints, Ints]:
    """The problem's row for each site and each storage of the fleet, or -1."""
    portfolio = inputs.fleet.portfolio
    places = {name: row for row, name in enumerate(posed.sites)}
    stores = {key: row for row, key in enumerate(posed.storages)}
    if portfolio.planning.level == "site":
        names, keys = inputs.fleet.site_ids, inputs.fleet.storage_keys
    else:
        names = [site.section for site in portfolio.sites]
        keys = [(site.section, one.kind) for site in portfolio.sites for one in site.storages]
    return (
        np.array([places.get(name, -1) for name in names], dtype=np.int64),
        np.array([stores.get(key, -1) for key in keys], dtype=np.int64),
    )


def _summed(power_kw: Floats, rows: Ints, count: int) -> Floats:
    total_kw = np.zeros((count + 1, power_kw.shape[1]))
    np.add.at(total_kw, rows, power_kw)
    return total_kw[:count]


def _less(limit_kw: Floats, held_kw: Floats) -> Floats:
    return np.maximum(limit_kw - held_kw, 0)


def _at_both_ends(power_kw: Floats) -> Floats:
    """Energy limits hold at a quarter-hour's end, which is also the next one's start."""
    return np.maximum(power_kw, np.column_stack([power_kw[:, 1:], power_kw[:, -1]]))


def _least_in_an_hour(energy_kwh: Floats) -> Floats:
    least_kwh = np.maximum(energy_kwh, 0)
    for _ in range(SLOTS_PER_HOUR - 1):
        least_kwh[:, :-1] = np.minimum(least_kwh[:, :-1], least_kwh[:, 1:])
    return least_kwh


def _inside(limit: SectionLimit, up_kw: Floats, down_kw: Floats) -> SectionLimit:
    """Room is left for the holds. A light's side has none: its sites hold nothing that way."""
    low_kw = np.minimum(limit.min_draw_kw + up_kw[limit.sites].sum(axis=0), limit.max_draw_kw)
    high_kw = np.maximum(limit.max_draw_kw - down_kw[limit.sites].sum(axis=0), low_kw)
    return replace(limit, min_draw_kw=low_kw, max_draw_kw=high_kw)
