"""Holds the master's prices near the best so far.

Unheld, they would jump between zero and the penalty for hundreds of rounds. All prices share one
radius, because storages tie the slots' prices together. It is stretched for the few that must go
further than the rest. The factors come from trials on fleets of 12 to 10,000 homes.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.shared_limits import SharedLimits


class Box:
    def __init__(self, limits: SharedLimits, centre: Floats, radius: float) -> None:
        self.centre, self._radius = centre, radius
        self._lowest, self._highest = limits.price_range
        self._stretch = np.ones(centre.shape)

    @property
    def edges(self) -> tuple[Floats, Floats]:
        reach = self._radius * self._stretch
        return (
            np.maximum(self.centre - reach, self._lowest),
            np.minimum(self.centre + reach, self._highest),
        )

    def adapt(self, tried: Floats, gained: float, promised: float, negligible: float) -> None:
        """Widens when the master was held back and proved right; narrows when it was wrong."""
        held_back = np.abs(tried - self.centre) >= 0.999 * self._radius * self._stretch
        is_right = promised <= negligible or gained > 0.8 * promised
        if is_right and 2 * held_back.sum() <= np.count_nonzero(tried):
            self._stretch[held_back] *= 8
        elif is_right and held_back.any():
            self._radius *= 4
        elif held_back.any() and gained > 0.3 * promised:
            self._radius *= 1.5
        elif gained < 0:
            self._radius *= 0.7
        if promised > negligible:  # Or prices could take turns at being held back for ever.
            self._stretch[~held_back] = np.maximum(0.3 * self._stretch[~held_back], 1.0)
        if gained > 0:
            self.centre = tried
