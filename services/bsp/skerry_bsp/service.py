"""Wires bsp."""

from functools import partial

from skerry_bsp.balancing import Balancing
from skerry_bsp.delivery import prove_delivery
from skerry_bsp.traffic_lights import LONGEST_NOTICE, TrafficLights, require_section
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import DAY, SLOT, slots_between
from skerry_runtime.events import Light, Readings, Schedule, Telemetry
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb
from skerry_runtime.tables import READINGS, erase_without_consent
from skerry_runtime.wire import span_fields, timestamp

_COLOURS = {pb.COLOUR_RED_UP: Colour.RED_UP, pb.COLOUR_RED_DOWN: Colour.RED_DOWN}


def build(context: Context) -> Service:
    lights = TrafficLights(context)
    balancing = Balancing(context, lights)

    def on_readings(event: Readings) -> None:
        metered = [reading for reading in event.readings if reading.meter == GRID_METER]
        if metered:
            lit = lights.between(event.community, min(metered).start, max(metered).start + SLOT)
            proof = [one for one in metered if any(on.start <= one.start < on.end for on in lit)]
            context.store.upsert(READINGS, event.community, proof)

    def describe(fleet: Fleet, light: Light) -> pb.Light:
        readings = context.store.select(READINGS, fleet.community, light.start, light.end)
        return pb.Light(
            section=light.section,
            light_id=light.light_id,
            colour=f"COLOUR_{light.colour.upper()}",
            start=timestamp(light.start),
            end=timestamp(light.end),
            amount_kw=light.amount_kw,
            slots=prove_delivery(fleet, light, readings),
        )

    def set_light(request: pb.SetLightRequest) -> pb.SetLightResponse:
        fleet = context.fleet(request.community)
        if request.colour not in _COLOURS:
            raise BadInputError("colour is missing or unknown")
        start, end = span_fields(request, LONGEST_NOTICE)
        ordered = Light(
            section=request.section,
            light_id=request.light_id,
            colour=_COLOURS[request.colour].value,
            start=start,
            end=end,
            amount_kw=request.amount_kw if request.HasField("amount_kw") else None,
            baseline_kw=[None] * slots_between(start, end),
        )
        light = lights.set(fleet, ordered)
        balancing.on_light(fleet.community)
        return pb.SetLightResponse(light=describe(fleet, light))

    def list_lights(request: pb.ListLightsRequest) -> pb.ListLightsResponse:
        fleet, now = context.fleet(request.community), context.clock.now()
        if request.section:
            require_section(fleet, request.section)
        span = now - LONGEST_NOTICE, now + LONGEST_NOTICE + SLOT
        if request.HasField("start") or request.HasField("end"):
            span = span_fields(request, 400 * DAY)
        return pb.ListLightsResponse(
            lights=[
                describe(fleet, light)
                for light in lights.between(fleet.community, *span)
                if request.section in ("", light.section)
            ]
        )

    return Service(
        subscriptions=[
            context.follow_portfolios(partial(erase_without_consent, context.store)),
            Subscription(Schedule, balancing.on_schedule),
            Subscription(Readings, on_readings),
        ],
        streams=[Subscription(Telemetry, balancing.on_telemetry)],
        rpcs={pb.SetLightRequest: set_light, pb.ListLightsRequest: list_lights},
    )
