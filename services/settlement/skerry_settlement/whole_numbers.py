"""Exact arithmetic on arrays of integers, with Python's own where 64 bits could overflow."""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skerry_domain.arrays import Ints

MICRO = 1_000_000


def _wide_enough(values: Ints, factors: Ints, terms: int = 1) -> NDArray[Any]:
    largest = int(np.abs(values).max(initial=0)) * int(np.abs(factors).max(initial=0))
    return values if largest * terms < 2**63 else values.astype(object)


def dot(energy: Ints, prices: Ints) -> NDArray[Any]:
    """The sum of products for each row, as Python's integers."""
    sums: NDArray[Any] = _wide_enough(energy, prices, len(prices)) @ prices
    return sums.astype(object)


def apportion(total: Ints, weights: Ints) -> Ints:
    """Splits along the weights' first axis. The parts add up to the total if any has a weight."""
    running = weights.cumsum(axis=0)
    reached = _wide_enough(running, total) * total // np.maximum(running[-1], 1)
    parts: Ints = np.diff(reached.astype(np.int64), axis=0, prepend=0)
    return parts


def as_kwh(millionths: int) -> Decimal:
    return Decimal(int(millionths)).scaleb(-6)


def as_money(energy_times_price: int) -> Decimal:
    """From millionths of a kWh times millionths of a price per MWh."""
    return Decimal(energy_times_price).scaleb(-15)
