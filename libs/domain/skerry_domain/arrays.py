"""Array types that cross module boundaries, and helpers for series in which NaN means missing."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def window(values: Floats, first: int, count: int) -> Floats:
    """`count` slots from `first` along the last axis, with NaN where `values` has none."""
    if first >= 0 and first + count <= values.shape[-1]:
        return values[..., first : first + count]
    padded = np.full((*values.shape[:-1], count), np.nan)
    start, end = max(first, 0), min(first + count, values.shape[-1])
    if start < end:
        padded[..., start - first : end - first] = values[..., start:end]
    return padded


def fill_missing(values: Floats, other: Floats | float) -> Floats:
    return np.where(np.isnan(values), other, values)


def runs(present: Bools) -> list[tuple[int, int]]:
    """The start and the exclusive end of each run of True."""
    edges = np.flatnonzero(np.diff(present, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def open_bounds(low: float | None, high: float | None) -> tuple[float, float]:
    return -np.inf if low is None else low, np.inf if high is None else high
