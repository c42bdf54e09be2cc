"""Continuous piecewise linear functions that need not be convex.

A function is an array of points [n, 2], sorted by X.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.kernel.compiling import ZERO, compiled, inner_loop

X, Y = 0, 1


@inner_loop
def _on_line(points: Floats, left: int, right: int, x: float) -> float:
    width = points[right, X] - points[left, X]
    share = (x - points[left, X]) / width if width > 0 else 0.0
    value: float = points[left, Y] + share * (points[right, Y] - points[left, Y])
    return value


@inner_loop
def value_at(points: Floats, x: float) -> float:
    """Beyond either end, the value at that end."""
    left, right = 0, len(points) - 1
    x = min(max(x, points[left, X]), points[right, X])
    while right - left > 1:
        middle = (left + right) // 2
        if points[middle, X] <= x:
            left = middle
        else:
            right = middle
    return _on_line(points, left, right, x)


@inner_loop
def lower_envelope(a: Floats, b: Floats, out: Floats) -> int:
    """Writes min(a, b), which must be continuous, and returns its number of points."""
    i = j = count = ZERO
    last_x = last_a = last_lead = 0.0
    while i < len(a) or j < len(b):
        next_a = a[i, X] if i < len(a) else np.inf
        next_b = b[j, X] if j < len(b) else np.inf
        x = min(next_a, next_b)
        on_a = on_b = np.inf
        if next_a == x:
            on_a = a[i, Y]
        elif 0 < i < len(a):
            on_a = _on_line(a, i - 1, i, x)
        if next_b == x:
            on_b = b[j, Y]
        elif 0 < j < len(b):
            on_b = _on_line(b, j - 1, j, x)
        lead = on_a - on_b if max(on_a, on_b) < np.inf else 0.0
        if lead * last_lead < 0:
            share = last_lead / (last_lead - lead)
            out[count, X] = min(last_x + share * (x - last_x), x)
            out[count, Y] = last_a + share * (on_a - last_a)
            count += 1
        if (next_a == x and on_a <= on_b) or (next_b == x and on_b <= on_a) or lead == 0:
            out[count, X], out[count, Y] = x, min(on_a, on_b)
            count += 1
        i += next_a == x
        j += next_b == x
        last_x, last_a, last_lead = x, on_a, lead
    return int(count)


@inner_loop
def _steeper(a: Floats, i: int, b: Floats, j: int) -> bool:
    """Whether the piece of `a` after point i rises faster than that of `b` after point j."""
    rise_a, rise_b = a[i + 1, Y] - a[i, Y], b[j + 1, Y] - b[j, Y]
    return bool(rise_a * (b[j + 1, X] - b[j, X]) > rise_b * (a[i + 1, X] - a[i, X]))


@inner_loop
def convex_until(points: Floats, start: int) -> int:
    end = min(start + 1, len(points) - 1)
    while end < len(points) - 1 and not _steeper(points, end - 1, points, end):
        end += 1
    return end


@compiled
def _lower_to(points: Floats, count: int, other: Floats) -> tuple[Floats, int]:
    """min(points[:count], other), in place if there is room. `other` starts no further left."""
    kept = max(count - 1, 0)
    while kept > 0 and points[kept, X] >= other[0, X]:
        kept -= 1
    tail = points[kept:count].copy()
    needed = kept + 2 * (len(tail) + len(other))
    if needed > len(points):
        larger = np.empty((2 * needed, 2))
        for i in range(kept):
            larger[i, X], larger[i, Y] = points[i, X], points[i, Y]
        points = larger
    return points, kept + lower_envelope(tail, other, points[kept:])


@compiled
def _convolve_with_convex(a: Floats, convex: Floats) -> Floats:
    run = np.empty((len(a) + len(convex), 2))
    result, count = np.empty((4 * len(run), 2)), ZERO
    start = ZERO
    while True:
        end = convex_until(a, start)
        size = end - start + len(convex)
        i, j = start, ZERO
        for point in range(size):
            run[point, X], run[point, Y] = a[i, X] + convex[j, X], a[i, Y] + convex[j, Y]
            if j == len(convex) - 1 or (i < end and _steeper(convex, j, a, i)):
                i += 1
            else:
                j += 1
        if start == 0 and end == len(a) - 1:
            return run[:size]
        result, count = _lower_to(result, count, run[:size])
        if end == len(a) - 1:
            return result[:count]
        start = end


@compiled
def convolve(a: Floats, b: Floats) -> Floats:
    """The function x -> min over z of a(x - z) + b(z).

    Two convex functions convolve by merging their pieces by slope. Others are cut into convex
    runs, and the result is the lower envelope over all pairs of runs.
    """
    end = convex_until(b, ZERO)
    result = _convolve_with_convex(a, b[: end + 1])
    count = len(result)
    while end < len(b) - 1:
        start, end = end, convex_until(b, end)
        result, count = _lower_to(result, count, _convolve_with_convex(a, b[start : end + 1]))
    return result[:count]


@compiled
def simplify(points: Floats, tolerance: float) -> tuple[Floats, float]:
    """Drops, in place, points that barely bend the function. Also returns the largest change."""
    kept = ZERO
    drift = worst = 0.0
    for i in range(1, len(points)):
        if i < len(points) - 1:
            bend = abs(points[i, Y] - _on_line(points, kept, i + 1, points[i, X]))
            if drift + bend <= tolerance + 1e-14 * abs(points[i, Y]):
                drift += bend
                worst = max(worst, drift)
                continue
        kept += 1
        points[kept, X], points[kept, Y] = points[i, X], points[i, Y]
        drift = 0.0
    return points[: kept + 1], worst
