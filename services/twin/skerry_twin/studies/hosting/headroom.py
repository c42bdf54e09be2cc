"""The most power that new units can have in each quarter-hour, by full power flows.

A limit that is broken without them does not count against them, unless they make it worse.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT, stamp
from skerry_twin.grid.network import FlowError, Network
from skerry_twin.grid.site_grid import SiteGrid, State
from skerry_twin.grid.violations import Violation

# Room beyond this counts as having no limit.
MOST_KW = 1e7
_FIRST_TRIAL_KW = 100.0
_PRECISION = 2e-4
_LEAST_KW = 0.01
_MOST_TRIALS = 60
_CHUNK_VALUES = 1_000_000
# Of the units' strongest effect on any limit: what they may add to a far-off one that is broken.
_UNNOTICED = 0.01

# For some cases and a power for each: how far every limit is passed, and NaN without a solution.
Excess = Callable[[Ints, Floats], Floats]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """The grid and what is on it already."""

    network: Network
    start: datetime
    draw_kw: Floats  # [slots, sites that stand]
    # In place of the portfolio's background load.
    load_share: Floats | None = None


def _largest_kw(excess_at: Excess, count: int) -> Floats:
    """Each limit's secant predicts where it is reached, and bisection steps in where that fails."""
    cases, low, high = np.arange(count), np.zeros(count), np.full(count, np.inf)
    last_kw, trial_kw = np.zeros(count), np.full(count, _FIRST_TRIAL_KW)
    last = excess_at(cases, last_kw)
    for _ in range(_MOST_TRIALS):
        excess = excess_at(cases, trial_kw)
        fits = (excess <= 0).all(axis=1)
        low[cases[fits]], high[cases[~fits]] = trial_kw[fits], trial_kw[~fits]
        with np.errstate(invalid="ignore", divide="ignore"):
            slopes = (excess - last) / (trial_kw - last_kw)[:, None]
            reached_kw = trial_kw + np.where(slopes > 0, -excess / slopes, np.inf).min(axis=1)
        floor, ceiling = low[cases], high[cases]
        near_kw = 2 * _PRECISION * floor + _LEAST_KW
        is_found = (fits & (reached_kw - floor < near_kw)) | (ceiling - floor < near_kw)
        goes_on = ~is_found & (floor < MOST_KW)
        if not goes_on.any():
            break
        aim_kw, farthest_kw = reached_kw * (1 - _PRECISION), np.minimum(ceiling, 100 * trial_kw)
        fallback_kw = np.where(np.isinf(ceiling), 10 * floor, (floor + ceiling) / 2)
        following_kw = np.where((aim_kw > floor) & (aim_kw < farthest_kw), aim_kw, fallback_kw)
        cases, last, last_kw = cases[goes_on], excess[goes_on], trial_kw[goes_on]
        trial_kw = np.minimum(following_kw[goes_on], MOST_KW)
    return low


