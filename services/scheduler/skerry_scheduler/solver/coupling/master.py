"""The master LP: mixes each group's known plans to keep the shared limits, and so prices them."""

import time
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.coupling.survey import Answers
from skerry_scheduler.solver.kernel import simplex
from skerry_scheduler.solver.kernel.basis import Basis, Columns
from skerry_scheduler.solver.kernel.replay import COST, DOUBT, PENALTY
from skerry_scheduler.solver.shared_limits import Score, SharedLimits

_FIRST_MATRIX = 128
# Steps between two looks at the clock, and how many looks end a solve that is going in circles.
_STEPS, _MOST_CALLS = 2000, 50
_LEAST_WEIGHT = 1e-12
# Columns that are kept when room is made, for each one in the basis.
_KEPT_PER_BASIC = 4


class Mixture(NamedTuple):
    """Columns with weights that sum to 1 in each group."""

    groups: Ints
    surcharges: Floats
    weights: Floats


class Proposal(NamedTuple):
    prices: Floats  # [limits, slots]
    least_paid: Floats  # [groups], with the known columns at these prices
    value: float  # the bound that these prices would give if there were no better columns


class Master:
    def __init__(
        self, limits: SharedLimits, membership: Bools, first: Answers, deadline: float
    ) -> None:
        """`first` has one column for each group, in their order."""
        self._limits, self._membership, self._deadline = limits, membership, deadline
        self._known = deepcopy(first)
        self._count = len(first.groups)
        self._last_used = np.zeros(self._count, np.int64)
        self._solves = 0
        self._unit_kw = max(float(np.abs(first.draw_kw).mean()), 1.0)
        self._basis = self._unmixed(np.arange(self._count))
        self.best_mixture = Mixture(first.groups, first.surcharges.copy(), np.ones(self._count))
        self.best_score = Score(0.0, np.inf, 0.0)
        self._keep_if_best(self._basis)

    def offer(self, answers: Answers, answered: Proposal) -> None:
        """Takes in the columns that would improve the mixture."""
        least = answered.least_paid[answers.groups]
        useful = answers.paid(self._limits.hours) < least - 1e-13 * np.abs(least) - 1e-9
        added = int(useful.sum())
        if self._count + added > len(self._last_used):
            self._make_room()
        new = slice(self._count, self._count + added)
        for table, values in zip(self._known, answers, strict=True):
            table[new] = values[useful]
        self._last_used[new] = self._solves
        self._count += added

    def solve(self, lowest: Floats, highest: Floats, slack: float) -> Proposal | None:
        """Prices within the box, or None without time. The LP's value may be `slack` too high."""
        self._solves += 1
        solved = self._run(self._basis, lowest, highest, slack)
        if solved is None:
            return None
        self._basis, least_paid = solved
        self._last_used[self._basis.weights > 0] = self._solves
        prices = self._basis.prices.reshape(lowest.shape).clip(lowest, highest)
        return Proposal(prices, least_paid, least_paid.sum() - self._limits.worth(prices))

    def try_without_box(self, slack: float) -> None:
        """Looks for a mixture that keeps the limits at any price, leaving the basis as it is."""
        self._run(deepcopy(self._basis), *self._limits.price_range, slack)

    def _run(
        self, basis: Basis, lowest: Floats, highest: Floats, slack: float
    ) -> tuple[Basis, Floats] | None:
        limits, known = self._limits, slice(self._count)
        sums = self._known.sums[known]
        costs = (sums[:, COST] + sums[:, PENALTY]) / limits.hours
        columns = Columns(
            self._known.draw_kw[known], costs, self._known.groups[known], self._membership
        )
        band = limits.low_kw.ravel(), limits.high_kw.ravel()
        rows = simplex.Rows(*band, lowest.ravel(), highest.ravel(), self._unit_kw)
        least = np.empty(len(self._membership))
        rounding = 1e-13 * (np.abs(costs).max() + self._unit_kw * np.abs(basis.prices).sum())
        tolerance = max(slack / limits.hours / len(least), rounding, 1e-9)
        for _ in range(_MOST_CALLS):
            status = simplex.improve(columns, rows, basis, tolerance, _STEPS, least)
            if status == simplex.SOLVED:
                self._keep_if_best(basis)
                return basis, least * limits.hours
            if time.monotonic() > self._deadline:
                break
            if status == simplex.MATRIX_FULL:
                more = (0, len(basis.held) // 2)
                held, mixed = np.pad(basis.held, more), np.pad(basis.mixed, more)
                basis = basis._replace(held=held, mixed=mixed, inverse=np.pad(basis.inverse, more))
            elif status == simplex.INACCURATE:
                basis, tolerance = self._unmixed(basis.keys), 4 * tolerance
            else:
                tolerance *= 1.5
        self._keep_if_best(basis)
        return None

    def _unmixed(self, keys: Ints) -> Basis:
        """Each group on one column. Totals may lie anywhere, so this is always a vertex."""
        weights = np.zeros(len(self._last_used))
        weights[keys] = 1.0
        totals_kw = self._membership.T @ self._known.draw_kw[keys]
        places = 2 * (totals_kw >= self._limits.low_kw) + 2 * (totals_kw > self._limits.high_kw)
        held, mixed = np.zeros(_FIRST_MATRIX, np.int64), np.zeros(_FIRST_MATRIX, np.int64)
        return Basis(
            keys=keys,
            weights=weights,
            places=places.ravel(),
            totals_kw=totals_kw.ravel(),
            prices=np.zeros(places.size),
            size=np.zeros(1, np.int64),
            held=held,
            mixed=mixed,
            inverse=np.zeros((_FIRST_MATRIX, _FIRST_MATRIX)),
        )

    def _keep_if_best(self, basis: Basis) -> None:
        used = np.flatnonzero(basis.weights > _LEAST_WEIGHT)
        weights, known = basis.weights[used], self._known
        totals_kw = basis.totals_kw.reshape(self._limits.low_kw.shape)
        score = self._limits.charged(Score(*weights @ known.sums[used, :DOUBT]), totals_kw)
        if score.total < self.best_score.total:
            groups = known.groups[used]
            weights /= np.bincount(groups, weights)[groups]
            self.best_mixture = Mixture(groups, known.surcharges[used], weights)
            self.best_score = score

    def _make_room(self) -> None:
        """Drops the columns that have been idle for longest, and leaves space for as many again."""
        basis = self._basis
        mixed = basis.mixed[: basis.size[0]]
        recency = self._last_used[: self._count].copy()
        recency[basis.keys] = recency[mixed] = self._solves + 1
        most = _KEPT_PER_BASIC * (len(basis.keys) + len(mixed))
        kept = np.sort(recency.argsort(kind="stable")[-most:])
        padded = np.append(kept, np.zeros(most, np.int64))
        self._known = Answers._make(table[padded] for table in self._known)
        self._last_used, self._count = self._last_used[padded], len(kept)
        mixed[:] = np.searchsorted(kept, mixed)
        weights = np.append(basis.weights[kept], np.zeros(most))
        self._basis = basis._replace(keys=np.searchsorted(kept, basis.keys), weights=weights)
