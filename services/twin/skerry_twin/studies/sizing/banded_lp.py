"""An interior point method for a long LP in which only a few sizes tie distant slots together.

    minimise    flow_cost · v + size_cost · s
    subject to  balances v = demand + demand_per_size s
                0 ≤ v ≤ room + room_per_size s
                size_rows s ≤ size_limits

With the balances in order of time, each Newton step is one banded Cholesky factorisation and a tiny
dense system for the sizes. General solvers take minutes over a year of quarter-hours. The steps are
Mehrotra's predictor and corrector.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.optimize import linprog

from skerry_domain.arrays import Floats
from skerry_domain.errors import SkerryError

_MOST_STEPS = 300
_STEP_SHARE = 0.95
_MOST_IMBALANCE = 1e-5


@dataclass(frozen=True, eq=False)
class BandedLp:
    flow_cost: Floats
    size_cost: Floats
    balances: Any  # sparse, [rows, flows]
    demand: Floats
    demand_per_size: Floats
    room: Floats
    room_per_size: Any  # sparse, [flows, sizes]
    size_rows: Floats
    size_limits: Floats


class Solution(NamedTuple):
    flows: Floats
    sizes: Floats
    lower_bound: float


class _Point(NamedTuple):
    """A point, or a step from one."""

    sizes: Floats
    prices: Floats  # of the balances
    # The flows, their distance from their room, and the sizes' from their limits, end to end.
    slacks: Floats
    duals: Floats


def _band_map(balances: Any) -> Any:
    """Takes weights d to the lower band of balances · diag(d) · balancesᵀ, diagonal by diagonal."""
    rows = balances.shape[0]
    pattern = (abs(balances) @ abs(balances).T).tocoo()
    diagonals = []
    for offset in range(int((pattern.row - pattern.col).max()) + 1):
        diagonals.append(balances[offset:].multiply(balances[: rows - offset]).tocsr())
        diagonals[-1].resize(balances.shape)
    return sparse.vstack(diagonals, format="csr")


def _factorised(band: Floats) -> Any:
    for padding in (1e-13, 1e-10, 1e-7):
        band[0] *= 1 + padding
        try:
            return cholesky_banded(band, lower=True, check_finite=False), True
        except LinAlgError:
            continue
    raise SkerryError("the search for sizes failed: its equations are singular")


class _Newton:
    """The optimality conditions, made linear at one point."""

    def __init__(self, lp: BandedLp, band_map: Any, point: _Point) -> None:
        self._lp, self._point, count = lp, point, len(lp.flow_cost)
        self._edges = [count, 2 * count]
        self._ratios = point.duals / point.slacks
        low, high, limit = np.split(self._ratios, self._edges)
        self._weights = 1 / (low + high)
        self._follows = high * self._weights
        self._factor = _factorised((band_map @ self._weights).reshape(-1, len(lp.demand)))
        following = lp.room_per_size.multiply(self._follows[:, None]).tocsr()
        self._coupling = (lp.balances @ following).toarray() - lp.demand_per_size
        self._solved = cho_solve_banded(self._factor, self._coupling, check_finite=False)
        own = (lp.room_per_size.T @ following.multiply(low[:, None])).toarray()
        self._dense = own + (lp.size_rows.T * limit) @ lp.size_rows
        self._dense += self._coupling.T @ self._solved
        flows = point.slacks[:count]
        self.imbalance = lp.demand + lp.demand_per_size @ point.sizes - lp.balances @ flows
        self._flow_cost = lp.flow_cost - lp.balances.T @ point.prices
        self._size_cost = lp.size_cost + point.prices @ lp.demand_per_size

    def step(self, products: Floats | float) -> _Point:
        """Towards the point where each slack times its dual is `products`."""
        lp, point = self._lp, self._point
        pushes = products / point.slacks
        low, high, limit = np.split(pushes, self._edges)
        on_flows = low - high - self._flow_cost
        on_sizes = lp.room_per_size.T @ (high + self._follows * on_flows)
        on_sizes -= self._size_cost + limit @ lp.size_rows
        left = self.imbalance - lp.balances @ (self._weights * on_flows)
        prices = cho_solve_banded(self._factor, left, check_finite=False)
        sizes = np.linalg.solve(self._dense, on_sizes + prices @ self._coupling)
        prices -= self._solved @ sizes
        room = lp.room_per_size @ sizes
        flows = self._weights * (on_flows + lp.balances.T @ prices) + self._follows * room
        slacks = np.concatenate([flows, room - flows, -lp.size_rows @ sizes])
        return _Point(sizes, prices, slacks, pushes - point.duals - self._ratios * slacks)


def _lengths(point: _Point, step: _Point, share: float) -> tuple[float, float]:
    """How much of a step keeps the slacks, and the duals, positive."""
    falls = -(step.slacks / point.slacks).min(), -(step.duals / point.duals).min()
    primal, dual = (share / max(fall, share) for fall in falls)
    return primal, dual


def _lower_bound(lp: BandedLp, prices: Floats) -> float:
    """The least cost with the balances priced instead of kept, which holds for any prices."""
    gains = np.minimum(lp.flow_cost - lp.balances.T @ prices, 0)
    size_cost = lp.size_cost + prices @ lp.demand_per_size + lp.room_per_size.T @ gains
    sizes = linprog(size_cost, lp.size_rows, lp.size_limits, bounds=(None, None))
    return float(prices @ lp.demand + gains @ lp.room + sizes.fun) if sizes.success else -np.inf


def solve_banded(lp: BandedLp, sizes: Floats, gap: float, scale: float) -> Solution:
    """`sizes` must lie strictly inside their limits, and leave every flow some room."""
    half_room = (lp.room + lp.room_per_size @ sizes) / 2
    slacks = np.concatenate([half_room, half_room, lp.size_limits - lp.size_rows @ sizes])
    usual_cost = max(np.abs(lp.flow_cost).max(), lp.size_cost.max() / len(half_room))
    duals = usual_cost * half_room.mean() / slacks
    point, band_map = _Point(sizes, np.zeros(len(lp.demand)), slacks, duals), _band_map(lp.balances)
    for _ in range(_MOST_STEPS):
        newton, flows = _Newton(lp, band_map, point), point.slacks[: len(half_room)]
        cost = float(lp.flow_cost @ flows + lp.size_cost @ point.sizes)
        total, allowed = point.slacks @ point.duals, gap * max(abs(cost), scale)
        if total < 2 * allowed and np.abs(newton.imbalance).max() < _MOST_IMBALANCE:
            bound = _lower_bound(lp, point.prices)
            if cost - bound < allowed or total < allowed / 100:
                return Solution(flows, point.sizes, bound)
        ahead = newton.step(0.0)
        primal, dual = _lengths(point, ahead, 1)
        reached = (point.slacks + primal * ahead.slacks) @ (point.duals + dual * ahead.duals)
        target = (reached / total) ** 2 * total / len(slacks)
        step = newton.step(target - min(primal, dual) * ahead.slacks * ahead.duals)
        primal, dual = _lengths(point, step, _STEP_SHARE)
        point = _Point(
            point.sizes + primal * step.sizes,
            point.prices + dual * step.prices,
            point.slacks + primal * step.slacks,
            point.duals + dual * step.duals,
        )
    raise SkerryError(f"the search for sizes did not settle in {_MOST_STEPS} steps")
