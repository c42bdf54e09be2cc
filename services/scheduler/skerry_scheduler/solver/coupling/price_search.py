"""Searches for the prices at which the sites' own answers can be mixed to keep the shared limits.

Any prices give a lower bound: what the sites would pay at them, less what the limits are worth.
The master's best mixture gives an upper bound, and the search ends when the two meet.
"""

import time
from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.box import Box
from skerry_scheduler.solver.coupling.groups import Groups
from skerry_scheduler.solver.coupling.master import Column, Master, Mixture, Proposal
from skerry_scheduler.solver.kernel.layout import Dispatch, Locks
from skerry_scheduler.solver.shared_limits import SharedLimits
from skerry_scheduler.solver.site_by_site import SitePlanner

_MAX_ROUNDS = 400
# With so few rows the search is cheap enough to finish, which makes its prices true duals.
_FEW_ROWS, _FEW_SITES, _EXACT = 16, 64, 1e-8
# A sweep solves the master once a step, which must be worth the sites' work in between.
_SITES_PER_STEP, _MAX_STEPS = 200, 16
# Passes over the fleet that turning a mixture into a plan takes.
_PASSES_TO_FINISH = 5


@dataclass(frozen=True)
class Outcome:
    mixture: Mixture
    prices: Floats  # [limits, slots]
    bound: float


class PriceSearch:
    def __init__(
        self,
        planner: SitePlanner,
        limits: SharedLimits,
        groups: Groups,
        locks: Locks,
        scratch: Dispatch,
    ) -> None:
        self._planner, self._limits, self._groups = planner, limits, groups
        self._locks, self._scratch = locks, scratch
        self._everyone = range(len(groups.sites))
        self._latest: dict[int, Column] = {}
        self._pass_seconds = 0.0
        self.ran_out_of_time = False

    def run(self, prices: Floats, width: float, relative_gap: float) -> Outcome:
        """Starts from `prices`, in a box whose half-width is `width` times the largest price."""
        self._ask(prices, self._everyone)
        first = list(self._latest.values())
        master = Master(self._limits, self._groups.membership, first)
        box = Box(self._limits, prices, width * self._planner.fleet.price_scale)
        bound = self._bound(prices)
        is_small = self._groups.site_count <= _FEW_SITES
        for _ in range(_MAX_ROUNDS):
            if self._time_is_up() or (proposal := master.solve(box.lowest, box.highest)) is None:
                break
            gap = _EXACT if is_small and master.row_count <= _FEW_ROWS else relative_gap
            allowance = master.best_score.allowance(gap) + self._doubt()
            if master.best_score.total - bound > allowance:
                proposal = self._sweep(master, box, proposal, bound + allowance)
            if proposal.value - bound <= allowance < master.best_score.total - bound:
                # The prices are good, and only the box keeps the mixture from the limits.
                master.solve(*box.widest)
            if master.best_score.total - bound <= allowance:
                return Outcome(master.best_mixture, box.centre, bound)
            master.offer(self._ask(proposal.prices, self._everyone), proposal)
            reached = self._bound(proposal.prices)
            box.adapt(proposal.prices, reached - bound, proposal.value - bound, allowance)
            bound = max(bound, reached)
        master.solve(*box.widest)
        return Outcome(master.best_mixture, box.centre, bound)

    def _sweep(self, master: Master, box: Box, proposal: Proposal, enough: float) -> Proposal:
        """Asks a few groups at a time, each at newer prices.

        Groups that answer the same prices bring nearly the same column. For the work of one
        pass, a sweep brings many different ones, though no bound.
        """
        groups = len(self._everyone)
        steps = min(self._groups.site_count // _SITES_PER_STEP, groups // 2, _MAX_STEPS)
        for step in range(steps if steps > 1 else 0):
            if master.best_score.total <= enough or self._time_is_up():
                break
            master.offer(self._ask(proposal.prices, self._everyone[step::steps]), proposal)
            proposal = master.solve(box.lowest, box.highest) or proposal
        return proposal

    def _time_is_up(self) -> bool:
        left = self._planner.deadline - time.monotonic()
        self.ran_out_of_time = left < _PASSES_TO_FINISH * self._pass_seconds
        return self.ran_out_of_time

    def _ask(self, prices: Floats, groups: range) -> list[Column]:
        """The answers of those of the groups whose surcharge has changed."""
        started = time.monotonic()
        surcharges, out = self._groups.surcharges(prices), self._scratch

        def answer(group: int) -> Column:
            sites, scale = self._groups.sites[group], self._groups.stands_for[group]
            draw_kw = scale * self._planner.answer(sites, surcharges[group], self._locks, out)
            sums = (
                scale * x[sites].sum() for x in (out.cost, out.penalty, out.turnover, out.doubt)
            )
            return Column(group, surcharges[group], draw_kw, *sums)

        changed = [
            group
            for group in groups
            if group not in self._latest
            or not np.array_equal(self._latest[group].surcharge, surcharges[group])
        ]
        sites = sum(len(self._groups.sites[group]) for group in changed)
        columns = self._planner.on_all_cores(answer, changed, sites)
        self._latest.update(zip(changed, columns, strict=True))
        if groups == self._everyone:
            self._pass_seconds = time.monotonic() - started
        return columns

    def _doubt(self) -> float:
        return sum(column.doubt for column in self._latest.values())

    def _bound(self, prices: Floats) -> float:
        """True only when every group's latest answer is to these prices."""
        paid = sum(c.paid(c.surcharge, self._limits.hours) for c in self._latest.values())
        return paid - self._doubt() - self._limits.worth(prices)
