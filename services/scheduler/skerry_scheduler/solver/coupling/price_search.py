"""Searches for the prices at which the sites' own answers can be mixed to keep the shared limits.

Any prices give a lower bound: what the sites would pay at them, less what the limits are worth.
The master proposes prices within a box around the best so far; without the box they would jump
between zero and the penalty for hundreds of rounds.
"""

import time
from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.groups import Groups
from skerry_scheduler.solver.coupling.master import Column, Master, Mixture
from skerry_scheduler.solver.kernel.layout import Dispatch, Locks
from skerry_scheduler.solver.shared_limits import Score, SharedLimits
from skerry_scheduler.solver.site_by_site import SitePlanner

_MAX_ROUNDS = 400
# With so few rows the search is cheap enough to finish, which makes its prices true duals.
_FEW_ROWS, _FEW_SITES, _EXACT = 16, 64, 1e-8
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
        self._latest: list[Column] = []
        self._pass_seconds = 0.0
        self.ran_out_of_time = False
        miss_price = limits.miss_price[:, None]
        self._lowest = np.where(limits.low_kw > -np.inf, -miss_price, 0.0)
        self._highest = np.where(limits.high_kw < np.inf, miss_price, 0.0)

    def run(self, prices: Floats, width: float, relative_gap: float) -> Outcome:
        """Starts from `prices`, in a box whose half-width is `width` times the largest price."""
        self._ask(prices)
        master = Master(self._limits, self._groups.membership, self._latest)
        best, bound = prices, self._bound(prices, self._latest)
        mixture: Mixture = [[(column, 1.0)] for column in self._latest]
        least = self._score(master, mixture)
        radius = np.full(prices.shape, width * self._planner.fleet.price_scale)
        for _ in range(_MAX_ROUNDS):
            if self._time_is_up():
                break
            lowest = np.maximum(best - radius, self._lowest)
            highest = np.minimum(best + radius, self._highest)
            if (solved := master.solve(lowest, highest)) is None:
                break
            candidate, prices = solved
            if (score := self._score(master, candidate)).total < least.total:
                mixture, least = candidate, score
            is_small = master.row_count <= _FEW_ROWS and len(self._scratch.cost) <= _FEW_SITES
            allowance = least.allowance(_EXACT if is_small else relative_gap)
            doubt = sum(column.doubt for column in self._latest)
            if least.total - bound <= allowance + doubt:
                return Outcome(mixture, best, bound)

            paid = np.array([self._paid(prices, mix) for mix in candidate])
            promised = paid.sum() - self._limits.worth(prices)
            for column in self._ask(prices):
                if self._paid(prices, [(column, 1.0)]) < paid[column.group] - 1e-9:
                    master.add(column)
            reached = self._bound(prices, self._latest)
            at_edge = ((prices >= highest - 1e-9) & (highest < self._highest)) | (
                (prices <= lowest + 1e-9) & (lowest > self._lowest)
            )
            radius = _resized(radius, at_edge, reached - bound, promised - bound, allowance + doubt)
            if DEBUG:
                print(
                    _,
                    master.row_count,
                    len(master._weights),
                    at_edge.sum(),
                    f"r {radius.mean():.3g} ub {least.total - bound:.4g} prom {promised - bound:.4g} got {reached - bound:.4g} allow {allowance:.3g} pass {self._pass_seconds:.3f} t {time.monotonic() % 100:.2f}",
                )
            if reached > bound:
                best, bound = prices, reached
        solved = master.solve(self._lowest, self._highest)
        if solved and self._score(master, solved[0]).total < least.total:
            mixture = solved[0]
        return Outcome(mixture, best, bound)

    def _time_is_up(self) -> bool:
        left = self._planner.deadline - time.monotonic()
        self.ran_out_of_time = left < _PASSES_TO_FINISH * self._pass_seconds
        return self.ran_out_of_time

    def _ask(self, prices: Floats) -> list[Column]:
        """Gets an answer from each group whose surcharge has changed, and returns the new ones."""
        started = time.monotonic()
        surcharges, out = self._groups.surcharges(prices), self._scratch

        def answer(group: int) -> Column:
            if self._latest and np.array_equal(self._latest[group].surcharge, surcharges[group]):
                return self._latest[group]
            sites = self._groups.sites[group]
            draw_kw = self._planner.answer(sites, surcharges[group], self._locks, out)
            sums = (x[sites].sum() for x in (out.cost, out.penalty, out.turnover, out.doubt))
            return Column(group, surcharges[group], draw_kw, *sums)

        before = set(self._latest)
        self._latest = self._planner.on_all_cores(answer, range(len(surcharges)))
        self._pass_seconds = time.monotonic() - started
        return [column for column in self._latest if column not in before]

    def _paid(self, prices: Floats, mix: list[tuple[Column, float]]) -> float:
        surcharge = self._limits.hours * (self._groups.membership[:, mix[0][0].group] @ prices)
        return float(sum(w * (c.cost + c.penalty + surcharge @ c.draw_kw) for c, w in mix))

    def _bound(self, prices: Floats, answers: list[Column]) -> float:
        hours = self._limits.hours
        paid = sum(c.cost + c.penalty - c.doubt + hours * c.surcharge @ c.draw_kw for c in answers)
        return float(paid - self._limits.worth(prices))

    def _score(self, master: Master, mixture: Mixture) -> Score:
        parts = [(w, c.cost, c.penalty, c.turnover) for mix in mixture for c, w in mix]
        table = np.array(parts)
        return self._limits.charged(Score(*table[:, 0] @ table[:, 1:]), master.totals(mixture))


DEBUG = False


def _resized(
    radius: Floats, at_edge: Floats, gained: float, promised: float, small: float
) -> Floats:
    if promised <= small or gained > 0.5 * promised:
        return np.where(at_edge, 2 * radius, radius)
    if gained < 0:
        return radius * 0.7
    return radius
