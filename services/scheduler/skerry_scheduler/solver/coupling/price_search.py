"""Searches for the prices at which the sites' own answers can be mixed to keep the shared limits.

Any prices give a lower bound: what the sites would pay at them, less what the limits are worth.
The master's best mixture gives an upper bound, and the search ends when the two meet.
"""

import time
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.box import Box
from skerry_scheduler.solver.coupling.master import Master, Mixture, Proposal
from skerry_scheduler.solver.coupling.survey import Survey
from skerry_scheduler.solver.deadlines import after_share

# With so few sites the search is cheap enough to finish, which makes its prices true duals.
_FEW_SITES, _ROUNDS_TO_FINISH, _FINISHED = 64, 40, 1e-9
# A sweep solves the master once a step, which must be worth the sites' work in between.
_SITES_PER_STEP, _MAX_STEPS = 200, 32
# Passes over the fleet that a round, and turning a mixture into a plan, take.
_PASSES_TO_FINISH = 3
# The rest of the time is kept for putting the limits first.
_SEARCH_TIME, _LAST_SWEEPS = 0.8, 20
# The share of the allowed gap by which the master LP may stop short.
_MASTER_SLACK = 0.05


class Outcome(NamedTuple):
    mixture: Mixture
    value: float  # what the mixture would cost if blending lost nothing
    prices: Floats  # [limits, slots]
    bound: float
    is_finished: bool


class PriceSearch:
    def __init__(self, survey: Survey, box: Box, deadline: float) -> None:
        """Starts from the box's centre, and moves the box."""
        self._survey, self._box, self._deadline = survey, box, deadline
        self._bound = survey.bound(box.centre)
        self._master = Master(survey.limits, survey.groups.membership, survey.latest, deadline)
        self.ran_out_of_time = False

    def find_prices(self, gap: float, most_rounds: int) -> bool:
        """Says whether the box's centre is now as good as the master can promise."""
        promises = islice(self._rounds(gap, self._deadline), most_rounds)
        return any(gain <= self._allowance(gap) for gain in promises) or self._is_within(gap)

    def find_mixture(self, gap: float, most_rounds: int) -> Outcome:
        deadline = after_share(self._deadline, _SEARCH_TIME)
        is_finished = self._close_gap(gap, most_rounds, deadline)
        if not is_finished:
            self._put_limits_first(gap)
        elif len(self._survey.groups.sites) <= _FEW_SITES:
            self._close_gap(min(gap, _FINISHED), _ROUNDS_TO_FINISH, deadline)
        return Outcome(
            self._master.best_mixture,
            self._master.best_score.total,
            self._box.centre,
            self._bound,
            is_finished,
        )

    def _close_gap(self, gap: float, most_rounds: int, deadline: float) -> bool:
        for promised in islice(self._rounds(gap, deadline), most_rounds):
            if promised <= self._allowance(gap) and not self._is_within(gap):
                # The prices are good, and only the box keeps the mixture from the limits.
                self._master.try_without_box(self._slack(gap))
            if self._is_within(gap):
                return True
        return self._is_within(gap)

    def _rounds(self, gap: float, deadline: float) -> Iterator[float]:
        """Yields, before each new set of prices is tried, what it promises to add to the bound."""
        while not self._is_within(gap):
            if (proposal := self._solve(self._box.edges, gap, deadline)) is None:
                return
            steps = min(len(self._survey.groups.sites) // _SITES_PER_STEP, _MAX_STEPS)
            if steps > 1:
                proposal = self._sweep(proposal, steps, self._box.edges, gap, deadline)
            promised = proposal.value - self._bound
            yield promised
            gained = self._survey.bound(proposal.prices) - self._bound
            self._master.offer(self._survey.latest, proposal)
            self._box.adapt(proposal.prices, gained, promised, self._allowance(gap))
            self._bound += max(gained, 0.0)

    def _put_limits_first(self, gap: float) -> None:
        """For a search that was cut short. Without the box, a few sweeps remove most of a miss."""
        edges, steps = self._survey.limits.price_range, min(len(self._survey.groups), _MAX_STEPS)
        proposal = self._master.solve(*edges, self._slack(gap))
        for _ in range(_LAST_SWEEPS):
            before = self._master.best_score
            if proposal is None or before.penalty == 0:
                return
            proposal = self._sweep(proposal, steps, edges, gap, self._deadline)
            if self._master.best_score is before:
                return

    def _sweep(
        self,
        proposal: Proposal,
        steps: int,
        edges: tuple[Floats, Floats],
        gap: float,
        deadline: float,
    ) -> Proposal:
        """Asks a few groups at a time, each at newer prices.

        Groups that answer the same prices bring nearly the same column. For the work of one
        pass, a sweep brings many different ones, though no bound.
        """
        for step in range(steps):
            if self._is_within(gap):
                break
            groups = np.arange(step, len(self._survey.groups), steps)
            self._master.offer(self._survey.ask(proposal.prices, groups), proposal)
            if (newer := self._solve(edges, gap, deadline)) is None:
                break
            proposal = newer
        return proposal

    def _solve(self, edges: tuple[Floats, Floats], gap: float, deadline: float) -> Proposal | None:
        if time.monotonic() + _PASSES_TO_FINISH * self._survey.pass_seconds >= deadline:
            self.ran_out_of_time = True
            return None
        return self._master.solve(*edges, self._slack(gap))

    def _slack(self, gap: float) -> float:
        return _MASTER_SLACK * self._master.best_score.allowance(gap)

    def _allowance(self, gap: float) -> float:
        return self._master.best_score.allowance(gap) + self._survey.doubt

    def _is_within(self, gap: float) -> bool:
        return self._master.best_score.total - self._bound <= self._allowance(gap)
