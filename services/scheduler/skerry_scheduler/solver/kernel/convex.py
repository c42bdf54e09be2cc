"""The best plan for one storage whose cost is convex in every slot.

The least cost of ending a slot with energy e is convex in e. It is kept as the reachable range
[bottom, top] and a list of segments sorted by slope. A slot merges its own segments into the list,
and the energy limits trim both ends. Walking back from the best final energy, a slot uses as much
of each of its segments as lay below the energy at its end.
"""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.compiling import ZERO, compiled, inner_loop
from skerry_scheduler.solver.kernel.slot_cost import (
    LENGTH,
    MAX_SEGMENTS,
    PREFERENCE,
    SLOPE,
    START,
    Store,
)

# Preferences shift slopes by this share of the largest price: enough to order ties, no more.
TIE_BREAK = 1e-10
_TOUCHING_KWH = 1e-8
NOT_CONVEX = -1


class Horizon(NamedTuple):
    """One storage's slots, and room to work on them."""

    segments: Floats  # [slots, MAX_SEGMENTS, 4]
    counts: Ints  # of segments; NOT_CONVEX where their slopes do not rise
    least_gain: Floats
    min_kwh: Floats
    max_kwh: Floats
    bottoms: Floats
    tops: Floats
    slopes: Floats  # the list
    lengths: Floats


class Reach(NamedTuple):
    """The energies that can be reached, and the part of the list that says what they cost."""

    bottom: float
    top: float
    head: int
    tail: int


@compiled
def empty_horizon(slots: int, spare_segments: int) -> Horizon:
    longest_list = slots * (MAX_SEGMENTS + 1) + spare_segments
    by_slot, the_list = np.empty((5, slots)), np.empty((2, longest_list))
    return Horizon(
        np.empty((slots, MAX_SEGMENTS, 4)),
        np.empty(slots, np.int64),
        by_slot[0],
        by_slot[1],
        by_slot[2],
        by_slot[3],
        by_slot[4],
        the_list[0],
        the_list[1],
    )


@compiled
def allowed_range(bottom: float, top: float, floor: float, ceiling: float) -> tuple[float, float]:
    """The part of the reachable range that is within the limits, or else nearest to them."""
    top = max(min(top, ceiling), bottom)
    return min(max(bottom, floor), top), top


@inner_loop
def plan_convex(horizon: Horizon, store: Store, gains: Floats) -> None:
    """Writes the energy gained in each slot."""
    reach = Reach(store.initial_kwh, store.initial_kwh, ZERO, ZERO)
    for t in range(len(gains)):
        reach = merge_slot(horizon, store, t, reach)
    energy = best_final_energy(horizon, store, reach)
    for t in range(len(gains) - 1, -1, -1):
        gains[t], energy = walk_back(horizon, store, t, energy)


@inner_loop
def merge_slot(horizon: Horizon, store: Store, t: int, reach: Reach) -> Reach:
    segments, counts, least_gain, min_kwh, max_kwh, bottoms, tops, slopes, lengths = horizon
    bottom, top, head, tail = reach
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
    return Reach(bottom, top, head, tail)


@inner_loop
def best_final_energy(horizon: Horizon, store: Store, reach: Reach) -> float:
    energy = reach.bottom
    for i in range(reach.head, reach.tail):
        if horizon.slopes[i] < store.final_value:
            energy += horizon.lengths[i]
    return energy


@inner_loop
def walk_back(horizon: Horizon, store: Store, t: int, energy: float) -> tuple[float, float]:
    """What the slot gains on the cheapest way to `energy`, and the energy before it."""
    energy = min(max(energy, horizon.bottoms[t]), horizon.tops[t])
    gain, segments = horizon.least_gain[t], horizon.segments
    for j in range(horizon.counts[t]):
        gain += min(max(energy - segments[t, j, START], 0.0), segments[t, j, LENGTH])
    return gain, (energy - gain) / store.retention


@inner_loop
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
    segments, counts, least_gain, min_kwh, max_kwh = horizon[:5]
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
        # Over months, rounding would otherwise add up until no limit seemed to be touched.
        if abs(energy - store.floor_kwh) < _TOUCHING_KWH:
            energy = store.floor_kwh
        elif abs(energy - max_kwh[t]) < _TOUCHING_KWH:
            energy = max_kwh[t]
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
