"""The best plan for one storage whose cost is convex in every slot.

The least cost of ending a slot with energy e is convex in e. It is kept as the reachable range
[bottom, top] and a list of segments sorted by slope. A slot merges its own segments into the list,
and the energy limits trim both ends. Walking back from the best final energy, a slot uses as much
of each of its segments as lay below the energy at its end.
"""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.compiling import compiled
from skerry_scheduler.solver.kernel.slot_cost import LENGTH, PREFERENCE, SLOPE, START, Store

# Preferences shift slopes by this share of the largest price: enough to order ties, no more.
TIE_BREAK = 1e-10
_TOUCHING_KWH = 1e-8


class Horizon(NamedTuple):
    """One storage's slots."""

    segments: Floats  # [slots, MAX_SEGMENTS, 4]
    counts: Ints
    least_gain: Floats
    min_kwh: Floats
    max_kwh: Floats


@compiled
def allowed_range(bottom: float, top: float, floor: float, ceiling: float) -> tuple[float, float]:
    """The part of the reachable range that is within the limits, or else nearest to them."""
    top = max(min(top, ceiling), bottom)
    return min(max(bottom, floor), top), top


@compiled
def plan_convex(horizon: Horizon, store: Store, gains: Floats) -> None:
    """Writes the energy gained in each slot."""
    segments, counts, least_gain, min_kwh, max_kwh = horizon
    slots = len(counts)
    slopes = np.empty(slots * (segments.shape[1] + 1))
    lengths = np.empty(len(slopes))
    bottoms, tops = np.empty(slots), np.empty(slots)
    head = tail = np.int64(0)
    bottom = top = store.initial_kwh
    for t in range(slots):
        if store.retention < 1:
            for i in range(head, tail):
                slopes[i] /= store.retention
                lengths[i] *= store.retention
        bottom = bottom * store.retention + least_gain[t]
        top = top * store.retention + least_gain[t]
        for j in range(counts[t]):
            top += segments[t, j, LENGTH]

        old, edge, ceiling_slope = tail - 1, top, np.inf
        for j in range(counts[t] - 1, -1, -1):
            nudge = TIE_BREAK * store.price_scale * segments[t, j, PREFERENCE]
            slope = ceiling_slope = min(segments[t, j, SLOPE] + nudge, ceiling_slope)
            while old >= head and slopes[old] > slope:
                slopes[old + j + 1], lengths[old + j + 1] = slopes[old], lengths[old]
                edge -= lengths[old]
                old -= 1
            slopes[old + j + 1], lengths[old + j + 1] = slope, segments[t, j, LENGTH]
            edge -= segments[t, j, LENGTH]
            segments[t, j, START] = edge
        tail += counts[t]

        bottoms[t], tops[t] = allowed_range(bottom, top, store.floor_kwh, max_kwh[t])
        excess = top - tops[t]
        while tail > head and lengths[tail - 1] <= excess:
            tail -= 1
            excess -= lengths[tail]
        if tail > head:
            lengths[tail - 1] -= excess
        excess = bottoms[t] - bottom
        while tail > head and lengths[head] <= excess:
            excess -= lengths[head]
            head += 1
        if tail > head:
            lengths[head] -= excess
        bottom, top = bottoms[t], tops[t]
        if min_kwh[t] > bottom:
            tail = _reward(slopes, lengths, head, tail, min_kwh[t] - bottom, store.target_price)

    energy = bottom
    while head < tail and slopes[head] < store.final_value:
        energy += lengths[head]
        head += 1
    for t in range(slots - 1, -1, -1):
        energy = min(max(energy, bottoms[t]), tops[t])
        gain = least_gain[t]
        for j in range(counts[t]):
            gain += min(max(energy - segments[t, j, START], 0.0), segments[t, j, LENGTH])
        gains[t] = gain
        energy = (energy - gain) / store.retention


@compiled
def _reward(slopes: Floats, lengths: Floats, head: int, tail: int, kwh: float, by: float) -> int:
    """Makes the first `kwh` of the list cheaper, and returns its new tail."""
    for i in range(head, tail):
        if lengths[i] > kwh:
            for later in range(tail, i, -1):
                slopes[later], lengths[later] = slopes[later - 1], lengths[later - 1]
            slopes[i] -= by
            lengths[i] = kwh
            lengths[i + 1] -= kwh
            return tail + 1
        slopes[i] -= by
        kwh -= lengths[i]
    return tail


@compiled
def write_energy_values(horizon: Horizon, store: Store, gains: Floats, values: Floats) -> None:
    """Duals of the energy balance, from the optimality conditions of the plan `gains`.

    A slot's value lies between the slopes on either side of its gain, and differs from the next
    slot's only where an energy limit holds. The first pass narrows each slot's interval by all
    earlier ones; the second picks the value that is nearest to the next slot's.
    """
    segments, counts, least_gain, min_kwh, max_kwh = horizon
    slots = len(counts)
    lows, highs, steps = np.empty(slots), np.empty(slots), np.empty(slots)
    low, high, energy = -np.inf, np.inf, store.initial_kwh
    for t in range(slots):
        edge = least_gain[t]
        for j in range(counts[t]):
            if gains[t] > edge + _TOUCHING_KWH:
                low = max(low, segments[t, j, SLOPE])
            edge += segments[t, j, LENGTH]
            if gains[t] < edge - _TOUCHING_KWH:
                high = min(high, segments[t, j, SLOPE])
        lows[t], highs[t] = low, high
        energy = energy * store.retention + gains[t]
        steps[t] = store.target_price if energy < min_kwh[t] - _TOUCHING_KWH else 0.0
        if energy < store.floor_kwh + _TOUCHING_KWH:
            low = -np.inf
        elif energy < min_kwh[t] + _TOUCHING_KWH:
            low -= store.target_price
        high = np.inf if energy > max_kwh[t] - _TOUCHING_KWH else high - steps[t]
        low, high = low / store.retention, high / store.retention
    value = store.final_value
    for t in range(slots - 1, -1, -1):
        values[t] = min(max(value + steps[t], lows[t]), highs[t])
        value = values[t] * store.retention
