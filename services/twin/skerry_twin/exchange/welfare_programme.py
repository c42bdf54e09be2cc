"""Welfare as a mixed-integer programme, by outer approximation.

A period's hourly welfare is concave in what blocks buy, so its tangents lie above it and the
programme's optimum bounds the true one. Each selection that it finds is valued exactly, and gets
tangents of its own, until value and bound meet. Everything is measured from the surplus at
reference prices, which keeps the numbers small enough for the solver's tolerances.
"""

from bisect import bisect_left
from collections.abc import Iterable
from time import monotonic

import numpy as np
import ortools.linear_solver.pywraplp as pywraplp

from skerry_domain.arrays import Bools, Floats
from skerry_twin.exchange.choices import Choices

_CENTS = 100
_FIRST_TANGENTS = 9
_RELAXED_ROUNDS = 12
# In lots, on either side of the relaxed optimum.
_NEARBY = np.unique(np.round(1.35 ** np.arange(8, 36)))


class _Model:
    def __init__(self, choices: Choices, reference: Floats, is_relaxed: bool) -> None:
        self._choices, self._reference = choices, reference.tolist()
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP" if is_relaxed else "SCIP")
        self.taken = [solver.Var(0, 1, not is_relaxed, "") for _ in choices.lots]
        self.bought = [solver.NumVar(one.least, one.most, "") for one in choices.demands]
        self._loss = [solver.NumVar(0, np.inf, "") for _ in choices.demands]
        self._tangents: set[tuple[int, float]] = set()
        for bought, lots in zip(self.bought, choices.lots.T, strict=True):
            terms = [(self.taken[row], lots[row]) for row in np.flatnonzero(lots)]
            self.add(0, 0, [(bought, -1), *terms])
        for child, parent in choices.parents.items():
            self.add(0, 1, [(self.taken[parent], 1), (self.taken[child], -1)])
        for rows in choices.placings:
            self.add(0, 1, [(self.taken[row], 1) for row in rows])
        objective = solver.Objective()
        for taken, gain in zip(self.taken, choices.worth - choices.lots @ reference, strict=True):
            objective.SetCoefficient(taken, gain / _CENTS)
        for loss in self._loss:
            objective.SetCoefficient(loss, -1)
        objective.SetMaximization()
        for period, lots in enumerate(choices.lots.T):
            reach = lots[lots < 0].sum(), lots[lots > 0].sum()
            self.add_tangents(period, np.linspace(*reach, _FIRST_TANGENTS))

    def add(
        self, low: float, high: float, terms: Iterable[tuple[pywraplp.Variable, float]]
    ) -> pywraplp.Constraint:
        row = self.solver.Constraint(low, high)
        for variable, factor in terms:
            row.SetCoefficient(variable, float(factor))
        return row

    def add_tangents(self, period: int, at_lots: Iterable[float]) -> bool:
        """False means that it had them all."""
        demand, reference = self._choices.demands[period], self._reference[period]
        known = len(self._tangents)
        for price in (demand.price(float(bought)) for bought in at_lots):
            if (period, price) not in self._tangents:
                self._tangents.add((period, price))
                least = (demand.surplus(reference) - demand.surplus(price)) / _CENTS
                slope = (reference - price) / _CENTS
                self.add(least, np.inf, [(self._loss[period], 1), (self.bought[period], slope)])
        return len(self._tangents) > known

    def tighten(self, taken: Bools | Floats) -> bool:
        bought = self._choices.bought(taken)
        return sum(self.add_tangents(period, [lots]) for period, lots in enumerate(bought)) > 0

    def solve(self, seconds: float) -> Floats | None:
        self.solver.SetTimeLimit(max(round(seconds * 1000), 1))
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        if self.solver.Solve(parameters) not in (self.solver.OPTIMAL, self.solver.FEASIBLE):
            return None
        return np.array([variable.solution_value() for variable in self.taken])


def _relaxed_optimum(choices: Choices) -> Floats:
    """With divisible blocks. The best selection lies near it."""
    shares = np.zeros(len(choices.lots))
    model = _Model(choices, choices.prices(shares), is_relaxed=True)
    for _ in range(_RELAXED_ROUNDS):
        if (found := model.solve(1)) is None or not model.tighten(shares := found):
            break
    return shares


class WelfareProgramme:
    def __init__(self, choices: Choices, tolerance: float) -> None:
        self._choices, self._tolerance = choices, tolerance
        shares = _relaxed_optimum(choices)
        reference = choices.prices(shares)
        self._base, self._bound = (
            choices.hourly_surplus(reference),
            choices.best_answer(reference)[1],
        )
        self._model = _Model(choices, reference, is_relaxed=False)
        for period, bought in enumerate(choices.bought(shares)):
            nearby = _NEARBY[np.abs(choices.lots[:, period]).sum() >= _NEARBY]
            self._model.add_tangents(period, [*(bought - nearby), *(bought + nearby)])
        self._obligations = self._flexible_rows()
        self._is_obliged = False

    def _flexible_rows(self) -> list[tuple[pywraplp.Constraint, float]]:
        """A flexible sale is taken, or else blocks buy so little that every price is under its."""
        model, rows = self._model, []
        for bid, placings in zip(self._choices.flexible, self._choices.placings, strict=True):
            for demand, bought in zip(self._choices.demands, model.bought, strict=True):
                if bid.lots < 0 and demand.curves:
                    volumes = range(demand.least, demand.most + 1)
                    most = (
                        demand.least
                        + bisect_left(volumes, float(bid.price_cents), key=demand.price)
                        - 1
                    )
                    release = [(model.taken[row], most - demand.most) for row in placings]
                    rows.append((model.add(-np.inf, np.inf, [(bought, 1), *release]), float(most)))
        return rows

    def oblige_flexible_sales(self, is_obliged: bool) -> None:
        self._is_obliged = is_obliged
        for row, most in self._obligations:
            row.SetUb(most if is_obliged else np.inf)

    def improve(
        self, best: Bools, welfare: float, bound: float, deadline: float
    ) -> tuple[Bools, float, float]:
        """The best selection by the deadline, with its welfare and the bound."""
        model, bound = self._model, min(bound, self._bound)
        while bound - welfare > self._tolerance and (left := deadline - monotonic()) > 0:
            if (found := model.solve(left)) is None:
                break
            bound = min(bound, self._base + model.solver.Objective().BestBound() * _CENTS)
            taken = found > 0.5
            value = self._choices.welfare(taken)
            if value == -np.inf or (self._is_obliged and self._choices.passed_over(taken)):
                # The solver's tolerances let it through, so it is ruled out by name.
                signs = np.where(taken, 1, -1)
                model.add(-np.inf, int(taken.sum()) - 1, zip(model.taken, signs, strict=True))
                continue
            if value > welfare:
                best, welfare = taken, value
            if not model.tighten(taken):
                break
        return best, welfare, bound
