"""The primal simplex method for the master LP, carried on from the last vertex.

The LP is small, dense and solved again after every few columns. GLOP, which is made for sparse
ones, took several times longer on it than the sites on their plans. Neither the bound nor the
plan's figures rest on this method being right: any prices give a bound, and plans are replayed.
"""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.basis import (
    ABOVE,
    AT_LOW,
    BELOW,
    INSIDE,
    Basis,
    Columns,
    add_draw,
    express,
    hold,
    paid,
    release,
    replace,
    shift_draw,
    swap_with_key,
)
from skerry_scheduler.solver.kernel.compiling import ZERO, entry_point, inner_loop

SOLVED, UNFINISHED, MATRIX_FULL, INACCURATE = range(4)

# As shares of a weight. Overstepping a bound by a little lets a step end on a safer pivot.
_OVERSTEP, _LEAST_RATE, _MOST_DRIFT = 1e-10, 1e-9, 1e-7
# As a share of the largest saving. Below it, all columns are priced again first.
_WORTH_A_STEP = 0.2
_NONE = ZERO - 1


class Rows(NamedTuple):
    low_kw: Floats
    high_kw: Floats
    lowest_price: Floats  # paid below the band
    highest_price: Floats  # paid above it
    unit_kw: float  # about what one group draws


class _Direction(NamedTuple):
    """What changes as the newcomer rises by one."""

    amounts: Floats  # [mixed], the weight that each mixed column gives up
    key_rates: Floats  # [groups]
    row_rates: Floats  # [rows]
    scratch: Floats


@entry_point
def improve(
    columns: Columns, rows: Rows, basis: Basis, tolerance: float, max_steps: int, least: Floats
) -> int:
    """Steps until no column saves more than `tolerance`, and says how that ended.

    When SOLVED, `least` holds what each group's cheapest column pays at the basis' prices.
    """
    groups, room = len(basis.keys), len(basis.held)
    way = _Direction(np.empty(room), np.zeros(groups), np.empty(len(basis.places)), np.empty(room))
    best, savings = np.empty(groups, np.int64), np.empty(groups)
    if not _refresh(columns, rows, basis, way):
        return INACCURATE
    steps = 0
    while steps < max_steps:
        _find_cheapest(columns, basis, best, least, savings)
        steps_before, worthwhile = steps, max(tolerance, _WORTH_A_STEP * savings.max())
        group = 0
        while group <= groups and steps < max_steps:
            if basis.size[0] == room:
                return MATRIX_FULL
            q, sense, saving = _mispriced_row(rows, basis)
            column = _NONE
            if saving * rows.unit_kw <= worthwhile:
                q, group = _NONE, group + 1
                if group > groups or savings[group - 1] <= worthwhile:
                    continue
                column, key = best[group - 1], basis.keys[group - 1]
                saving = paid(columns, basis.prices, key) - paid(columns, basis.prices, column)
                if saving <= worthwhile or basis.weights[column] > 0:
                    continue
            if not _step(columns, rows, basis, way, column, q, sense, saving):
                return INACCURATE
            steps += 1
        if steps == steps_before:
            return SOLVED if _refresh(columns, rows, basis, way) else INACCURATE
    return UNFINISHED


@inner_loop
def _slope(rows: Rows, row: int, place: int) -> float:
    price = -np.inf if place == BELOW else np.inf if place == ABOVE else 0.0
    return float(min(max(price, rows.lowest_price[row]), rows.highest_price[row]))


@inner_loop
def _refresh(columns: Columns, rows: Rows, basis: Basis, way: _Direction) -> bool:
    """Brings prices up to date with `rows`, and clears rounding. False if there is too much."""
    size, prices, errors = basis.size[0], basis.prices, way.scratch
    for row in range(len(prices)):
        basis.totals_kw[row] = 0.0
        if basis.places[row] % 2 == 0:
            prices[row] = _slope(rows, row, basis.places[row])
    for _ in range(2):
        for p in range(size):
            key = basis.keys[columns.group[basis.mixed[p]]]
            errors[p] = paid(columns, prices, basis.mixed[p]) - paid(columns, prices, key)
        for q in range(size):
            correction, line = 0.0, basis.inverse[q]
            for p in range(size):
                correction += line[p] * errors[p]
            prices[basis.held[q]] -= correction
    for column in range(len(columns.cost)):
        if basis.weights[column] != 0:
            add_draw(columns, column, basis.weights[column], basis.totals_kw)
    for q in range(size):
        row = basis.held[q]
        edge = rows.low_kw[row] if basis.places[row] == AT_LOW else rows.high_kw[row]
        if not abs(basis.totals_kw[row] - edge) <= _MOST_DRIFT * rows.unit_kw:
            return False
    return True


@inner_loop
def _find_cheapest(
    columns: Columns, basis: Basis, best: Ints, least: Floats, savings: Floats
) -> None:
    for group, key in enumerate(basis.keys):
        best[group] = key
        least[group] = savings[group] = paid(columns, basis.prices, key)
    for column in range(len(columns.cost)):
        group, payment = columns.group[column], paid(columns, basis.prices, column)
        if payment < least[group]:
            best[group], least[group] = column, payment
    for group in range(len(best)):
        savings[group] -= least[group]


@inner_loop
def _mispriced_row(rows: Rows, basis: Basis) -> tuple[int, int, float]:
    """The held row that saves most by leaving its edge, in which sense, and how much per kW."""
    best, best_sense, most = _NONE, ZERO, 0.0
    for q in range(basis.size[0]):
        row = basis.held[q]
        for sense in (-1, 1):
            saving = sense * (basis.prices[row] - _slope(rows, row, basis.places[row] + sense))
            if saving > most:
                best, best_sense, most = q, sense, saving
    return best, best_sense, most


