"""What using a pool costs, by how much of its power is used: SENSIBLE's curves v1 and v2."""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats

_TINY_KW = 1e-9
_V1_EDGES = np.array([0, 0.2, 0.6, 1])[:, None]


class Curves(NamedTuple):
    """A row for each band or point, from full discharge to full charge, and a column per slot."""

    v1_cost_per_mwh: Floats
    v2_power_kw: Floats
    v2_cost_per_mwh: Floats


class _MeritOrder:
    """One direction's devices, cheapest first, in all slots at once."""

    def __init__(self, room_kw: Floats, cost_per_mwh: Floats, offered_kw: Floats) -> None:
        order = np.argsort(cost_per_mwh, axis=0)
        self._cost = np.take_along_axis(cost_per_mwh, order, axis=0)
        reached_kw = np.take_along_axis(room_kw, order, axis=0).cumsum(axis=0)
        self._ends_kw = np.minimum(reached_kw, offered_kw)
        self._sizes_kw = np.diff(self._ends_kw, axis=0, prepend=0)
        self._totals = (self._sizes_kw * self._cost).cumsum(axis=0)
        self.full_kw = self._ends_kw[-1]

    def total(self, power_kw: Floats) -> Floats:
        used_kw = np.clip(power_kw - self._ends_kw + self._sizes_kw, 0, self._sizes_kw)
        total: Floats = (used_kw * self._cost).sum(axis=0)
        return total

    def means(self, points_kw: Floats) -> Floats:
        totals = np.array([self.total(point_kw) for point_kw in points_kw])
        return np.diff(totals, axis=0) / np.maximum(np.diff(points_kw, axis=0), _TINY_KW)

    def knee(self, first_kw: Floats, last_kw: Floats) -> tuple[Floats, Floats]:
        """Where one mean cost for the span errs most, and by how much. The middle if nowhere."""
        slope = self.means(np.array([first_kw, last_kw]))[0]
        error = self.total(first_kw) + slope * (self._ends_kw - first_kw) - self._totals
        error = np.where((self._ends_kw > first_kw) & (self._ends_kw < last_kw), error, 0)
        point_kw = np.take_along_axis(self._ends_kw, error.argmax(axis=0)[None], axis=0)[0]
        worst = error.max(axis=0)
        return np.where(worst > 1e-6, point_kw, (first_kw + last_kw) / 2), worst


def cost_curves(room_kw: Floats, cost_per_mwh: Floats, offered_kw: Floats) -> Curves:
    """Each argument holds discharging and then charging, as [devices, slots] or [slots]."""
    down, up = map(_MeritOrder, room_kw, cost_per_mwh, offered_kw)
    zero = np.zeros_like(up.full_kw)
    falling, rising = down.means(_V1_EDGES * down.full_kw), up.means(_V1_EDGES * up.full_kw)
    both_kw = np.maximum(down.full_kw + up.full_kw, _TINY_KW)
    middle = (falling[0] * down.full_kw + rising[0] * up.full_kw) / both_kw

    # Wear makes discharging's costs differ more, so it gets three of the five pieces.
    knee_kw, _ = down.knee(zero, down.full_kw)
    (near_kw, near), (far_kw, far) = down.knee(zero, knee_kw), down.knee(knee_kw, down.full_kw)
    down_kw = np.sort([zero, knee_kw, np.where(near > far, near_kw, far_kw), down.full_kw], axis=0)
    up_kw = np.array([zero, up.knee(zero, up.full_kw)[0], up.full_kw])
    return Curves(
        np.array([falling[2], falling[1], middle, rising[1], rising[2]]),
        np.concatenate([-down_kw[:0:-1], up_kw]),
        np.concatenate([down.means(down_kw)[::-1], up.means(up_kw)]),
    )
