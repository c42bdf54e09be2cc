"""Solves a formulation with OR-Tools. Pieces that share no variable are solved apart."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver as or_tools
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from skerry_domain.arrays import Bools, Floats, Ints, fill_missing
from skerry_domain.modelled.linear import Formulation, Linear

# Tiny pieces go together, since each call costs a few milliseconds.
_VARIABLES_PER_CALL = 600
# A piece may take this many times its even share of the time that is left.
_SHARES_OF_TIME = 4
_WHOLE = 1e-6
_CLEARLY = 5
_ROUGH_GAP = 0.5
# OR-Tools' bindings drop a KeyboardInterrupt that meets them, so they keep off the main thread.
_WORKERS = ThreadPoolExecutor(thread_name_prefix="highs")


class Found(NamedTuple):
    values: Floats
    cost: float
    bound: float
    hit_time_limit: bool
    # No solution with the same whole numbers is better.
    is_settled: bool = False


class Fallback(NamedTuple):
    """Easier costs and more time, for a piece that has no solution by the first deadline."""

    costs: Floats
    deadline: float


def summed_factors(terms: Sequence[Linear], count: int) -> tuple[Floats, float]:
    """The factor of each variable, and the constant, in the sum of all entries."""
    factors = np.zeros(count)
    for one in terms:
        factors += np.bincount(one.variables, one.factors, count)
    return factors, float(sum(one.constant.sum() for one in terms))


@dataclass(frozen=True)
class Matrix:
    rows: Any  # sparse, [rows, variables]
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    is_integer: Bools

    @staticmethod
    def of(model: Formulation, first_row: int = 0, known: Floats | None = None) -> "Matrix":
        """With `known`, the first variables have those values, and zero suits all the others."""
        listed = model.rows[first_row:] or [(Linear.of(np.zeros(1)), False)]
        offsets = np.cumsum([0, *(len(row) for row, _ in listed)])
        places = (
            np.concatenate([row.rows + at for (row, _), at in zip(listed, offsets, strict=False)]),
            np.concatenate([row.variables for row, _ in listed]),
        )
        factors = np.concatenate([row.factors for row, _ in listed])
        rows = sparse.csr_matrix((factors, places), shape=(offsets[-1], len(model.low)))
        high = -np.concatenate([row.constant for row, _ in listed])
        is_equal = np.repeat([equal for _, equal in listed], np.diff(offsets))
        fixed = 0 if known is None else len(known)
        if known is not None:
            high = np.where(is_equal, 0, np.maximum(high - rows[:, :fixed] @ known, 0))
            rows = rows[:, fixed:]
        rows.data[np.abs(rows.data) < 1e-9] = 0
        rows.eliminate_zeros()
        used = (np.diff(rows.indptr) > 0) & np.isfinite(high)
        low = np.where(is_equal, high, -np.inf)
        columns = model.low[fixed:], model.high[fixed:], model.is_integer[fixed:]
        return Matrix(rows[used], low[used], high[used], *columns)

    def at_most(self, which: Bools, values: Floats) -> "Matrix":
        return replace(self, high=np.where(which, values, self.high))

    def with_choices_of(self, values: Floats) -> "Matrix":
        """The linear programme that is left when the whole numbers have these values."""
        low, high = (np.where(self.is_integer, values, edge) for edge in (self.low, self.high))
        return replace(self, low=low, high=high, is_integer=np.zeros_like(self.is_integer))

    def _pieces(self) -> Iterator[tuple[Ints, Ints]]:
        """The rows and the variables of each."""
        count = self.rows.shape[0]
        graph = sparse.bmat([[None, self.rows], [self.rows.T, None]], format="csr")
        labels = connected_components(graph, directed=False)[1]
        sizes = np.bincount(labels[count:])
        calls = ((np.cumsum(sizes) - 1) // _VARIABLES_PER_CALL)[labels]
        for call in np.unique(calls[count:]):
            yield np.flatnonzero(calls[:count] == call), np.flatnonzero(calls[count:] == call)

    def minimise(
        self,
        costs: Floats,
        offset: float,
        deadline: float,
        gap: float,
        hint: Floats | None = None,
        fallback: Fallback | None = None,
    ) -> Found | None:
        """None if a piece has no solution by `deadline`, on the monotonic clock."""
        values, bound, was_cut = np.zeros(len(costs)), offset, False
        is_settled = True
        pieces, left = list(self._pieces()) if len(costs) else [], len(costs)
        for rows, columns in sorted(pieces, key=lambda piece: len(piece[1])):
            # The gap is a share of the cost, so the piece that has most of it gets the constant.
            own = offset if 2 * len(columns) > len(costs) else 0
            model, now = self._proto(rows, columns, costs, own), time.monotonic()
            until = now + (deadline - now) * min(_SHARES_OF_TIME * len(columns) / left, 1)
            found = _search(model, until, deadline, gap, None if hint is None else hint[columns])
            if found is None and fallback is not None:
                easier, last = self._proto(rows, columns, fallback.costs, 0), fallback.deadline
                found = _search(easier, last, last, 1, None)
                found = found and Found(found.values, found.cost, -np.inf, hit_time_limit=True)
            if found is None:
                return None
            values[columns], left = found.values, left - len(columns)
            bound, was_cut = bound + found.bound - own, was_cut or found.hit_time_limit
            is_settled &= found.is_settled
        values = np.clip(np.where(self.is_integer, values.round(), values), self.low, self.high)
        return Found(values, float(values @ costs) + offset, bound, was_cut, is_settled)

    def improve(self, costs: Floats, known: Floats, deadline: float) -> Found | None:
        """What the solver's heuristics make of a known solution, without a search."""
        rows, columns = (np.arange(count) for count in self.rows.shape)
        return _solve(self._proto(rows, columns, costs, 0), deadline, _ROUGH_GAP, known, nodes=1)

    def _proto(self, rows: Ints, columns: Ints, costs: Floats, offset: float) -> Any:
        """MathOpt's own Python classes would take a call for each coefficient."""
        model: Any = model_pb2.ModelProto()
        model.variables.ids.extend(range(len(columns)))
        model.variables.lower_bounds.extend(self.low[columns].tolist())
        model.variables.upper_bounds.extend(self.high[columns].tolist())
        model.variables.integers.extend(self.is_integer[columns].tolist())
        model.objective.offset = offset
        model.objective.linear_coefficients.ids.extend(range(len(columns)))
        model.objective.linear_coefficients.values.extend(costs[columns].tolist())
        model.linear_constraints.ids.extend(range(len(rows)))
        model.linear_constraints.lower_bounds.extend(self.row_low[rows].tolist())
        model.linear_constraints.upper_bounds.extend(self.row_high[rows].tolist())
        entries = self.rows[rows][:, columns].sorted_indices().tocoo()
        model.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
        model.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
        model.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
        return model


