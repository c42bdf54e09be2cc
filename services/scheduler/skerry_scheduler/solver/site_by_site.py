"""Each site's best answer to given prices: by the kernel where it fits, else by OR-Tools."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.layout import (
    NO_LOCKS,
    NO_VALUES,
    Dispatch,
    Fleet,
    Locks,
    row_of,
    storages_of,
)
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.kernel.sites import plan_sites

Job = TypeVar("Job")
Result = TypeVar("Result")

# Below this many site-slots, starting threads takes longer than the work.
_WORTH_THREADS = 15_000
_CHUNKS_PER_CORE = 8
# A site's mixed-integer program may stop within the price of this much energy.
_SITE_GAP_KWH = 1e-4


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def load_kernels(fleet: Fleet, out: Dispatch) -> None:
    """Compiles the kernels or reads them from the cache, by planning no sites."""
    if not getattr(replay, "overloads", None):
        no_sites = np.empty(0, np.int64)
        plan_sites(fleet, no_sites, fleet.buy, NO_LOCKS, out, NO_VALUES)
        replay(fleet, no_sites, out)


class SitePlanner:
    def __init__(self, fleet: Fleet, deadline: float) -> None:
        self.fleet = fleet
        self.deadline = deadline
        self.is_general = fleet.first_storage[1:] - fleet.first_storage[:-1] > 1
        self.has_general = bool(self.is_general.any())
        # Mixing asks for earlier answers again, and OR-Tools is too slow to repeat them.
        self._remembered: dict[tuple[int, bytes], tuple[Locks, Floats, Floats, float]] = {}

    def on_all_cores(
        self, work: Callable[[Job], Result], jobs: Sequence[Job], site_count: int | None = None
    ) -> list[Result]:
        """`site_count` is how many sites the jobs cover, if not all."""
        if len(jobs) < 2 or not self._is_worth_threads(site_count or len(self.is_general)):
            return [work(job) for job in jobs]
        with ThreadPoolExecutor(core_count()) as threads:
            return list(threads.map(work, jobs))

    def _is_worth_threads(self, site_count: int) -> bool:
        return self.has_general or site_count * len(self.fleet.buy) >= _WORTH_THREADS

    def answer_alone(self, out: Dispatch, values: Floats) -> None:
        """Every site's plan as if there were no shared limits."""
        sites, nothing = np.arange(len(out.cost)), np.zeros(len(self.fleet.buy))
        chunks = [sites]
        if self._is_worth_threads(len(sites)):
            chunks = np.array_split(sites, _CHUNKS_PER_CORE * core_count())
        self.on_all_cores(lambda chunk: self.answer(chunk, nothing, NO_LOCKS, out, values), chunks)

    def answer(
        self,
        sites: Ints,
        surcharge: Floats,
        locks: Locks,
        out: Dispatch,
        values: Floats = NO_VALUES,
    ) -> Floats:
        """Writes the sites' plans to `out`, and returns their summed draw."""
        if not self.has_general:
            plan_sites(self.fleet, sites, surcharge, locks, out, values)
            return replay(self.fleet, sites, out)
        plan_sites(self.fleet, sites[~self.is_general[sites]], surcharge, locks, out, values)
        general = sites[self.is_general[sites]]
        bounds = [self._plan_general(int(site), surcharge, locks, out, values) for site in general]
        total_kw = replay(self.fleet, sites, out)
        surcharges = self.fleet.hours * (out.draw_kw[general] @ surcharge)
        reached = out.cost[general] + out.penalty[general] + surcharges
        out.doubt[general] = (reached - bounds).clip(min=0)
        return total_kw

    def _plan_general(
        self, site: int, surcharge: Floats, locks: Locks, out: Dispatch, values: Floats
    ) -> float:
        from skerry_scheduler.solver.general.planning import Goal, plan_site

        fleet, storages = self.fleet, storages_of(self.fleet, site)
        key = (site, surcharge.tobytes())
        known = self._remembered.get(key)
        if known and known[0] is locks and not len(values):
            _, out.power_kw[storages], out.curtailed_kw[site], known_bound = known
            return known_bound
        goal = Goal(self.deadline, _SITE_GAP_KWH * fleet.price_scale)
        bound = plan_site(fleet, site, surcharge, locks, goal, out, values)
        if bound is None:
            self._plan_one_storage_at_a_time(site, surcharge, locks, out, values)
            bound = self._bound_without_energy_limits(site, surcharge)
        plan = out.power_kw[storages], out.curtailed_kw[site].copy()
        self._remembered[key] = (locks, *plan, bound)
        return bound

    def _plan_one_storage_at_a_time(
        self, site: int, surcharge: Floats, locks: Locks, out: Dispatch, values: Floats
    ) -> None:
        """For when time is up. Each storage takes those before it as load; heaters go first."""
        fleet, slots = self.fleet, len(surcharge)
        tables = ("load_kw", "pv_kw", "max_import_kw", "max_export_kw")
        load_kw, pv_kw, max_import, max_export = (
            row_of(getattr(fleet, name), site, slots)[None] for name in tables
        )
        alone = fleet._replace(
            load_kw=load_kw,
            pv_kw=pv_kw,
            max_import_kw=max_import,
            max_export_kw=max_export,
            curtailable=fleet.curtailable[site : site + 1],
            first_storage=np.array([0, 1]),
        )
        its_locks = locks._replace(tariff=locks.tariff[min(site, len(locks.tariff) - 1)][None])
        its_out = out._replace(curtailed_kw=out.curtailed_kw[site][None], doubt=np.zeros(1))
        for storage in sorted(storages_of(fleet, site), key=lambda s: fleet.floor_kwh[s]):
            one = alone._replace(storages=np.array([storage]))
            plan_sites(one, np.array([0]), surcharge, its_locks, its_out, values)
            load_kw += out.power_kw[storage]

    def _bound_without_energy_limits(self, site: int, surcharge: Floats) -> float:
        """Weak but true: every slot at its cheapest draw, every store at its best final energy."""
        fleet, slots = self.fleet, len(surcharge)
        pv_kw = row_of(fleet.pv_kw, site, slots)
        least = fleet.load_kw[site] - pv_kw
        most = least + pv_kw.clip(min=0)
        credit = 0.0
        for storage in storages_of(fleet, site):
            charge_kw = row_of(fleet.max_charge_kw, storage, slots)
            discharge_kw = row_of(fleet.max_discharge_kw, storage, slots)
            most, least = most + charge_kw, least - discharge_kw
            flow_kw = charge_kw + discharge_kw / fleet.discharge_efficiency[storage]
            flow_kw += np.abs(row_of(fleet.usage_kw, storage, slots))
            furthest_kwh = abs(fleet.initial_kwh[storage]) + fleet.hours * flow_kw.sum()
            credit += abs(fleet.final_value[storage]) * furthest_kwh
        draws = np.array([least, np.clip(0.0, least, most), most])
        bills = draws * (np.where(draws > 0, fleet.buy, fleet.sell) + surcharge)
        return float(fleet.hours * bills.min(axis=0).sum() - credit)
