"""A bound for sites with several storages that there was no time to solve."""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, rows_of, storages_at


def paid_by(fleet: Fleet, sites: Ints, surcharges: Floats, dispatch: Dispatch) -> Floats:
    """What each site's plan costs it, with its penalties and its row of `surcharges`."""
    extra = fleet.hours * (dispatch.draw_kw[sites] * surcharges).sum(axis=1)
    paid: Floats = dispatch.cost[sites] + dispatch.penalty[sites] + extra
    return paid


def weak_bounds(fleet: Fleet, sites: Ints, surcharges: Floats) -> Floats:
    """Weak but true: every slot at its cheapest draw, every store at its best final energy."""
    storages, places = storages_at(fleet, sites)
    shape = (len(storages), len(fleet.buy))
    charge_kw, discharge_kw, usage_kw = (
        np.broadcast_to(rows_of(table, storages), shape)
        for table in (fleet.max_charge_kw, fleet.max_discharge_kw, fleet.usage_kw)
    )
    pv_kw = rows_of(fleet.pv_kw, sites)
    least = fleet.load_kw[sites] - pv_kw
    most = least + pv_kw.clip(min=0)
    np.add.at(most, places, charge_kw)
    np.subtract.at(least, places, discharge_kw)
    draws = np.array([least, np.clip(0.0, least, most), most])
    bills = draws * (np.where(draws > 0, fleet.buy, fleet.sell) + surcharges)

    flow_kw = charge_kw + discharge_kw / fleet.discharge_efficiency[storages, None] + abs(usage_kw)
    furthest_kwh = abs(fleet.initial_kwh[storages]) + fleet.hours * flow_kw.sum(axis=1)
    credits = np.bincount(places, abs(fleet.final_value[storages]) * furthest_kwh, len(sites))
    bounds: Floats = fleet.hours * bills.min(axis=0).sum(axis=1) - credits
    return bounds
