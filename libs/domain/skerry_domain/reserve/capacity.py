"""The reserve that a pool can sell, after Hybrid-VPP4DSO section 4.2.1.

A unit's flexibility is thinned by its limits on activations, and is nothing under a light that
forbids the direction. The largest units are set aside as backup, in every interval anew. The worst
interval of a bidding period, rounded down, is what can be sold for it.
"""

import math
from enum import StrEnum
from typing import Literal

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.lights import Colour

Backup = Literal["n-1-1", "n-1", "none"]


class Direction(StrEnum):
    """UP is less draw, and DOWN is more."""

    UP = "up"
    DOWN = "down"

    @property
    def sign(self) -> int:
        """Of the change in draw."""
        return -1 if self is Direction.UP else 1

    def is_free_under(self, colour: Colour) -> bool:
        """Under red a unit works for the DSO alone, whichever way that is."""
        own_yellow = Colour.YELLOW_UP if self is Direction.UP else Colour.YELLOW_DOWN
        return colour in (Colour.GREEN, own_yellow)


def lasting_share(activations: int | None, hours_each: float | None, hours: float) -> float:
    """The part of a span for which a unit may be active."""
    if activations == 0:
        return 0
    if activations is None or hours_each is None:
        return 1
    return min(activations * hours_each / hours, 1)


def firm_capacity(flexibility: Floats, in_managed_grid: Bools, backup: Backup) -> Floats:
    """From [units, intervals] to what is left in each interval without the backup.

    n-1-1 sets aside the largest unit inside the managed grid and the largest outside it.
    """
    groups = {
        "n-1-1": [flexibility[in_managed_grid], flexibility[~in_managed_grid]],
        "n-1": [flexibility],
        "none": [],
    }[backup]
    firm: Floats = flexibility.sum(axis=0) - sum(one.max(axis=0, initial=0) for one in groups)
    return np.maximum(firm, 0)


def round_down(power: float, increment: float) -> float:
    # A sum that binary fractions leave just under a whole increment still counts as one.
    return round(max(math.floor(power / increment + 1e-9), 0) * increment, 9)
