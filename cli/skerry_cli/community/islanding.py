"""Finds whether a day has a span in which the community could do without the grid."""

import numpy as np

from skerry_cli.community.dispatch import Day
from skerry_domain.modelled.times import in_slots
from skerry_domain.slots import SLOT_HOURS, SLOTS_PER_HOUR
from skerry_scheduler.modelled.task import Limit

_TINY = 1e-6


def _candidates(day: Day, slots: int, curtails: bool) -> list[int]:
    """The whole hours at which an outage could begin, the likeliest first.

    Each load is free in each slot here, and the battery may begin at any level. So no start that
    the programme could keep is left out.
    """
    battery, fixed_kw = day.study.battery, (day.load_kw - day.controllable_kw).sum(axis=0)
    source_kw, movable_kw = day.pv_kw.sum(axis=0) + day.wind_kw, day.controllable_kw.sum(axis=0)
    most_kw = np.minimum(source_kw - fixed_kw, battery.max_charge_kw)
    least_kw = source_kw * (not curtails) - fixed_kw - movable_kw * day.study.max_factor
    least_kw = np.maximum(least_kw, -battery.max_discharge_kw)
    kept = (1 - battery.self_discharge_per_hour) ** SLOT_HOURS
    gains_kwh = [
        np.where(kw > 0, kw * battery.charge_efficiency, kw / battery.discharge_efficiency)
        * SLOT_HOURS
        for kw in (least_kw, most_kw)
    ]
    starts = np.arange(0, day.horizon.slots - slots + 1, SLOTS_PER_HOUR)
    low, high = np.full((2, len(starts)), [[battery.min_kwh], [battery.capacity_kwh]], dtype=float)
    could, strain_kw = np.full(len(starts), True), np.zeros(len(starts))
    for at in (starts + step for step in range(slots)):
        low = np.maximum(low * kept + gains_kwh[0][at], battery.min_kwh)
        high = np.minimum(high * kept + gains_kwh[1][at], battery.capacity_kwh)
        could &= (least_kw[at] <= most_kw[at] + _TINY) & (low <= high + _TINY)
        strain_kw += np.abs(source_kw - fixed_kw - movable_kw)[at]
    return [int(start) for start in starts[could][np.argsort(strain_kw[could], kind="stable")]]


def can_island(day: Day, hours: float, *, curtails: bool) -> bool:
    """With every other rule kept: the loads get their energy, and the battery its final level."""
    slots, every = in_slots(hours), np.arange(day.horizon.slots)
    for start in _candidates(day, slots, curtails):
        open_kw = np.where((start <= every) & (every < start + slots), 0, np.inf)
        if day.plan([Limit("outage", day.sites, -open_kw, open_kw)], (), curtails).keeps_every_rule:
            return True
    return False
