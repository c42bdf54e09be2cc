"""Sites with several storages: OR-Tools improves on the kernel's plan while there is time."""

import time
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.deadlines import for_one_of
from skerry_scheduler.solver.general.planning import Goal, plan_site
from skerry_scheduler.solver.kernel.layout import NO_VALUES, Dispatch, Fleet, Locks, storages_of
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.shared_limits import Score
from skerry_scheduler.solver.site_by_site import SitePlanner, on_all_cores
from skerry_scheduler.solver.weak_bound import paid_by, weak_bounds


class _Answer(NamedTuple):
    locks: Locks
    power_kw: Floats
    curtailed_kw: Floats
    bound: float


class ExactPlanner(SitePlanner):
    def __init__(self, fleet: Fleet, deadline: float, relative_gap: float) -> None:
        super().__init__(fleet, deadline)
        self.is_exact = True
        self._relative_gap = relative_gap
        # Blending asks for earlier answers again, and must get the same ones, even out of time.
        self._remembered: dict[tuple[int, bytes], _Answer] = {}

    def answer(
        self,
        sites: Ints,
        rows: Ints,
        surcharges: Floats,
        locks: Locks,
        out: Dispatch,
        values: Floats = NO_VALUES,
    ) -> None:
        super().answer(sites, rows, surcharges, locks, out, values)
        several = self.has_several[sites]
        sites, surcharges = sites[several], surcharges[rows[several]]
        bounds = weak_bounds(self.fleet, sites, surcharges)

        def improve(place: int) -> None:
            site, surcharge = int(sites[place]), surcharges[place]
            key = (site, surcharge.tobytes())
            known, now = self._remembered.get(key), time.monotonic()
            if not known or known.locks is not locks or (len(values) and now < self.deadline):
                if now >= self.deadline:
                    return
                deadline = for_one_of(self.deadline, len(sites) - place)
                known = self._improved(site, surcharge, locks, deadline, out, values)
                self._remembered[key] = known
            out.power_kw[storages_of(self.fleet, site)] = known.power_kw
            out.curtailed_kw[site] = known.curtailed_kw
            bounds[place] = max(bounds[place], known.bound)

        on_all_cores(improve, range(len(sites)))
        replay(self.fleet, sites, out)
        out.doubt[sites] = (paid_by(self.fleet, sites, surcharges, out) - bounds).clip(min=0)

    def _improved(
        self,
        site: int,
        surcharge: Floats,
        locks: Locks,
        deadline: float,
        out: Dispatch,
        values: Floats,
    ) -> _Answer:
        """The better of the plan in `out` and OR-Tools', which may have been cut short."""
        fleet, alone, storages = self.fleet, np.array([site]), storages_of(self.fleet, site)
        kernels = _Answer(locks, out.power_kw[storages], out.curtailed_kw[site].copy(), -np.inf)
        paid_before = paid_by(fleet, alone, surcharge[None], out)[0]
        gap = Score(0.0, 0.0, out.turnover[site]).allowance(self._relative_gap / 4)
        bound = plan_site(fleet, site, surcharge, locks, Goal(deadline, gap), out, values)
        if bound is None:
            return kernels
        replay(fleet, alone, out)
        if paid_by(fleet, alone, surcharge[None], out)[0] > paid_before + gap:
            return kernels._replace(bound=bound)
        return _Answer(locks, out.power_kw[storages], out.curtailed_kw[site].copy(), bound)
