"""What the plan can give under a light, and what the grid meters show was given."""

from collections.abc import Iterable

import numpy as np

from skerry_bsp.headroom import Headroom
from skerry_bsp.metering import metered_draws_kw
from skerry_domain.arrays import open_bounds
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour, change_delivered, draw_bounds_kw
from skerry_domain.readings import Reading
from skerry_domain.slots import SLOT_HOURS, slot_starts
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import Light, Schedule
from skerry_runtime.stubs.bsp.v1.bsp_pb2 import LightSlot


def prove_delivery(fleet: Fleet, light: Light, readings: Iterable[Reading]) -> list[LightSlot]:
    """More than was ordered in one quarter-hour does not make up for less in another."""
    sites = {fleet.site_ids[index] for index in fleet.sites_in(light.section, light.site)}
    sites -= fleet.portfolio.sites_without("keep")
    draws_kw = metered_draws_kw(readings, sites)
    colour, amount_kw = Colour(light.colour), light.amount_kw or 0
    slots: list[LightSlot] = []
    for start, baseline_kw in zip(
        slot_starts(light.start, light.end), light.baseline_kw, strict=True
    ):
        # To a milliwatt, so that a sum that cancels out is 0.
        shown_kw = None if baseline_kw is None else round(baseline_kw, 6) + 0.0
        slot = LightSlot(
            start=timestamp(start), baseline_kw=shown_kw, ordered_kwh=amount_kw * SLOT_HOURS
        )
        if light.is_derived:
            slot.limit_kw = light.limit_kw[len(slots)]
        slots.append(slot)
        if light.is_derived or start not in draws_kw:
            continue
        slot.measured_kw = measured_kw = draws_kw[start]
        if baseline_kw is not None:
            low_kw, high_kw = open_bounds(*draw_bounds_kw(colour, baseline_kw, amount_kw))
            slot.shortfall_kwh = max(low_kw - measured_kw, measured_kw - high_kw, 0) * SLOT_HOURS
            if colour.is_red:
                slot.delivered_kwh = _given_kw(light, baseline_kw, measured_kw) * SLOT_HOURS
    return slots


def _given_kw(light: Light, baseline_kw: float, draw_kw: float) -> float:
    change_kw = max(change_delivered(Colour(light.colour), baseline_kw, draw_kw), 0)
    return min(change_kw, light.amount_kw or np.inf)


def deliverable_kw(fleet: Fleet, light: Light, plan: Schedule) -> list[float | None]:
    """For each quarter-hour of a red light, as far as the plan reaches."""
    way = -1 if light.colour == Colour.RED_UP else 1
    baseline_kw = np.array(light.baseline_kw, dtype=float)
    sites = fleet.sites_in(light.section, light.site)
    headroom = Headroom(fleet, plan, sites, light.start, len(baseline_kw))
    draw_kw = headroom.following_kw(np.array(light.limit_kw or baseline_kw + way * light.change_kw))
    return [
        None if np.isnan(draw) else round(_given_kw(light, baseline, draw), 6)
        for baseline, draw in zip(baseline_kw.tolist(), draw_kw.tolist(), strict=True)
    ]
