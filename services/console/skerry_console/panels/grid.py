"""The grid's sections and their lights."""

from collections.abc import Mapping, Sequence
from typing import Any

from skerry_console.panels.fleet import overview
from skerry_console.section_map import draw
from skerry_console.visit import Visit
from skerry_domain.errors import NotFoundError
from skerry_domain.lights import Colour
from skerry_domain.slots import DAY, floor_time
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb
from skerry_runtime.stubs.vess.v1.vess_pb2 import SectionStatus

# From the mildest to the strictest.
COLOURS = {
    Colour.GREEN: "Green: draw freely",
    Colour.YELLOW_UP: "Yellow: draw no more",
    Colour.YELLOW_DOWN: "Yellow: draw no less",
    Colour.BLOCKED: "Blocked: keep to the plan",
    Colour.RED_UP: "Red: draw less",
    Colour.RED_DOWN: "Red: draw more",
}
# A DSO must ask for each of its sections by name.
_DSO_SECTIONS = 20
_MOST_LIGHTS = 100


def _colour(light: pb.Light) -> Colour:
    return Colour[pb.Colour.Name(light.colour).removeprefix("COLOUR_")]


def _granted(visit: Visit) -> Sequence[str] | None:
    """This page of a DSO's sections, or None for whoever sees them all."""
    if visit.identity.role != "dso":
        return None
    return visit.identity.sections[visit.offset :][:_DSO_SECTIONS]


def _lights(visit: Visit) -> list[pb.Light]:
    start, granted = floor_time(visit.now), _granted(visit)
    requests = [
        pb.ListLightsRequest(
            community=visit.community,
            section=section,
            start=timestamp(start - DAY),
            end=timestamp(start + 7 * DAY),
        )
        for section in ([""] if granted is None else granted)
    ]
    return [light for one in requests for light in visit.call(one, pb.ListLightsResponse).lights]


def _is_on(light: pb.Light, visit: Visit) -> bool:
    return moment_of(light.start) <= visit.now < moment_of(light.end)


def sections(visit: Visit) -> dict[str, Any]:
    granted = _granted(visit)
    listed = (
        overview(visit).sections
        if granted is None
        else [SectionStatus(section=name) for name in granted]
    )
    if not listed:
        raise NotFoundError("you were granted no section here")
    order = list(COLOURS)
    shining = sorted(
        (light for light in _lights(visit) if _is_on(light, visit) and not light.site),
        key=lambda light: order.index(_colour(light)),
    )
    colours: Mapping[str, Colour] = {light.section: _colour(light) for light in shining}
    return {
        "map": draw(listed, colours),
        "words": COLOURS,
        "total": len(visit.identity.sections) if granted is not None else 0,
        "rows": _DSO_SECTIONS,
    }


def lights(visit: Visit) -> dict[str, Any]:
    if not (found := _lights(visit)):
        raise NotFoundError("there is no light in the last day or the next seven")
    found.sort(
        key=lambda one: (moment_of(one.end) <= visit.now, abs(moment_of(one.start) - visit.now))
    )
    rows = [
        {
            "light": light,
            "colour": _colour(light),
            "is_on": _is_on(light, visit),
            "has_ended": moment_of(light.end) <= visit.now,
            "measured": [slot for slot in light.slots if slot.HasField("measured_kw")],
        }
        for light in found[:_MOST_LIGHTS]
    ]
    return {"rows": rows, "more": len(found) - len(rows), "words": COLOURS}
