"""Holds energy and room back for lights, so that they are kept when the forecast is wrong.

The plan must end each light with enough left to have met the forecast's 90% quantile. Boxes draw
on that when their envelopes need it, and it is free again afterwards.
"""

from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import SLOT_HOURS, slots_between
from skerry_runtime.events import Light
from skerry_runtime.plant.outlook import Outlook
from skerry_scheduler.solver import Storages

MOST_OF_CAPACITY = 0.3


def with_reserves(
    storages: Storages, light: Light, sites: Ints, rows: Ints, outlook: Outlook, errors_kw: Floats
) -> Storages:
    """`sites` are the light's in the fleet, and `rows` in the problem.

    `errors_kw` is how much more and how much less each site may draw: [2, sites, slots].
    """
    requests = [
        (slot, request)
        for request in light.requests()
        if 0 <= (slot := slots_between(outlook.start, request.start)) < outlook.slots
    ]
    if not requests:
        return storages
    slots, first = [slot for slot, _ in requests], requests[0][1]
    shape = len(storages.site), outlook.slots
    floor_kwh, ceiling_kwh = (
        np.broadcast_to(one, shape).copy() for one in (storages.min_kwh, storages.max_kwh)
    )
    last = slots[-1]
    is_battery = np.isin(storages.site, rows) & (
        storages.max_discharge_kw.max(axis=1, initial=0) > 0
    )
    usable_kwh = (ceiling_kwh[:, last] - floor_kwh[:, last]) * is_battery
    more_kwh, less_kwh = np.nansum(errors_kw[:, sites][:, :, slots], axis=(1, 2)) * SLOT_HOURS

    def reserve_kwh(wanted_kwh: float, at_hand_kwh: Floats) -> Floats:
        held_kwh: Floats = usable_kwh * min(
            wanted_kwh / max(usable_kwh.sum(), 1e-9), MOST_OF_CAPACITY
        )
        # Once the light is on, it is too late to gather more.
        return np.minimum(held_kwh, np.maximum(at_hand_kwh, 0)) if slots[0] == 0 else held_kwh

    if first.max_draw_kw is not None:
        stock_kwh = storages.initial_kwh - floor_kwh[:, last]
        floor_kwh[:, last] += reserve_kwh(more_kwh, stock_kwh) / storages.discharge_efficiency
    if first.min_draw_kw is not None:
        ceiling_kwh[:, last] -= reserve_kwh(less_kwh, ceiling_kwh[:, last] - storages.initial_kwh)
    return replace(storages, min_kwh=np.minimum(floor_kwh, ceiling_kwh), max_kwh=ceiling_kwh)