class Headroom:
    def __init__(
        self, around: Surroundings, portfolio_for: Callable[[float], Portfolio], draw_per_kw: Floats
    ) -> None:
        """`portfolio_for` an installed size has the new sites last, which draw `draw_per_kw`."""
        self._around, self._portfolio_for, self._draw_per_kw = around, portfolio_for, draw_per_kw
        self._without = self._grid(_LEAST_KW)
        # Only Q(U) makes the room depend on what is installed.
        new_sites = self._without.fleet.portfolio.sites[-len(draw_per_kw) :]
        self.follows_size = any(site.reactive and site.reactive.q_of_u for site in new_sites)
        self._by_size = lru_cache(32)(self._find_kw)

    def _grid(self, size_kw: float) -> SiteGrid:
        return SiteGrid(self._around.network, Fleet(self._portfolio_for(size_kw)))

    def _excess(self, grid: SiteGrid, state: State, conditions: Floats, power_kw: Floats) -> Floats:
        draw_kw = np.hstack([conditions[:, 1:], np.outer(power_kw, self._draw_per_kw)])
        flows = grid.run(state, conditions[:, 0], draw_kw)
        return np.where(flows.is_solved[:, None], grid.checks.excess(flows), np.nan)

    def _chunks(
        self, size_kw: float, also: Floats | None = None
    ) -> Iterator[tuple[Ints, Ints, Excess]]:
        """Quarter-hours, the case that each is, and the cases' excess.

        Those that have the same conditions, and the same value in `also`, are one case.
        """
        around, grid = self._around, self._grid(size_kw) if self.follows_size else self._without
        slots, size = len(around.draw_kw), max(_CHUNK_VALUES // len(grid.checks.checks), 1)
        spans = (one.spans(around.start, slots) for one in (grid, self._without))
        for (span, state, load_share), (_, bare, _) in zip(*spans, strict=True):
            shares = load_share if around.load_share is None else around.load_share[span]
            table = np.column_stack(
                [shares, around.draw_kw[span], (0 * shares if also is None else also[span])]
            )
            cases, case_of = np.unique(table, axis=0, return_inverse=True)
            for first in range(0, len(cases), size):
                conditions = cases[first : first + size, :-1]
                within = np.flatnonzero((case_of >= first) & (case_of < first + size))
                before = self._excess(self._without, bare, conditions, np.zeros(len(conditions)))
                if (fails := np.isnan(before[case_of[within] - first, 0])).any():
                    when = stamp(around.start + SLOT * (span.start + int(within[fails][0])))
                    raise FlowError(
                        f"{around.network.name}: has no power flow at {when}, even without new "
                        "units"
                    )
                excess = partial(self._beyond, grid, state, conditions, before)
                yield span.start + within, case_of[within] - first, excess

    def _beyond(
        self,
        grid: SiteGrid,
        state: State,
        conditions: Floats,
        before: Floats,
        cases: Ints,
        power_kw: Floats,
    ) -> Floats:
        excess, before = self._excess(grid, state, conditions[cases], power_kw), before[cases]
        if not (is_broken := before > 0).any():
            return excess
        added = excess - np.where(np.isfinite(before), before, 0)
        strongest = np.abs(np.nan_to_num(added, neginf=0)).max(axis=1, keepdims=True)
        return np.where(is_broken, added - _UNNOTICED * strongest, excess)

    def _find_kw(self, size_kw: float) -> Floats:
        room_kw = np.empty(len(self._around.draw_kw))
        for slots, cases, excess in self._chunks(size_kw):
            room_kw[slots] = _largest_kw(excess, int(cases.max()) + 1)[cases]
        grid, around = self._without, self._around
        nodes = grid.network.node_rows(
            map(str, grid.fleet.portfolio.site_nodes()[-len(self._draw_per_kw) :])
        )
        for span, state, _ in grid.spans(around.start, len(room_kw)):
            # Units that are switched off from every source break no limit, but have no room.
            room_kw[span] *= state.flow.is_supplied[nodes].all()
        return room_kw

    def kw(self, size_kw: float) -> Floats:
        """[slots], with this much installed."""
        return self._by_size(max(size_kw, _LEAST_KW) if self.follows_size else _LEAST_KW)

    def violations(self, size_kw: float, power_kw: Floats) -> tuple[int, Violation | None]:
        """The quarter-hours in which this power breaks a limit, and the limit broken worst."""
        count, worst = 0, np.zeros(len(self._without.checks.checks))
        for slots, cases, excess in self._chunks(max(size_kw, _LEAST_KW), power_kw):
            by_case = np.empty(cases.max() + 1)
            by_case[cases] = power_kw[slots]
            found = excess(np.arange(len(by_case)), by_case)
            count += int((~(found[cases] <= 0).all(axis=1)).sum())
            worst = np.fmax(worst, np.fmax.reduce(found, axis=0))
        return count, self._without.checks.checks[int(worst.argmax())] if worst.any() else None

    def broken_already(self) -> int:
        """The quarter-hours in which a limit is broken without new units."""
        grid, around, count = self._without, self._around, 0
        for span, state, load_share in grid.spans(around.start, len(around.draw_kw)):
            shares = load_share if around.load_share is None else around.load_share[span]
            cases, repeats = np.unique(
                np.column_stack([shares, around.draw_kw[span]]), axis=0, return_counts=True
            )
            count += int(
                repeats @ (self._excess(grid, state, cases, np.zeros(len(cases))) > 0).any(axis=1)
            )
        return count
