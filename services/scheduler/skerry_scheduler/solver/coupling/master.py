"""The master LP: mixes each group's known plans to keep the shared limits, and so prices them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from skerry_domain.arrays import Bools, Floats
from skerry_scheduler.solver.shared_limits import Score, SharedLimits

_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Column:
    """One group's answer to one surcharge."""

    group: int
    surcharge: Floats
    draw_kw: Floats
    cost: float
    penalty: float
    turnover: float
    doubt: float

    def paid(self, surcharge: Floats, hours: float) -> float:
        return self.cost + self.penalty + hours * float(surcharge @ self.draw_kw)


# For each group, its columns with weights that sum to 1.
Mixture = list[list[tuple[Column, float]]]


@dataclass(frozen=True)
class Proposal:
    prices: Floats  # [limits, slots]
    least_paid: Floats  # [groups], with the known columns at these prices
    value: float  # the bound that these prices would give if there were no better columns


class Master:
    """Columns enter as differences from their group's first one, which makes them sparse.

    A limit's slot gets a row only once a mixture misses it. Each row has a slack in either
    direction; their costs are the box that the row's price must stay in.
    """

    def __init__(self, limits: SharedLimits, membership: Bools, first: list[Column]) -> None:
        self._limits, self._membership, self._first = limits, membership, first
        self._first_kw = membership @ np.array([column.draw_kw for column in first])
        self._unit_kw = max(len(sites) for sites in limits.sites) / len(first) + 1
        self._has_row = np.zeros(limits.low_kw.shape, np.bool_)
        self._last_used: dict[Column, int] = {}
        self._solves = 0
        self.best_mixture: Mixture = [[(column, 1.0)] for column in first]
        self.best_score = self._summed(self.best_mixture)[0]
        self._build()

    @property
    def row_count(self) -> int:
        return len(self._rows)

    def offer(self, columns: list[Column], answered: Proposal) -> None:
        """Takes in the columns that would improve the mixture."""
        for column in columns:
            paid = column.paid(column.surcharge, self._limits.hours)
            if paid < answered.least_paid[column.group] - _NOISE:
                self._last_used[column] = self._solves
                self._add_weight(column)

    def solve(self, lowest: Floats, highest: Floats) -> Proposal | None:
        """Prices within the box, or None if GLOP fails. Also keeps the best mixture so far."""
        self._solves += 1
        self._drop_idle_columns()
        while True:
            if not self._run(lowest, highest):
                self._build(presolve=True)
                if not self._run(lowest, highest):
                    return None
            mixture = self._mixture()
            score, totals_kw = self._summed(mixture)
            # A slot whose box excludes zero needs its price even if nothing is missed.
            needs_row = (self._limits.misses(totals_kw) > 0) | (lowest > 0) | (highest < 0)
            if self._has_row[needs_row].all():
                break
            self._has_row |= needs_row
            self._build()
        if score.total < self.best_score.total:
            self.best_mixture, self.best_score = mixture, score
        prices = np.zeros(self._has_row.shape)
        prices[self._has_row] = [-row.dual_value() for row in self._rows]
        prices = np.where(np.abs(prices) < _NOISE, 0.0, prices).clip(lowest, highest)
        by_group = zip(mixture, self._membership.T @ prices, strict=True)
        paid = np.array([mix[0][0].paid(price, self._limits.hours) for mix, price in by_group])
        return Proposal(prices, paid, paid.sum() - self._limits.worth(prices))

    def _summed(self, mixture: Mixture) -> tuple[Score, Floats]:
        """The mixture's score, and the draw under each limit."""
        columns, weights = zip(*(entry for mix in mixture for entry in mix), strict=True)
        shares = self._membership[:, [column.group for column in columns]] * weights
        totals_kw = shares @ np.array([column.draw_kw for column in columns])
        sums = np.array([(c.cost, c.penalty, c.turnover) for c in columns]).T @ weights
        return self._limits.charged(Score(*sums), totals_kw), totals_kw

    def _build(self, presolve: bool = False) -> None:
        self._lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would discard the last basis.
        lp.SetSolverSpecificParametersAsString(f"use_preprocessing: {str(presolve).lower()}")
        low, high = (
            ((edge - self._first_kw)[self._has_row] / self._unit_kw).tolist()
            for edge in (self._limits.low_kw, self._limits.high_kw)
        )
        self._rows = [lp.Constraint(*band) for band in zip(low, high, strict=True)]
        self._row_limit, self._row_slot = np.nonzero(self._has_row)
        self._slacks = [(lp.NumVar(0, np.inf, ""), lp.NumVar(0, np.inf, "")) for _ in self._rows]
        for row, (over, under) in zip(self._rows, self._slacks, strict=True):
            row.SetCoefficient(over, -1.0)
            row.SetCoefficient(under, 1.0)
        self._shares = [lp.Constraint(-np.inf, 1.0) for _ in self._first]
        self._weights: dict[Column, Any] = {}
        for column in self._last_used:
            self._add_weight(column)

    def _add_weight(self, column: Column) -> None:
        first = self._first[column.group]
        weight = self._weights[column] = self._lp.NumVar(0, np.inf, "")
        self._shares[column.group].SetCoefficient(weight, 1.0)
        extra = (column.cost - first.cost) + (column.penalty - first.penalty)
        self._lp.Objective().SetCoefficient(weight, extra / (self._limits.hours * self._unit_kw))
        change = (column.draw_kw - first.draw_kw)[self._row_slot] / self._unit_kw
        change *= self._membership[self._row_limit, column.group]
        rows = np.flatnonzero(np.abs(change) > _NOISE)
        for row, coefficient in zip(rows.tolist(), change[rows].tolist(), strict=True):
            self._rows[row].SetCoefficient(weight, coefficient)

    def _drop_idle_columns(self) -> None:
        basis = len(self._rows) + len(self._first)
        if len(self._last_used) > 8 * basis:
            newest = sorted(self._last_used.items(), key=lambda item: item[1])[-4 * basis :]
            self._last_used = dict(newest)
            self._build()

    def _run(self, lowest: Floats, highest: Floats) -> bool:
        objective = self._lp.Objective()
        box = zip(self._slacks, lowest[self._has_row], highest[self._has_row], strict=True)
        for (over, under), low, high in box:
            objective.SetCoefficient(over, high)
            objective.SetCoefficient(under, -low)
        return bool(self._lp.Solve() == pywraplp.Solver.OPTIMAL)

    def _mixture(self) -> Mixture:
        mixture: Mixture = [[] for _ in self._first]
        for column, variable in self._weights.items():
            if (weight := variable.solution_value()) > 1e-12:
                mixture[column.group].append((column, weight))
                self._last_used[column] = self._solves
        for mix, first in zip(mixture, self._first, strict=True):
            used = sum(weight for _, weight in mix)
            if used < 1 - 1e-12:
                mix.append((first, 1 - used))
            else:
                mix[:] = [(column, weight / used) for column, weight in mix]
        return mixture
