"""Section limits and the position, in one form: a band for a summed draw and a miss price."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.errors import BadInputError
from skerry_scheduler.solver.checking import LARGEST, site_indices, vector
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet
from skerry_scheduler.solver.problem import Problem

# Per site of a limit. A smaller miss is the master LP's rounding.
_ROUNDING_KW = 1e-6


class Score(NamedTuple):
    """In the kernels' unit, a thousandth of the unit of money."""

    cost: float
    penalty: float
    turnover: float

    @property
    def total(self) -> float:
        return self.cost + self.penalty

    def allowance(self, relative_gap: float) -> float:
        """Payments and earnings can cancel, so a tenth of the turnover stands in for the cost."""
        return relative_gap * max(abs(self.cost), 0.1 * self.turnover) + 1e-6 + 1e-11 * self.penalty


@dataclass(frozen=True)
class SharedLimits:
    """The sections in the problem's order, then the position if there is one."""

    sites: tuple[Ints, ...]
    low_kw: Floats  # [limits, slots]
    high_kw: Floats  # [limits, slots]
    miss_price: Floats  # [limits]
    section_count: int
    hours: float

    @property
    def price_range(self) -> tuple[Floats, Floats]:
        """No limit's price goes beyond that of a miss, and an open side has none."""
        miss_price = self.miss_price[:, None]
        return (
            np.where(self.low_kw > -np.inf, -miss_price, 0.0),
            np.where(self.high_kw < np.inf, miss_price, 0.0),
        )

    def totals(self, draw_kw: Floats) -> Floats:
        totals = np.empty(self.low_kw.shape)
        for total, sites in zip(totals, self.sites, strict=True):
            (draw_kw if len(sites) == len(draw_kw) else draw_kw[sites]).sum(axis=0, out=total)
        return totals

    def misses(self, totals_kw: Floats) -> Floats:
        misses = np.maximum(totals_kw - self.high_kw, self.low_kw - totals_kw)
        rounding = _ROUNDING_KW * np.array([len(sites) for sites in self.sites])
        return np.where(misses > rounding[:, None], misses, 0.0)

    def missed_by(self, dispatch: Dispatch) -> Bools:
        if not self.sites:
            return np.zeros(0, np.bool_)
        missed: Bools = self.misses(self.totals(dispatch.draw_kw)).sum(axis=1) > 0
        return missed

    def count_misses(self, dispatch: Dispatch) -> int:
        """Over all limits and slots."""
        return (
            int(np.count_nonzero(self.misses(self.totals(dispatch.draw_kw)))) if self.sites else 0
        )

    def charged(self, of_sites: Score, totals_kw: Floats) -> Score:
        """Adds the position's imbalance to the cost, and missed sections to the penalty."""
        charges = self.hours * self.miss_price * self.misses(totals_kw).sum(axis=1)
        return of_sites._replace(
            cost=of_sites.cost + charges[self.section_count :].sum(),
            penalty=of_sites.penalty + charges[: self.section_count].sum(),
        )

    def score(self, dispatch: Dispatch) -> Score:
        of_sites = Score(dispatch.cost.sum(), dispatch.penalty.sum(), dispatch.turnover.sum())
        return self.charged(of_sites, self.totals(dispatch.draw_kw)) if self.sites else of_sites

    def worth(self, prices: Floats) -> float:
        """What the limits are worth at these prices: the constant of the Lagrangian."""
        edge = np.where(prices > 0, self.high_kw, np.where(prices < 0, self.low_kw, 0.0))
        return self.hours * float((prices * edge).sum())

    def surcharges(self, prices: Floats, site_count: int) -> Floats:
        """[sites, slots]: the summed prices of the limits that each site is under."""
        surcharges = np.zeros((site_count, self.low_kw.shape[1]))
        for sites, price in zip(self.sites, prices, strict=True):
            if price.any():
                surcharges[sites] += price
        return surcharges


def checked_limits(problem: Problem, fleet: Fleet) -> SharedLimits:
    site_count, slots = fleet.load_kw.shape
    members, lows, highs = [], [], []
    for section in problem.sections:
        name = f"section {section.name!r}"
        sites = site_indices(f"{name}: sites", section.sites, site_count)
        if np.bincount(sites).max(initial=0) > 1:
            raise BadInputError(f"{name} lists a site twice")
        low = vector(f"{name}: min_draw_kw", section.min_draw_kw, slots)
        high = vector(f"{name}: max_draw_kw", section.max_draw_kw, slots)
        valid = (low <= high) & (low <= LARGEST) & (high >= -LARGEST)
        if not valid.all():
            slot = valid.argmin()
            raise BadInputError(
                f"{name}, slot {slot}: no draw lies between {low[slot]:g} and {high[slot]:g} kW"
            )
        members.append(sites)
        lows.append(np.where(low < -LARGEST, -np.inf, low))
        highs.append(np.where(high > LARGEST, np.inf, high))
    prices = [fleet.penalties.section] * len(members)
    if problem.position:
        draw = vector("position: draw_kw", problem.position.draw_kw, slots)
        if (np.abs(draw) > LARGEST).any():
            raise BadInputError(f"position: draw_kw must be NaN or within ±{LARGEST:g}")
        members.append(np.arange(site_count))
        lows.append(np.where(np.isnan(draw), -np.inf, draw))
        highs.append(np.where(np.isnan(draw), np.inf, draw))
        prices.append(problem.position.imbalance_price_per_mwh)
    return SharedLimits(
        sites=tuple(members),
        low_kw=np.reshape(lows, (-1, slots)),
        high_kw=np.reshape(highs, (-1, slots)),
        miss_price=np.array(prices, np.float64),
        section_count=len(problem.sections),
        hours=fleet.hours,
    )
