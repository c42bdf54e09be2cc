"""Joins short runs and short rests of machines into longer ones, where that costs nothing."""

from copy import copy
from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.modelled.linear import Formulation
from skerry_scheduler.modelled.search import Matrix

# In slots: a spell that counts as short, and how far from one the switching may change.
_SHORT, _REACH = 2, 2
# Short spells of one machine that are not worth a search.
_FEW = 3
_ROUNDING = 1e-7


def _near_short_spells(on: Floats, slots: int) -> Bools:
    edges = np.flatnonzero(np.diff(on[:slots].round())) + 1
    is_near = np.zeros(len(on), dtype=bool)
    if len(short := np.flatnonzero(np.diff(edges) <= _SHORT)) > _FEW:
        for first, end in zip(edges[short], edges[short + 1], strict=True):
            is_near[max(first - _REACH, 0) : end + _REACH] = True
    return is_near


def with_fewer_starts(model: Formulation, values: Floats, slots: int, deadline: float) -> Floats:
    """`values` with other switching in the first `slots`. It costs and misses no more."""
    wider, is_free = copy(model), np.zeros(len(values), dtype=bool)
    wider.rows, starts_now = list(model.rows), []
    for on in model.switches:
        is_near = _near_short_spells(running := on.value(values), slots)
        if is_near.any():
            is_free[on.variables[is_near[on.rows]]] = True
            starts = wider.variables(len(on), 0, 1)
            wider.at_least(starts, on - on.earlier(first=1))
            starts_now.append(np.diff(running, prepend=1).clip(min=0))
    if not is_free.any():
        return values
    cost = model.total_cost()
    wider.at_most(cost, cost.value(values) + _ROUNDING * abs(cost.value(values)))
    hint = np.concatenate([values, *starts_now])
    matrix, added = Matrix.of(wider), len(hint) - len(values)
    is_fixed = matrix.is_integer & ~np.pad(is_free, (0, added))
    low, high = (np.where(is_fixed, hint, edge) for edge in (matrix.low, matrix.high))
    for miss in model.misses:
        high[miss.amount.variables] = values[miss.amount.variables]
    counts = np.pad(np.ones(added), (len(values), 0))
    found = replace(matrix, low=low, high=high).improve(counts, hint, deadline)
    return values if found is None else found.values[: len(values)]
