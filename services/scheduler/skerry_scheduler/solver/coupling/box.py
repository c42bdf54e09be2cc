"""Holds the master's prices near the best so far.

Unheld, they would jump between zero and the penalty for hundreds of rounds.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.shared_limits import SharedLimits


class Box:
    def __init__(self, limits: SharedLimits, centre: Floats, radius: float) -> None:
        self.centre = centre
        self._radius = np.full(centre.shape, radius)
        miss_price = limits.miss_price[:, None]
        self.widest = (
            np.where(limits.low_kw > -np.inf, -miss_price, 0.0),
            np.where(limits.high_kw < np.inf, miss_price, 0.0),
        )

    @property
    def lowest(self) -> Floats:
        return np.maximum(self.centre - self._radius, self.widest[0])

    @property
    def highest(self) -> Floats:
        return np.minimum(self.centre + self._radius, self.widest[1])

    def adapt(self, tried: Floats, gained: float, promised: float, negligible: float) -> None:
        """Widens where the master was held back and proved right; narrows when it was wrong."""
        held_back = np.abs(tried - self.centre) >= 0.999 * self._radius
        if promised <= negligible or gained > 0.5 * promised:
            self._radius[held_back] *= 2
        elif gained < 0:
            self._radius *= 0.7
        if gained > 0:
            self.centre = tried
