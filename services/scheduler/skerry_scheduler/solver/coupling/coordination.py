"""From the sites' own plans to one plan that keeps the shared limits."""

import time

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.box import Box
from skerry_scheduler.solver.coupling.groups import group_sites
from skerry_scheduler.solver.coupling.mixing import blend, deal_out, locks_like, rewards_draw
from skerry_scheduler.solver.coupling.price_search import Outcome, PriceSearch
from skerry_scheduler.solver.coupling.survey import Survey
from skerry_scheduler.solver.deadlines import after_share
from skerry_scheduler.solver.incumbent import Incumbent
from skerry_scheduler.solver.kernel.layout import NO_LOCKS, Locks, empty_dispatch
from skerry_scheduler.solver.site_by_site import SitePlanner

MOST_ROUNDS = 600
# Half-widths of the first box, as shares of the largest price.
_COLD_START, _WARM_START = 0.1, 0.002
# In sites. A sample finds nearly the right prices at a fraction of the work.
_SAMPLES = (800, 8000)
# Of the time that is left.
_SAMPLE_TIME = 0.3
# The rest of the gap is left for what blending may lose.
_SEARCH_SHARE = 0.75


class Coordination:
    def __init__(
        self, planner: SitePlanner, best: Incumbent, most_rounds: int = MOST_ROUNDS
    ) -> None:
        self._planner, self._best, self._most_rounds = planner, best, most_rounds
        self._groups = group_sites(best.limits, len(best.dispatch.cost))
        self._scratch = empty_dispatch(planner.fleet)
        self._gap = _SEARCH_SHARE * best.relative_gap
        # The locks under which the best plan was found, once it is one of this object's.
        self._best_locks: Locks | None = None

    def run(self) -> bool:
        """Says whether the search reached its bound, so that no linear program could do better."""
        best, deadline = self._best, self._planner.deadline
        if time.monotonic() >= deadline or len(self._groups) == 0:
            return False
        best.note("column generation")
        if best.prices.any():
            outcome = self._search(NO_LOCKS, self._box(best.prices, _WARM_START))
        else:
            outcome = self._search(NO_LOCKS, self._box_from_samples())
        self._settle_choices(outcome)
        if len(best.values) and self._best_locks:
            sites, rows = self._groups.members(np.arange(len(self._groups)))
            surcharges = self._groups.surcharges(best.prices)
            self._planner.answer(
                sites, rows, surcharges, self._best_locks, self._scratch, best.values
            )
        return outcome.is_finished

    def _settle_choices(self, free: Outcome) -> None:
        """Where costs are not convex, a blend is worse than the master promised.

        Locking each site to the choices of a plan near the mixture makes the problem convex, and
        then blends are exact. Few locks leave more freedom, so all slots get them only if needed.
        """
        planner, best = self._planner, self._best
        delicate = rewards_draw(planner.fleet, self._groups.surcharges(free.prices).min(axis=0))
        for make_guide in (deal_out, blend):
            latest = free
            for slots in (delicate, np.ones_like(delicate)):
                if best.hit_time_limit or not (
                    self._falls_short_of(free) and self._falls_short_of(latest)
                ):
                    break
                make_guide(planner, self._groups, free.mixture, NO_LOCKS, self._scratch)
                locks = locks_like(planner.fleet, self._scratch, slots)
                latest = self._search(locks, self._box(free.prices, _WARM_START))

    def _falls_short_of(self, outcome: Outcome) -> bool:
        allowance = self._best.allowance
        enough = max(outcome.bound + allowance, outcome.value + (1 - _SEARCH_SHARE) * allowance)
        return self._best.score.total > enough

    def _box(self, centre: Floats, width: float) -> Box:
        scale = max(self._planner.fleet.price_scale, float(np.abs(centre).max()))
        return Box(self._best.limits, centre, width * scale)

    def _box_from_samples(self) -> Box:
        box = self._box(self._best.prices, _COLD_START)
        for size in _SAMPLES:
            sample = self._groups.sample(-(-size // len(self._groups)))
            if 3 * len(sample.sites) <= len(self._groups.sites):
                survey = Survey(self._planner, sample, NO_LOCKS, self._scratch)
                search = PriceSearch(survey, box, after_share(self._planner.deadline, _SAMPLE_TIME))
                if search.find_prices(self._gap, self._most_rounds):
                    box = self._box(box.centre, _WARM_START)
        return box

    def _search(self, locks: Locks, box: Box) -> Outcome:
        """Searches for a mixture, and offers its plan."""
        best = self._best
        survey = Survey(self._planner, self._groups, locks, self._scratch)
        search = PriceSearch(survey, box, self._planner.deadline)
        outcome = search.find_mixture(self._gap, self._most_rounds)
        best.hit_time_limit |= search.ran_out_of_time
        if locks is NO_LOCKS and self._planner.is_exact:
            best.offer_bound(outcome.bound)
        blend(self._planner, self._groups, outcome.mixture, locks, self._scratch)
        earlier = best.dispatch
        if best.offer(self._scratch, outcome.prices):
            self._scratch, self._best_locks = earlier, locks
        return outcome
