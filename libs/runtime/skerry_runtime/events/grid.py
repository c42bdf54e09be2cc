"""What the grid twin derives from its power flows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from skerry_domain.arrays import Bools, Floats, window
from skerry_domain.fleet import Fleet, align
from skerry_domain.lights import Colour, draw_bounds_kw
from skerry_domain.slots import SLOT, slots_between
from skerry_runtime.avro import Matrix
from skerry_runtime.bus.topics import Event, topic
from skerry_runtime.events.lights import Light


@topic("derived-lights.v1", owner="twin", readers="bsp", retention_days=2)
@dataclass(frozen=True, eq=False)
class DerivedLights(Event):
    """Bounds that keep the network in its limits: a row per site, a value per quarter-hour.

    It replaces the last of its kind. A correction stands in for the forecast's bounds in its span.
    """

    issued_at: datetime
    is_correction: Annotated[bool, "From telemetry, and not from a plan."]
    start: datetime
    sites: Annotated[list[str], "Names the rows of the sites' matrices."]
    baseline_kw: Annotated[Matrix, "What the site would draw without the bounds."]
    min_draw_kw: Annotated[Matrix, "Infinite where there is no bound."]
    max_draw_kw: Matrix

    @property
    def end(self) -> datetime:
        return self.start + SLOT * int(self.baseline_kw.shape[1])


def derived_key(community: str, is_correction: bool) -> str:
    return f"{community}/{'correction' if is_correction else 'forecast'}"


def derived_bounds_kw(
    events: Iterable[DerivedLights | None], fleet: Fleet, start: datetime, slots: int
) -> Floats:
    """[baseline, least and most, sites, slots]. A later event stands in for an earlier one."""
    none = np.array([np.nan, -np.inf, np.inf])[:, None, None]
    bounds_kw = np.tile(none, (1, len(fleet.site_ids), slots))
    for event in filter(None, events):
        first = slots_between(event.start, start)
        for row, values in enumerate((event.baseline_kw, event.min_draw_kw, event.max_draw_kw)):
            given = align(window(values, first, slots), event.sites, fleet.site_ids)
            np.copyto(bounds_kw[row], given, where=~np.isnan(given))
    return bounds_kw


def overruled(lights: Iterable[Light], fleet: Fleet, start: datetime, slots: int) -> Bools:
    """Where a DSO's own lights rule out a derived bound: [least and most, sites, slots].

    Green rules out both, and any other colour the bounds that would pull against it.
    """
    is_overruled = np.zeros((2, len(fleet.site_ids), slots), dtype=bool)
    for light in lights:
        if not light.is_derived:
            span = slice(*(max(slots_between(start, end), 0) for end in (light.start, light.end)))
            floor, ceiling = draw_bounds_kw(Colour(light.colour), 0, 0)
            sites, is_green = (
                fleet.sites_in(light.section, light.site),
                light.colour == Colour.GREEN,
            )
            is_overruled[0, sites, span] |= is_green or ceiling is not None
            is_overruled[1, sites, span] |= is_green or floor is not None
    return is_overruled
