"""A vertex of the master LP, and the exchanges that lead to the next one.

The LP mixes each group's columns with weights that sum to 1. A row is one limit in one slot; its
total pays one price below the limit's band, one inside and one above. One column of each group is
its key, and takes whatever weight the others leave. So only the rows that are held at an edge of
their band need a matrix, with one mixed-in column for each of them.
"""

from typing import NamedTuple

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.kernel.compiling import inner_loop, vector_loop

# Where a row's total is. The odd places hold it.
BELOW, AT_LOW, INSIDE, AT_HIGH, ABOVE = range(5)


class Columns(NamedTuple):
    draw_kw: Floats  # [columns, slots]
    cost: Floats  # [columns]
    group: Ints  # [columns]
    membership: Bools  # [groups, limits]


class Basis(NamedTuple):
    keys: Ints  # [groups]
    weights: Floats  # [columns]
    places: Ints  # [rows]; row = limit * slots + slot
    totals_kw: Floats  # [rows]
    prices: Floats  # [rows]
    size: Ints  # [1], how much of the next three is in use
    held: Ints  # rows
    mixed: Ints  # columns
    inverse: Floats  # [held, mixed], of the mixed columns' differences from their keys


@vector_loop
def paid(columns: Columns, prices: Floats, column: int) -> float:
    """The column's cost with its draw at these prices."""
    slots, total = columns.draw_kw.shape[1], columns.cost[column]
    for limit in range(columns.membership.shape[1]):
        if columns.membership[columns.group[column], limit]:
            its_prices, draw_kw = prices[limit * slots :], columns.draw_kw[column]
            for t in range(slots):
                total += its_prices[t] * draw_kw[t]
    return float(total)


@vector_loop
def add_draw(columns: Columns, column: int, weight: float, totals_kw: Floats) -> None:
    slots = columns.draw_kw.shape[1]
    for limit in range(columns.membership.shape[1]):
        if columns.membership[columns.group[column], limit]:
            its_totals, draw_kw = totals_kw[limit * slots :], columns.draw_kw[column]
            for t in range(slots):
                its_totals[t] += weight * draw_kw[t]


@vector_loop
def shift_draw(columns: Columns, basis: Basis, column: int, weight: float, by_kw: Floats) -> None:
    """Adds what changes when `weight` moves to the column from its key."""
    slots, group = columns.draw_kw.shape[1], columns.group[column]
    for limit in range(columns.membership.shape[1]):
        if columns.membership[group, limit]:
            its_change = by_kw[limit * slots :]
            draw_kw, key_kw = columns.draw_kw[column], columns.draw_kw[basis.keys[group]]
            for t in range(slots):
                its_change[t] += weight * (draw_kw[t] - key_kw[t])


@vector_loop
def express(basis: Basis, change_kw: Floats, amounts: Floats) -> None:
    """Writes how much of each mixed column gives this change in the held rows."""
    size = basis.size[0]
    for p in range(size):
        amounts[p] = 0.0
    for q in range(size):
        change, line = change_kw[basis.held[q]], basis.inverse[q]
        if change != 0:
            for p in range(size):
                amounts[p] += change * line[p]


@vector_loop
def hold(columns: Columns, basis: Basis, row: int, scratch: Floats) -> int:
    """Adds the row to the matrix, with its own total in the place of a column. Returns that."""
    size, slots = basis.size[0], columns.draw_kw.shape[1]
    limit, t = row // slots, row % slots
    for p in range(size):
        group = columns.group[basis.mixed[p]]
        difference = columns.draw_kw[basis.mixed[p], t] - columns.draw_kw[basis.keys[group], t]
        scratch[p] = difference * columns.membership[group, limit]
    for q in range(size):
        total, line = 0.0, basis.inverse[q]
        for p in range(size):
            total += scratch[p] * line[p]
        basis.inverse[q, size], basis.inverse[size, q] = total, 0.0
    basis.inverse[size, size] = -1.0
    basis.held[size] = row
    basis.size[0] += 1
    return int(size)


@inner_loop
def release(basis: Basis, q: int, p: int) -> None:
    """Takes held row q out of the matrix, once its own total has replaced column p."""
    last = basis.size[0] - 1
    for i in range(last + 1):
        basis.inverse[q, i] = basis.inverse[last, i]
    for i in range(last):
        basis.inverse[i, p] = basis.inverse[i, last]
    basis.held[q], basis.mixed[p] = basis.held[last], basis.mixed[last]
    basis.size[0] = last


@inner_loop
def swap_with_key(columns: Columns, basis: Basis, p: int) -> None:
    size, group = basis.size[0], columns.group[basis.mixed[p]]
    for other in range(size):
        if other != p and columns.group[basis.mixed[other]] == group:
            for q in range(size):
                basis.inverse[q, p] += basis.inverse[q, other]
    for q in range(size):
        basis.inverse[q, p] = -basis.inverse[q, p]
    basis.keys[group], basis.mixed[p] = basis.mixed[p], basis.keys[group]


@vector_loop
def replace(basis: Basis, p: int, amounts: Floats, reduced_cost: float) -> None:
    """Updates the inverse and the prices for a newcomer in place p, expressed as `amounts`."""
    size = basis.size[0]
    for q in range(size):
        line = basis.inverse[q]
        if line[p] != 0:
            factor = line[p] / amounts[p]
            for i in range(size):
                line[i] -= factor * amounts[i]
            line[p] = factor
            basis.prices[basis.held[q]] -= reduced_cost * factor
