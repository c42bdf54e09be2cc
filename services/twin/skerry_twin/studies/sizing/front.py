"""The plans between the cheapest and the cleanest, found by a rising price on CO2 or on imports."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Floats
from skerry_twin.studies.sizing.cutting_planes import size_by_site
from skerry_twin.studies.sizing.operation import operate
from skerry_twin.studies.sizing.problem import HYDROGEN, Offers, Year
from skerry_twin.studies.sizing.with_hydrogen import size_with_hydrogen

_GAP = 1e-4
_DIGITS = 3
# What an avoided kWh is worth, as a multiple of the mean buying price.
_LEAST_WEIGHT, _MOST_WEIGHT = 0.25, 100


@dataclass(frozen=True, eq=False)
class Design:
    """Its figures are for a year."""

    sizes: Floats
    tank_kwh: Floats | None
    # Added to the buying price to steer the plan. Nobody pays it.
    surcharge_per_mwh: Floats
    energy_cost: float  # the bill and wear
    asset_cost: float  # annuities and upkeep
    drawn_kwh: float
    co2_kg: float
    # How far the best plan can lie below this one, as a share of the cost with the surcharge.
    gap: float = 0

    @property
    def cost(self) -> float:
        return self.energy_cost + self.asset_cost


def steered(year: Year, surcharge_per_mwh: Floats) -> Year:
    """Where selling pays more than buying the cost is not convex, so plans take it as equal."""
    buy = year.buy_per_mwh + surcharge_per_mwh
    return replace(year, buy_per_mwh=buy, sell_per_mwh=np.minimum(year.sell_per_mwh, buy))


def _cost_scale(year: Year) -> float:
    """Stands in for a cost near zero when the gap is judged."""
    turnover_kw = np.abs(year.load_kw).sum(axis=0) + year.pv_kw.sum(axis=0)
    return max(0.1 * float(turnover_kw @ np.abs(year.buy_per_mwh)) * year.mwh_per_kw, 1e-6)


def assess(
    year: Year,
    offers: Offers,
    sizes: Floats,
    surcharge_per_mwh: Floats,
    tank_kwh: Floats | None = None,
    lower_bound: float = np.inf,
) -> Design:
    asked = steered(year, surcharge_per_mwh)
    run = operate(asked, offers, sizes, tank_kwh)
    paid, aimed_at = (
        float(run.costs(one.buy_per_mwh, one.sell_per_mwh, offers.wear_per_mwh).sum())
        * year.mwh_per_kw
        for one in (year, asked)
    )
    asset_cost = float(sizes.sum(axis=0) @ offers.cost_per_year)
    drawn_mwh = np.maximum(run.draw_kw, 0).sum(axis=0) * year.mwh_per_kw
    aimed_at += asset_cost
    return Design(
        sizes,
        tank_kwh,
        surcharge_per_mwh,
        paid,
        asset_cost,
        float(drawn_mwh.sum()) * 1000,
        float(drawn_mwh @ year.co2_kg_per_mwh),
        max(aimed_at - lower_bound, 0) / max(abs(aimed_at), _cost_scale(year)),
    )


def as_it_stands(year: Year, offers: Offers) -> Design:
    return assess(year, offers, np.zeros_like(offers.most), np.zeros_like(year.buy_per_mwh))


def _rounded(sizes: Floats, offers: Offers) -> Floats:
    nearest = np.minimum(sizes.round(_DIGITS), offers.most)
    if offers.investment(nearest) <= offers.budget:
        return nearest
    lower: Floats = np.floor(sizes * 10**_DIGITS) / 10**_DIGITS
    return lower


def surcharges(year: Year, burden_per_mwh: Floats, count: int) -> list[Floats]:
    """The first is none. The last makes cost only settle what the burden leaves open."""
    price = np.abs(year.buy_per_mwh).mean() or 1.0
    weights = np.geomspace(_MOST_WEIGHT, _LEAST_WEIGHT, count - 1)[::-1]
    shape = burden_per_mwh / (burden_per_mwh.mean() or 1.0)
    return [shape * price * weight for weight in (0, *weights)]


def best_designs(year: Year, offers: Offers, each_surcharge: list[Floats]) -> Iterator[Design]:
    sizes, scale = np.zeros_like(offers.most), _cost_scale(year)
    for surcharge_per_mwh in each_surcharge:
        asked = steered(year, surcharge_per_mwh)
        if offers.budget > 0 and offers.most[:, HYDROGEN].all():
            found = size_with_hydrogen(asked, offers, _GAP, scale)
        else:
            found = size_by_site(asked, offers, sizes, _GAP, scale)
        sizes = _rounded(found.sizes, offers)
        yield assess(year, offers, sizes, surcharge_per_mwh, found.tank_kwh, found.lower_bound)
