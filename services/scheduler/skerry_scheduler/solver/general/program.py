"""A linear or mixed-integer program, built from arrays and solved by OR-Tools."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as or_tools
from scipy import sparse

from skerry_domain.arrays import Floats, Ints

Numbers = Floats | float
# One variable and one coefficient for each row. A variable of -1 leaves that row alone.
Term = tuple[Ints, Numbers]


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats  # by row; empty for a mixed-integer program
    bound: float


class Program:
    def __init__(self) -> None:
        self._variables: list[Floats] = []  # each [3, n]: low, high, cost
        self._rows: list[Floats] = []  # each [2, n]: low, high
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._binaries = np.empty(0, np.int64)
        self._variable_count = self._row_count = 0
        self._largest_nudge = 0.0

    @property
    def is_linear(self) -> bool:
        return len(self._binaries) == 0

    def variables(
        self, count: int, low: Numbers, high: Numbers, cost: Numbers = 0.0, nudge: float = 0.0
    ) -> Ints:
        """`nudge` is a cost that only orders ties. The bound leaves it out."""
        block = np.empty((3, count))
        block[0], block[1], block[2] = low, high, cost + nudge
        if nudge:
            self._largest_nudge += nudge * float(block[1].sum())
        self._variables.append(block)
        self._variable_count += count
        return np.arange(self._variable_count - count, self._variable_count)

    def either(self, first: Ints, first_max: Floats, second: Ints, second_max: Floats) -> None:
        """Of each pair of variables, at most one may be above zero."""
        choice = self.variables(len(first), 0.0, 1.0)
        self._binaries = np.concatenate((self._binaries, choice))
        self.rows(-np.inf, 0.0, (first, 1.0), (choice, -first_max))
        self.rows(-np.inf, second_max, (second, 1.0), (choice, second_max))

    def rows(self, low: Numbers, high: Numbers, *terms: Term) -> Ints:
        count = len(terms[0][0])
        block = np.empty((2, count))
        block[0], block[1] = low, high
        self._rows.append(block)
        rows = np.arange(self._row_count, self._row_count + count)
        self._row_count += count
        for variables, coefficient in terms:
            self._entries.append((rows, variables, np.full(count, coefficient)))
        return rows

    def solve(self, deadline: float, gap: float) -> Solution | None:
        """None if there is no solution by `deadline`, on the monotonic clock."""
        return self._solve(np.concatenate(self._variables, axis=1), self._binaries, deadline, gap)

    def solve_with_choices_of(self, solution: Solution, deadline: float) -> Solution | None:
        """The linear program that is left when the binaries are fixed. It has duals."""
        variables = np.concatenate(self._variables, axis=1)
        variables[:2, self._binaries] = solution.values[self._binaries].round()
        return self._solve(variables, self._binaries[:0], deadline, 0.0)

    def _solve(
        self, variables: Floats, binaries: Ints, deadline: float, gap: float
    ) -> Solution | None:
        if time.monotonic() >= deadline:
            return None
        rows, columns, coefficients = map(np.concatenate, zip(*self._entries, strict=True))
        used = (columns >= 0) & (coefficients != 0)
        matrix = sparse.csr_matrix(
            (coefficients[used], (rows[used], columns[used])),
            shape=(self._row_count, self._variable_count),
        )
        model: Any = or_tools.ModelBuilderHelper()
        low, high = np.concatenate(self._rows, axis=1)
        model.fill_model_from_sparse_data(*variables[:2], variables[2], low, high, matrix)
        for binary in binaries.tolist():
            model.set_var_integrality(binary, True)
        # OR-Tools' type stubs do not match its functions.
        solver: Any
        if len(binaries):
            solver = or_tools.ModelSolverHelper("scip")
            solver.set_solver_specific_parameters(f"limits/gap = 0\nlimits/absgap = {gap}")
        else:
            solver = or_tools.ModelSolverHelper("glop")
        solver.set_time_limit_in_seconds(min(max(deadline - time.monotonic(), 1e-3), 1e6))
        solver.solve(model)
        if len(binaries) and solver.has_solution():
            duals, bound = np.empty(0), solver.best_objective_bound()
        elif solver.status() == or_tools.SolveStatus.OPTIMAL:
            duals, bound = solver.dual_values(), solver.objective_value()
        else:
            return None
        return Solution(solver.variable_values(), duals, bound - self._largest_nudge)
