"""From the sites' own plans to one plan that keeps the shared limits."""

import time

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.groups import Groups, group_sites
from skerry_scheduler.solver.coupling.mixing import blend, deal_out, locks_like, rewards_draw
from skerry_scheduler.solver.coupling.price_search import Outcome, PriceSearch
from skerry_scheduler.solver.incumbent import Incumbent
from skerry_scheduler.solver.kernel.layout import NO_LOCKS, Locks, empty_dispatch
from skerry_scheduler.solver.site_by_site import SitePlanner

# Half-widths of the first box, as shares of the largest price.
_COLD_START, _WARM_START = 0.1, 0.002
# Sites per group. A sample finds nearly the right prices at a fraction of the work.
_SAMPLES = (6, 96)


class Coordination:
    def __init__(self, planner: SitePlanner, best: Incumbent) -> None:
        self._planner, self._best = planner, best
        self._groups = group_sites(best.limits, len(best.dispatch.cost))
        self._scratch = empty_dispatch(planner.fleet)

    def run(self) -> None:
        best = self._best
        prices, width = best.prices, _COLD_START
        for per_group in _SAMPLES:
            sample = self._groups.sample(per_group)
            if 3 * sample.site_count <= self._groups.site_count:
                prices, width = self._search(sample, NO_LOCKS, prices, width).prices, _WARM_START
        outcome = self._search(self._groups, NO_LOCKS, prices, width)
        best.offer_bound(outcome.bound)
        best.prices = outcome.prices
        self._offer(outcome, NO_LOCKS)
        if not best.is_good_enough:
            self._settle_choices(outcome)
        if len(best.values):
            self._write_values()

    def _settle_choices(self, free: Outcome) -> None:
        """Where costs are not convex, a blend is worse than the master promised.

        Locking each site to the choices of a plan near the mixture makes the problem convex, and
        then blends are exact. Few locks leave more freedom, so those are tried first.
        """
        planner, best = self._planner, self._best
        delicate = rewards_draw(planner.fleet, self._groups.surcharges(free.prices).min(axis=0))
        for slots in [delicate] if delicate.all() else [delicate, np.ones_like(delicate)]:
            for make_guide in (deal_out, blend):
                if best.is_good_enough or best.hit_time_limit:
                    return
                make_guide(planner, self._groups, free.mixture, NO_LOCKS, self._scratch)
                locks = locks_like(planner.fleet, self._scratch, slots)
                self._offer(self._search(self._groups, locks, free.prices, _WARM_START), locks)

    def _search(self, groups: Groups, locks: Locks, prices: Floats, width: float) -> Outcome:
        search = PriceSearch(self._planner, self._best.limits, groups, locks, self._scratch)
        # Some of the gap is left for what blending may lose.
        outcome = search.run(prices, width, 0.75 * self._best.relative_gap)
        self._best.hit_time_limit |= search.ran_out_of_time
        return outcome

    def _offer(self, outcome: Outcome, locks: Locks) -> None:
        blend(self._planner, self._groups, outcome.mixture, locks, self._scratch)
        self._scratch = self._best.offer(self._scratch)
        self._best.hit_time_limit |= time.monotonic() > self._planner.deadline

    def _write_values(self) -> None:
        surcharges = self._groups.surcharges(self._best.prices)
        self._planner.on_all_cores(
            lambda job: self._planner.answer(
                job[0], job[1], NO_LOCKS, self._scratch, self._best.values
            ),
            list(zip(self._groups.sites, surcharges, strict=True)),
        )
