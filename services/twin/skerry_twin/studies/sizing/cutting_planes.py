"""Sizes PV and batteries at many sites under one budget.

A site's cost for the year is convex in its two sizes. The scheduler's kernel gives that cost and
the value of stored energy. Pricing the balances at those values gives a plane that lies under the
cost for all sizes, and touches it at these. A small LP finds the lowest point of all planes within
the budget, which is the next trial and a lower bound.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from skerry_domain.arrays import Floats
from skerry_domain.errors import SkerryError
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.studies.sizing.operation import Operation, operate_sites
from skerry_twin.studies.sizing.problem import BATTERY, PV, Found, Offers, Year

_MOST_ROUNDS = 80
_NO_KW = 1e-9
# Added in trials, because energy has no value in a battery of no size.
_LEAST_KWH = 1e-4
_SIZED = [PV, BATTERY]


def _electricity_value(
    year: Year, site: int, run: Operation, row: int, charging: Floats, discharging: Floats
) -> Floats:
    """The price at the site at which its plan is the best one, slot by slot.

    The battery would charge below the price `charging`, and discharge above `discharging`.
    """
    draw_kw, battery_kw = run.draw_kw[row], run.battery_kw[row]
    low = np.where(draw_kw > _NO_KW, year.buy_per_mwh, year.sell_per_mwh)
    high = np.where(draw_kw < -_NO_KW, year.sell_per_mwh, year.buy_per_mwh)
    low[draw_kw < _NO_KW - year.max_export_kw[site]] = -np.inf
    high[draw_kw > year.max_import_kw[site] - _NO_KW] = np.inf
    wanted = np.where(battery_kw < -_NO_KW, discharging, charging)
    wanted = np.where(run.curtailed_kw[row] > _NO_KW, np.minimum(wanted, 0), wanted)
    wanted = np.where(run.generated_kw[row] > _NO_KW, np.maximum(wanted, 0), wanted)
    return np.clip(wanted, low, high)


def _plane(
    year: Year, offers: Offers, site: int, run: Operation, row: int, stored: Floats
) -> Floats:
    """Its height at no sizes, and its two slopes. It is a lower bound for any `stored` values."""
    charging = stored * offers.charge_efficiency
    discharging = stored / offers.discharge_efficiency + offers.wear_per_mwh
    price = _electricity_value(year, site, run, row, charging, discharging)
    dearer, cheaper = price > year.buy_per_mwh, price < year.sell_per_mwh
    at_limits = (price - year.buy_per_mwh)[dearer] @ year.max_import_kw[site, dearer]
    at_limits += (year.sell_per_mwh - price)[cheaper] @ year.max_export_kw[site, cheaper]
    per_kw = np.maximum(charging - price, 0).sum() + np.maximum(price - discharging, 0).sum()
    per_kwh = np.maximum(np.diff(stored, append=0), 0).sum() / SLOT_HOURS
    pv_price = np.maximum(price, 0)
    standing = price @ year.load_kw[site] - pv_price @ year.pv_kw[site] - at_limits
    standing -= per_kw * year.battery_kw[site] + per_kwh * year.battery_kwh[site]
    slopes = -pv_price @ year.new_pv_share, -per_kwh - per_kw * offers.battery_kw_per_kwh
    return np.array([standing, *slopes]) * year.mwh_per_kw


def _lowest_point(offers: Offers, owners: list[int], planes: list[Floats]) -> tuple[Floats, float]:
    """The variables are each site's two sizes and its cost."""
    sites, table, rows = len(offers.most), np.array(planes), np.arange(len(planes))
    columns = 3 * np.array(owners)[:, None] + np.arange(3)
    entries = np.column_stack([table[:, 1:], -np.ones(len(table))])
    matrix = sparse.coo_array(
        (entries.ravel(), (rows.repeat(3), columns.ravel())), shape=(len(rows), 3 * sites)
    )
    spending = np.tile([*offers.price[_SIZED], 0], (1, sites))
    budget = min(offers.budget, offers.investment(offers.most) + 1)
    highest = np.column_stack([offers.most[:, _SIZED], np.full(sites, np.inf)]).ravel()
    result = linprog(
        np.tile([*offers.cost_per_year[_SIZED], 1], sites),
        sparse.vstack([matrix, spending]),
        np.append(-table[:, 0], budget),
        bounds=np.column_stack([np.tile([0, 0, -np.inf], sites), highest]),
    )
    if not result.success:
        raise SkerryError(f"the search for sizes failed: {result.message}")
    sizes = np.zeros_like(offers.most)
    sizes[:, _SIZED] = np.maximum(result.x.reshape(sites, 3)[:, :2], 0)
    return sizes, float(result.fun)


def size_by_site(year: Year, offers: Offers, first: Floats, gap: float, scale: float) -> Found:
    """Starts at `first`, and ends within `gap` of the bound, as a share of the cost or `scale`."""
    owners: list[int] = []
    planes: list[Floats] = []
    costs, best, best_cost, bound = np.zeros(len(first)), first, np.inf, -np.inf
    sizes, moved = first, np.arange(len(first))
    for _ in range(_MOST_ROUNDS):
        tried = sizes[moved]
        tried[:, BATTERY] += _LEAST_KWH
        run, values = operate_sites(year, offers, moved, tried, with_values=True)
        assert values is not None
        costs[moved] = run.costs(year.buy_per_mwh, year.sell_per_mwh, offers.wear_per_mwh)
        for row, site in enumerate(moved.tolist()):
            owners.append(site)
            planes.append(_plane(year, offers, site, run, row, values[row]))
        cost = costs.sum() * year.mwh_per_kw + sizes.sum(axis=0) @ offers.cost_per_year
        if cost < best_cost:
            best, best_cost = sizes, cost
        following, bound = _lowest_point(offers, owners, planes)
        moved, sizes = np.flatnonzero(~np.isclose(following, sizes).all(axis=1)), following
        if best_cost - bound <= gap * max(abs(best_cost), scale) or not len(moved):
            break
    return Found(best, bound)