@inner_loop
def _aim(
    columns: Columns, basis: Basis, way: _Direction, column: int, q: int, change_kw: float
) -> None:
    """The direction in which `column` comes in, or else held row q moves by `change_kw`."""
    for row in range(len(way.row_rates)):
        way.row_rates[row] = 0.0
    if column >= 0:
        shift_draw(columns, basis, column, 1.0, way.row_rates)
        way.key_rates[columns.group[column]] = -1.0
    else:
        way.row_rates[basis.held[q]] = -change_kw
    express(basis, way.row_rates, way.amounts)
    for p in range(basis.size[0]):
        if way.amounts[p] != 0:
            shift_draw(columns, basis, basis.mixed[p], -way.amounts[p], way.row_rates)
            way.key_rates[columns.group[basis.mixed[p]]] += way.amounts[p]
    if column < 0:
        way.row_rates[basis.held[q]] = change_kw


@inner_loop
def _obstacle(
    columns: Columns, rows: Rows, basis: Basis, way: _Direction, newcomer: int, index: int
) -> tuple[float, float]:
    """How far off an obstacle is, and how fast it nears.

    They are numbered: the mixed columns, their keys, the newcomer's key, then the rows.
    """
    size = basis.size[0]
    if index < size:
        return basis.weights[basis.mixed[index]], way.amounts[index]
    if index <= 2 * size:
        column = basis.mixed[index - size] if index < 2 * size else newcomer
        if column < 0:
            return 0.0, 0.0
        group = columns.group[column]
        return basis.weights[basis.keys[group]], -way.key_rates[group]
    row = index - 2 * size - 1
    place, rate, total = basis.places[row], way.row_rates[row], basis.totals_kw[row]
    if rate > 0 and place in (BELOW, INSIDE):
        return (rows.low_kw[row] if place == BELOW else rows.high_kw[row]) - total, rate
    if rate < 0 and place in (ABOVE, INSIDE):
        return total - (rows.high_kw[row] if place == ABOVE else rows.low_kw[row]), -rate
    return 0.0, 0.0


@inner_loop
def _first_obstacle(
    columns: Columns, rows: Rows, basis: Basis, way: _Direction, newcomer: int
) -> tuple[int, float]:
    """Harris' ratio test: of the obstacles that are about the first, the one that nears fastest."""
    first_row = 2 * basis.size[0] + 1
    reach, chosen, fastest, length = np.inf, _NONE, 0.0, 0.0
    for is_choosing in (False, True):
        for index in range(first_row + len(basis.places)):
            distance, rate = _obstacle(columns, rows, basis, way, newcomer, index)
            unit = rows.unit_kw if index >= first_row else 1.0
            if rate > _LEAST_RATE * unit and distance < reach * rate:
                if not is_choosing:
                    reach = min(reach, (max(distance, 0.0) + _OVERSTEP * unit) / rate)
                elif rate > fastest * unit:
                    chosen, fastest, length = index, rate / unit, max(distance, 0.0) / rate
    return chosen, length


@inner_loop
def _step(
    columns: Columns,
    rows: Rows,
    basis: Basis,
    way: _Direction,
    column: int,
    q: int,
    sense: int,
    saving: float,
) -> bool:
    """Brings in `column`, or else lets held row q go. False if nothing stops the step."""
    size, amounts = basis.size[0], way.amounts
    _aim(columns, basis, way, column, q, sense * rows.unit_kw)
    if column < 0:
        basis.places[basis.held[q]] += sense
        saving *= rows.unit_kw
    index, length = _first_obstacle(columns, rows, basis, way, column)
    if index < 0:
        return False
    p, row = index, index - 2 * size - 1
    if size <= index <= 2 * size:
        group = columns.group[basis.mixed[index - size] if index < 2 * size else column]
        key_rate = way.key_rates[group]
    else:
        group, key_rate = _NONE, 0.0
    _move(columns, basis, way, column, length)

    if row >= 0:
        basis.places[row] += 1 if way.row_rates[row] > 0 else -1
        if column < 0 and row == basis.held[q]:
            return True
        p = hold(columns, basis, row, way.scratch)
        amounts[p] = -way.row_rates[row]
    elif group >= 0:
        p = ZERO
        while p < size and columns.group[basis.mixed[p]] != group:
            p += 1
        if p == size:
            basis.weights[basis.keys[group]], basis.keys[group] = 0.0, column
            return True
        swap_with_key(columns, basis, p)
        amounts[p] = -key_rate
    if row < 0:
        basis.weights[basis.mixed[p]] = 0.0
    replace(basis, p, amounts, -saving)
    basis.mixed[p] = column
    if column < 0:
        freed = basis.held[q]
        basis.prices[freed] = _slope(rows, freed, basis.places[freed])
        release(basis, q, p)
    return True


@inner_loop
def _move(columns: Columns, basis: Basis, way: _Direction, newcomer: int, length: float) -> None:
    size = basis.size[0]
    for row in range(len(basis.totals_kw)):
        basis.totals_kw[row] += length * way.row_rates[row]
    for p in range(size + (newcomer >= 0)):
        column = basis.mixed[p] if p < size else newcomer
        moved, group = -length * way.amounts[p] if p < size else length, columns.group[column]
        basis.weights[column] += moved
        basis.weights[basis.keys[group]] -= moved
        way.key_rates[group] = 0.0
