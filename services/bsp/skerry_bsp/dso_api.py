"""The RPCs that a DSO calls. docs/dso.md is their guide."""

from datetime import datetime

import numpy as np

from skerry_bsp.balancing import Balancing
from skerry_bsp.delivery import deliverable_kw, prove_delivery
from skerry_bsp.headroom import Headroom
from skerry_bsp.traffic_lights import LONGEST_NOTICE, TrafficLights, require_place
from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.slots import DAY, HOUR, SLOT, floor_time, slots_between
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.events import Light, Schedule
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import READINGS
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

_COLOURS = {pb.Colour.Value(f"COLOUR_{colour.name}"): colour for colour in Colour}


class DsoApi:
    def __init__(self, context: Context, lights: TrafficLights, balancing: Balancing) -> None:
        self._context, self._lights, self._balancing = context, lights, balancing

    def set_light(self, request: pb.SetLightRequest) -> pb.SetLightResponse:
        fleet = self._context.fleet(request.community)
        if request.colour not in _COLOURS:
            raise BadInputError("colour is missing or unknown")
        start, end = span_fields(request, LONGEST_NOTICE)
        asked = Light(
            section=request.section,
            light_id=request.light_id,
            colour=_COLOURS[request.colour].value,
            start=start,
            end=end,
            amount_kw=request.amount_kw if request.HasField("amount_kw") else None,
            baseline_kw=[None] * slots_between(start, end),
            site=request.site or None,
            revision=request.revision or 1,
        )
        light = self._lights.set(fleet, asked)
        self._balancing.renew_requests(fleet.community)
        return pb.SetLightResponse(light=self._describe(fleet, light))

    def cancel_light(self, request: pb.CancelLightRequest) -> pb.CancelLightResponse:
        self._lights.cancel(
            self._context.fleet(request.community), request.section, request.light_id
        )
        self._balancing.renew_requests(request.community)
        return pb.CancelLightResponse()

    def list_lights(self, request: pb.ListLightsRequest) -> pb.ListLightsResponse:
        now = self._context.clock.now()
        span = now - LONGEST_NOTICE, now + LONGEST_NOTICE + SLOT
        if request.HasField("start") or request.HasField("end"):
            span = span_fields(request, 400 * DAY)
        return pb.ListLightsResponse(lights=self._listed(request.community, request.section, *span))

    def watch_lights(self, request: pb.WatchLightsRequest) -> pb.WatchLightsResponse:
        now = self._context.clock.now()
        return pb.WatchLightsResponse(
            lights=self._listed(request.community, request.section, now - HOUR, now + HOUR)
        )

    def get_headroom(self, request: pb.GetHeadroomRequest) -> pb.GetHeadroomResponse:
        fleet, site = self._context.fleet(request.community), request.site or None
        require_place(fleet, request.section, site)
        plan, start = (
            self._context.store.get(Schedule, fleet.community),
            floor_time(self._context.clock.now()),
        )
        if plan is None or plan.end <= start:
            raise NotFoundError(f"{request.community!r} has no plan yet")
        sites = fleet.sites_in(request.section, site)
        headroom = Headroom(fleet, plan, sites, start, slots_between(start, plan.end))
        rows = np.array(
            [headroom.planned_kw, -headroom.each_slot_kw(-np.inf), headroom.each_slot_kw(np.inf)]
        )
        return pb.GetHeadroomResponse(
            slots=[
                pb.HeadroomSlot(
                    start=timestamp(start + SLOT * slot), planned_kw=planned, up_kw=up, down_kw=down
                )
                for slot, (planned, up, down) in enumerate((rows.T.round(6) + 0.0).tolist())
                if not np.isnan(planned)
            ]
        )

    def _listed(
        self, community: str, section: str, start: datetime, end: datetime
    ) -> list[pb.Light]:
        fleet = self._context.fleet(community)
        if section:
            require_place(fleet, section)
        lights = self._lights.between(community, start, end)
        own = self._lights.current(community)
        derived = self._lights.derived.lights(community, own, is_corrected=True)
        lights += [light for light in derived if light.start < end and start < light.end]
        lights.sort(key=lambda light: light.start)
        return [self._describe(fleet, light) for light in lights if section in ("", light.section)]

    def _describe(self, fleet: Fleet, light: Light) -> pb.Light:
        store, now = self._context.store, self._context.clock.now()
        slots = prove_delivery(
            fleet, light, store.select(READINGS, fleet.community, light.start, light.end)
        )
        if (
            Colour(light.colour).is_red
            and now < light.end
            and (plan := store.get(Schedule, fleet.community))
        ):
            for slot, power_kw in zip(slots, deliverable_kw(fleet, light, plan), strict=True):
                if power_kw is not None:
                    slot.deliverable_kw = power_kw
        return pb.Light(
            section=light.section,
            site=light.site,
            light_id=light.light_id,
            revision=light.revision,
            colour=f"COLOUR_{light.colour.upper()}",
            start=timestamp(light.start),
            end=timestamp(light.end),
            amount_kw=light.amount_kw,
            slots=slots,
            derived=light.is_derived,
            present_kw=self._present_kw(fleet, light) if light.start <= now < light.end else None,
        )

    def _present_kw(self, fleet: Fleet, light: Light) -> float | None:
        measured = self._balancing.state.snapshot(fleet, self._context.clock.now())
        draw_kw = float(measured.draw_kw[fleet.sites_in(light.section, light.site)].sum())
        return None if np.isnan(draw_kw) else round(draw_kw, 3)
