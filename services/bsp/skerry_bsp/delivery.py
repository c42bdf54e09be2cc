"""What the grid meters show was delivered under a light."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour, change_delivered
from skerry_domain.readings import FILLED, Reading
from skerry_domain.slots import SLOT_HOURS, slot_starts
from skerry_runtime.events import Light
from skerry_runtime.stubs.bsp.v1.bsp_pb2 import LightSlot
from skerry_runtime.wire import timestamp


def prove_delivery(fleet: Fleet, light: Light, readings: Iterable[Reading]) -> list[LightSlot]:
    """More than was ordered in one quarter-hour does not make up for less in another."""
    inside = fleet.sites_in(light.section) if fleet.has_section(light.section) else ()
    sites = {fleet.site_ids[index] for index in inside}
    metered_kwh: dict[datetime, list[float]] = defaultdict(list)
    for reading in readings:
        # A guess for a gap proves nothing.
        if reading.site in sites and reading.quality != FILLED:
            metered_kwh[reading.start].append(reading.net_kwh)
    ordered_kwh, slots = (light.amount_kw or 0) * SLOT_HOURS, []
    for start, baseline_kw in zip(
        slot_starts(light.start, light.end), light.baseline_kw, strict=True
    ):
        slot = LightSlot(start=timestamp(start), baseline_kw=baseline_kw, ordered_kwh=ordered_kwh)
        if sites and len(metered_kwh[start]) == len(sites):
            slot.measured_kw = sum(metered_kwh[start]) / SLOT_HOURS
            if baseline_kw is not None:
                change_kw = change_delivered(Colour(light.colour), baseline_kw, slot.measured_kw)
                slot.delivered_kwh = min(max(change_kw * SLOT_HOURS, 0), ordered_kwh)
        slots.append(slot)
    return slots