def _search(
    model: Any, until: float, deadline: float, gap: float, hint: Floats | None
) -> Found | None:
    """The relaxation, its rounding, a repair of that, and only then a search of all choices.

    A relaxation of these models is close, so the last and dearest step is often spared. The
    search goes on from `until` to `deadline` only as long as it has nothing.
    """
    is_integer = np.array(model.variables.integers)
    loose = _with(model, integers=np.zeros_like(is_integer))
    if (relaxed := _solve(loose, deadline, gap)) is None:
        return None
    if (np.abs(relaxed.values - relaxed.values.round())[is_integer] <= _WHOLE).all():
        return relaxed
    best: Found | None = None
    chosen = np.where(is_integer, _clear_choices(model, relaxed.values), np.nan)
    if _is_as_good(model, rounded := np.where(is_integer, chosen, relaxed.values), relaxed.values):
        return relaxed._replace(values=rounded)
    for _ in range(2):
        near = _with(
            model,
            lower_bounds=fill_missing(chosen, np.array(model.variables.lower_bounds)),
            upper_bounds=fill_missing(chosen, np.array(model.variables.upper_bounds)),
        )
        found = _solve(near, (time.monotonic() + until) / 2, gap / 2, best.values if best else None)
        if found is not None and (best is None or found.cost < best.cost):
            best = found._replace(bound=relaxed.bound, hit_time_limit=False)
            if best.cost - best.bound <= gap * abs(best.cost):
                return best
        if best is None:
            chosen[np.abs(chosen - relaxed.values) > _WHOLE] = np.nan
        else:
            is_kept = is_integer & ~_near_new_costs(model, relaxed.values, best.values)
            chosen = np.where(is_kept, best.values.round(), np.nan)
    found = _solve(model, until if best else deadline, gap, best.values if best else hint)
    if found is None or (best is not None and best.cost < found.cost - _WHOLE):
        return best and best._replace(hit_time_limit=found is None or found.hit_time_limit)
    return found._replace(bound=max(found.bound, relaxed.bound))


