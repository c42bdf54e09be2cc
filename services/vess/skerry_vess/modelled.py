"""The modelled assets' part of a quarter-hour: their orders, and the room that they leave."""

from collections import defaultdict
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import slots_between
from skerry_runtime.events import AssetOrder, Schedule
from skerry_runtime.plant.fleet_state import Snapshot

Orders = dict[str, list[AssetOrder]]


def orders_at(fleet: Fleet, schedule: Schedule | None, start: datetime) -> Orders:
    """By site."""
    orders: Orders = defaultdict(list)
    if schedule is not None and schedule.start <= start < schedule.end:
        slot = slots_between(schedule.start, start)
        for one in schedule.modelled:
            powers_kw = [float(row[slot]) for row in (one.power_kw, one.min_kw, one.max_kw)]
            if (one.site, one.asset) in fleet.modelled and not np.isnan(powers_kw[0]):
                orders[one.site].append(AssetOrder(one.asset, *powers_kw))
    return orders


def departures_kw(fleet: Fleet, orders: Orders, measured: Snapshot) -> Floats:
    """[3, sites]: the change from now to the plan, and the room for less and for more draw.

    An asset that is silent or does not follow its command is not counted on.
    """
    found_kw = np.zeros((3, len(fleet.site_ids)))
    for site, own in orders.items():
        for asset, power_kw, low_kw, high_kw in own:
            seen = measured.modelled.get((site, asset))
            if (site, asset) not in fleet.electric or seen is None or seen.power_kw is None:
                continue
            asked_kw = seen.power_kw if seen.commanded_kw is None else seen.commanded_kw
            if fleet.modelled[site, asset].follows(asked_kw, seen.power_kw):
                changes_kw = power_kw - seen.power_kw, power_kw - low_kw, high_kw - power_kw
                found_kw[:, fleet.site_index[site]] += changes_kw
    return found_kw
