"""The best plan for one storage when some slot's cost is not convex.

The recursion is the convex kernel's, on general piecewise linear functions: the least cost of
reaching each energy is convolved with the slot's cost and cut to the energy limits.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.kernel.compiling import compiled
from skerry_scheduler.solver.kernel.convex import Horizon, allowed_range
from skerry_scheduler.solver.kernel.piecewise import X, Y, convolve, simplify, value_at
from skerry_scheduler.solver.kernel.slot_cost import LENGTH, SLOPE, Store

# The problem is NP-hard, so a function can outgrow any size. It is then smoothed to fit, and the
# change is taken off the lower bound.
MAX_POINTS = 400
_ROUNDING_KWH = 1e-10


@compiled
def cost_curve(segments: Floats, t: int, count: int, gain: float, cost: float) -> Floats:
    """A slot's segments as points, starting from `cost` at `gain`."""
    points = np.empty((count + 1, 2))
    points[0, X], points[0, Y] = gain, cost
    for j in range(count):
        points[j + 1, X] = points[j, X] + segments[t, j, LENGTH]
        points[j + 1, Y] = points[j, Y] + segments[t, j, LENGTH] * segments[t, j, SLOPE]
    return points


@compiled
def plan_nonconvex(curves: list[Floats], horizon: Horizon, store: Store, gains: Floats) -> float:
    """Writes the energy gained in each slot, and returns how far from the best that may be."""
    min_kwh, max_kwh = horizon.min_kwh, horizon.max_kwh
    reach = np.zeros((1, 2))
    reach[0, X] = store.initial_kwh
    history = []
    error = 0.0
    for t in range(len(curves)):
        for i in range(len(reach)):
            reach[i, X] *= store.retention
        history.append(reach)
        reach = _within_limits(convolve(reach, curves[t]), store, min_kwh[t], max_kwh[t])
        tolerance = _ROUNDING_KWH * store.price_scale
        while True:
            reach, change = simplify(reach, tolerance)
            error += change
            if len(reach) <= MAX_POINTS:
                break
            tolerance *= 4

    energy, least = 0.0, np.inf
    for i in range(len(reach)):
        cost = reach[i, Y] - store.final_value * reach[i, X]
        if cost < least:
            energy, least = reach[i, X], cost
    for t in range(len(curves) - 1, -1, -1):
        gains[t] = _best_gain(history[t], curves[t], energy)
        energy = (energy - gains[t]) / store.retention
    return 2 * error


@compiled
def _within_limits(reach: Floats, store: Store, target: float, ceiling: float) -> Floats:
    bottom, top = allowed_range(reach[0, X], reach[-1, X], store.floor_kwh, ceiling)
    target = min(max(target, bottom), top)
    out = np.empty((len(reach) + 3, 2))
    count = i = np.int64(0)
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


@compiled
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
