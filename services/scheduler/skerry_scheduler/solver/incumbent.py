"""The best plan and the best lower bound found so far."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.kernel.layout import Dispatch
from skerry_scheduler.solver.shared_limits import SharedLimits


class Incumbent:
    def __init__(
        self, limits: SharedLimits, alone: Dispatch, values: Floats, relative_gap: float
    ) -> None:
        """Starts from the sites' own plans. Shared limits can only add to what those cost."""
        self.limits, self.relative_gap = limits, relative_gap
        self.dispatch, self.values = alone, values
        self.score = limits.score(alone)
        self.bound = self._unlimited = float((alone.cost + alone.penalty - alone.doubt).sum())
        self.prices = np.zeros(limits.low_kw.shape)
        self.hit_time_limit = False
        self.steps = ["kernel"]

    @property
    def gap(self) -> float:
        return max(self.score.total - self.bound, 0.0)

    @property
    def allowance(self) -> float:
        return self.score.allowance(self.relative_gap)

    @property
    def is_good_enough(self) -> bool:
        return self.gap <= self.allowance

    @property
    def least_cost(self) -> float:
        """No plan that misses no more than this one costs less."""
        cost = self.score.cost
        # Any doubt about how much must be missed makes the gap as large as a penalty.
        return min(max(cost - self.gap, self._unlimited - self.dispatch.penalty.sum()), cost)

    def offer(self, candidate: Dispatch, prices: Floats, head_start: float = 0.0) -> bool:
        """Keeps the candidate if it is better, and says so."""
        score = self.limits.score(candidate)
        if score.total > self.score.total + head_start:
            return False
        self.dispatch, self.prices, self.score = candidate, prices, score
        return True

    def offer_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def note(self, *steps: str) -> None:
        self.steps = list(dict.fromkeys((*self.steps, *steps)))
