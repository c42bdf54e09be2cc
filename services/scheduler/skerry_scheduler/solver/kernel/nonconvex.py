"""The best plan for one storage when some slot's cost is not convex.

The recursion is the convex kernel's, on general piecewise linear functions: the least cost of
reaching each energy is convolved with the slot's cost and cut to the energy limits. Wherever
both are convex, the convex kernel's faster step is taken.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.kernel.compiling import ZERO, compiled, inner_loop
from skerry_scheduler.solver.kernel.convex import (
    NOT_CONVEX,
    Horizon,
    Reach,
    allowed_range,
    best_final_energy,
    merge_slot,
    walk_back,
)
from skerry_scheduler.solver.kernel.piecewise import (
    X,
    Y,
    convex_until,
    convolve,
    lower_envelope,
    simplify,
    value_at,
)
from skerry_scheduler.solver.kernel.slot_cost import (
    LENGTH,
    NEGLIGIBLE,
    SLOPE,
    Slot,
    Store,
    at_one_price,
    bill,
    lowest_power,
    write_segments,
)

# The problem is NP-hard, so a function can outgrow any size. It is then smoothed to fit, and the
# change is taken off the lower bound.
MAX_POINTS = 400
_ROUNDING_KWH = 1e-10


@compiled
def plan_nonconvex(slots: list[Slot], horizon: Horizon, store: Store, gains: Floats) -> float:
    """Writes the energy gained in each slot, and returns how far from the best that may be."""
    reach = Reach(store.initial_kwh, store.initial_kwh, ZERO, ZERO)
    points, is_convex, error = np.empty((0, 2)), True, 0.0
    history = []
    for t in range(len(slots)):
        if is_convex and horizon.counts[t] != NOT_CONVEX:
            reach = merge_slot(horizon, store, t, reach)
            continue
        if is_convex:
            in_use = slice(reach.head, reach.tail)
            points = _as_points(horizon.slopes[in_use], horizon.lengths[in_use], reach.bottom, 0.0)
        for i in range(len(points)):
            points[i, X] *= store.retention
        curve = _slot_curve(slots[t], store, horizon.segments, t)
        history.append((t, points, curve))
        points = convolve(points, curve)
        points = _within_limits(points, store, horizon.min_kwh[t], horizon.max_kwh[t])
        points, change = _smoothed(points, _ROUNDING_KWH * store.price_scale)
        error += change
        is_convex = convex_until(points, ZERO) == len(points) - 1
        if is_convex:
            reach = _as_list(points, horizon)

    energy = best_final_energy(horizon, store, reach) if is_convex else _best_end(points, store)
    for t in range(len(slots) - 1, -1, -1):
        if len(history) and history[-1][0] == t:
            _, before, curve = history.pop()
            gains[t] = _best_gain(before, curve, energy)
            energy = (energy - gains[t]) / store.retention
        else:
            gains[t], energy = walk_back(horizon, store, t, energy)
    return 2 * error


@compiled
def _as_points(slopes: Floats, lengths: Floats, start: float, cost: float) -> Floats:
    points, count = np.empty((len(slopes) + 1, 2)), 1
    points[0, X], points[0, Y] = start, cost
    for i in range(len(slopes)):
        start, cost = start + lengths[i], cost + lengths[i] * slopes[i]
        # A sliver's slope would be all rounding.
        if lengths[i] > NEGLIGIBLE:
            points[count, X], points[count, Y] = start, cost
            count += 1
    return points[:count]


@inner_loop
def _as_list(points: Floats, horizon: Horizon) -> Reach:
    tail = ZERO
    for i in range(1, len(points)):
        length = points[i, X] - points[i - 1, X]
        if length > 0:
            horizon.slopes[tail] = (points[i, Y] - points[i - 1, Y]) / length
            horizon.lengths[tail] = length
            tail += 1
    return Reach(points[0, X], points[-1, X], ZERO, tail)


@compiled
def _slot_curve(slot: Slot, store: Store, segments: Floats, t: int) -> Floats:
    """What the slot costs for each gain of energy."""
    if slot.sell <= slot.buy:
        return _one_tariff_curve(slot, store, segments, t)
    buying = _one_tariff_curve(at_one_price(slot, slot.buy), store, segments, t)
    selling = _one_tariff_curve(at_one_price(slot, slot.sell), store, segments, t)
    selling[-1, X] = buying[-1, X]  # Equal but for rounding, which would be a jump.
    both = np.empty((2 * (len(buying) + len(selling)), 2))
    return simplify(both[: lower_envelope(buying, selling, both)], 0.0)[0]


@compiled
def _one_tariff_curve(slot: Slot, store: Store, segments: Floats, t: int) -> Floats:
    least_gain, count, _ = write_segments(slot, store, segments, t)
    cost = store.hours * bill(slot, lowest_power(slot))
    return _as_points(segments[t, :count, SLOPE], segments[t, :count, LENGTH], least_gain, cost)


@compiled
def _smoothed(points: Floats, tolerance: float) -> tuple[Floats, float]:
    error = 0.0
    while True:
        points, change = simplify(points, tolerance)
        error += change
        if len(points) <= MAX_POINTS:
            return points, error
        tolerance *= 4


@inner_loop
def _best_end(points: Floats, store: Store) -> float:
    energy, least = 0.0, np.inf
    for i in range(len(points)):
        cost = points[i, Y] - store.final_value * points[i, X]
        if cost < least:
            energy, least = points[i, X], cost
    return energy


@compiled
def _within_limits(reach: Floats, store: Store, target: float, ceiling: float) -> Floats:
    bottom, top = allowed_range(reach[0, X], reach[-1, X], store.floor_kwh, ceiling)
    target = min(max(target, bottom), top)
    out = np.empty((len(reach) + 3, 2))
    count = i = ZERO
    for stop in (bottom, target, top):
        while i < len(reach) and reach[i, X] <= stop:
            if count > 0 and out[count - 1, X] < reach[i, X] < stop:
                out[count, X], out[count, Y] = reach[i, X], reach[i, Y]
                count += 1
            i += 1
        if count == 0 or stop > out[count - 1, X]:
            out[count, X], out[count, Y] = stop, value_at(reach, stop)
            count += 1
    least = np.inf
    for point in range(count):
        out[point, Y] += store.target_price * max(target - out[point, X], 0.0)
        least = min(least, out[point, Y])
    # Only differences matter, and penalties that no plan avoids would swamp them.
    for point in range(count):
        out[point, Y] -= least
    return out[:count]


@inner_loop
def _best_gain(before: Floats, curve: Floats, energy: float) -> float:
    """The cheapest way to end a slot at `energy` lies on a corner of one of the two functions."""
    low = min(max(energy - before[-1, X], curve[0, X]), curve[-1, X])
    high = min(max(energy - before[0, X], curve[0, X]), curve[-1, X])
    best, least = low, np.inf
    for j in range(len(curve)):
        gain = min(max(curve[j, X], low), high)
        cost = value_at(before, energy - gain) + value_at(curve, gain)
        if cost < least:
            best, least = gain, cost
    for i in range(len(before)):
        gain = energy - before[i, X]
        if low < gain < high:
            cost = before[i, Y] + value_at(curve, gain)
            if cost < least:
                best, least = gain, cost
    return float(best)