def _clear_choices(model: Any, values: Floats) -> Floats:
    """Rounded where that is plainly right, and otherwise NaN.

    Switching off must break no limit, since nothing may be left to make up for it.
    """
    entries, limits = model.linear_constraint_matrix, model.linear_constraints
    rows, columns = np.array(entries.row_ids, np.int64), np.array(entries.column_ids, np.int64)
    factors = np.array(entries.coefficients)
    sums = np.bincount(rows, factors * values[columns], len(limits.ids))[rows]
    low, high = np.array(limits.lower_bounds)[rows], np.array(limits.upper_bounds)[rows]

    def broken(whole: Floats) -> Floats:
        moved = sums + factors * (whole - values)[columns]
        return np.asarray(np.bincount(columns, abs(moved - moved.clip(low, high)), len(values)))

    below, above = np.floor(values + _WHOLE), np.ceil(values - _WHOLE)
    is_below = (below == above) | (broken(below) <= _WHOLE)
    return np.select([is_below, broken(above) * _CLEARLY <= broken(below)], [below, above], np.nan)


def _is_as_good(model: Any, rounded: Floats, relaxed: Floats) -> bool:
    """Whether rounding alone keeps every limit at no cost, as a battery's direction mostly does."""
    entries, limits = model.linear_constraint_matrix, model.linear_constraints
    if np.isnan(rounded).any():
        return False
    terms = np.array(entries.coefficients) * rounded[np.array(entries.column_ids, np.int64)]
    sums = np.bincount(np.array(entries.row_ids, np.int64), terms, len(limits.ids))
    beyond = sums - sums.clip(np.array(limits.lower_bounds), np.array(limits.upper_bounds))
    added = (rounded - relaxed) @ np.array(model.objective.linear_coefficients.values)
    return bool(np.abs(beyond).max(initial=0) <= _WHOLE and added <= _WHOLE)


def _near_new_costs(model: Any, relaxed: Floats, rounded: Floats) -> Bools:
    """What is at most two limits away from a cost that rounding has brought, as a shortfall is."""
    entries = model.linear_constraint_matrix
    rows, columns = np.array(entries.row_ids, np.int64), np.array(entries.column_ids, np.int64)
    is_near = np.array(model.objective.linear_coefficients.values) > 0
    is_near &= (relaxed <= _WHOLE) & (rounded > _WHOLE)
    for _ in range(2):
        is_near[columns[np.isin(rows, rows[is_near[columns]])]] = True
    return is_near


def _with(model: Any, **variables: Floats | Bools) -> Any:
    changed: Any = model_pb2.ModelProto()
    changed.CopyFrom(model)
    for name, values in variables.items():
        getattr(changed.variables, name)[:] = values.tolist()
    return changed


def _solve(
    model: Any, deadline: float, gap: float, hint: Floats | None = None, nodes: int = 0
) -> Found | None:
    if (seconds := deadline - time.monotonic()) <= 0:
        return None
    settings: Any = parameters_pb2.SolveParametersProto()
    settings.time_limit.FromMilliseconds(int(min(seconds, 1e6) * 1000) + 1)
    start: Any = model_parameters_pb2.ModelSolveParametersProto()
    if any(model.variables.integers):
        settings.relative_gap_tolerance = gap
        if nodes:
            settings.node_limit = nodes
        if hint is not None:
            hinted = start.solution_hints.add().variable_values
            hinted.ids.extend(range(len(hint)))
            hinted.values.extend(hint.tolist())
    result: Any = _WORKERS.submit(
        or_tools.solve,
        model,
        parameters_pb2.SOLVER_TYPE_HIGHS,
        parameters_pb2.SolverInitializerProto(),
        settings,
        start,
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    ).result()
    for solution in (one.primal_solution for one in result.solutions):
        if solution.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE:
            ending = result.termination
            is_cut = ending.reason != result_pb2.TERMINATION_REASON_OPTIMAL
            values = np.array(solution.variable_values.values)
            cost, bound = solution.objective_value, ending.objective_bounds.dual_bound
            return Found(values, cost, bound, is_cut, not (is_cut or any(model.variables.integers)))
    return None
