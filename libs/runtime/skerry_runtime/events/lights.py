"""Traffic lights, and what bsp asks of vess."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, NamedTuple

from skerry_domain.arrays import open_bounds
from skerry_domain.lights import Colour, draw_bounds_kw
from skerry_domain.slots import SLOT
from skerry_runtime.bus.topics import Event, topic


class UnitLimit(NamedTuple):
    """A site that a request may move."""

    site: str
    merit: Annotated[int, "The lowest moves first."]
    farthest_kw: Annotated[float, "The draw that it is not sent beyond."]


@dataclass(frozen=True)
class FlexibilityRequest:
    """Keep the summed draw of some sites inside bounds for one quarter-hour."""

    reason: Annotated[
        str, "'dso' for a light, 'reserve' for an activation, 'balance' for a deviation."
    ]
    section: Annotated[str | None, "Null for the whole community."]
    start: datetime
    min_draw_kw: float | None
    max_draw_kw: float | None
    site: Annotated[str | None, "Only this site of the section."] = None
    units: Annotated[list[UnitLimit], "If any, only these sites. There is then one bound."] = field(
        default_factory=list
    )

    @property
    def bounds_kw(self) -> tuple[float, float]:
        return open_bounds(self.min_draw_kw, self.max_draw_kw)


@dataclass(frozen=True)
class Light:
    """A DSO's or the grid twin's signal for a section, or for one site in it."""

    section: str
    light_id: Annotated[str, "Unique on its section."]
    colour: Annotated[str, "green, yellow_up, yellow_down, red_up, red_down or blocked."]
    start: datetime
    end: datetime
    amount_kw: Annotated[float | None, "For red only. Null there means as far as possible."]
    baseline_kw: Annotated[
        list[float | None], "The frozen plan per quarter-hour; null until a plan reaches it."
    ]
    site: str | None = None
    revision: int = 1
    utmost_kw: Annotated[float, "What stands for as far as possible: all the assets' ratings."] = 0
    limit_kw: Annotated[
        list[float], "Only in a light that the grid twin derived: its bound per quarter-hour."
    ] = field(default_factory=list)

    @property
    def is_derived(self) -> bool:
        return bool(self.limit_kw)

    @property
    def name(self) -> tuple[str, str]:
        return self.section, self.light_id

    @property
    def change_kw(self) -> float:
        return self.amount_kw or self.utmost_kw

    def requests(self) -> list[FlexibilityRequest]:
        """The bounds that the light sets, in each quarter-hour that has a baseline."""
        return [
            FlexibilityRequest(
                "dso",
                self.section,
                self.start + SLOT * index,
                *draw_bounds_kw(Colour(self.colour), baseline_kw, self.change_kw),
                self.site,
            )
            for index, baseline_kw in enumerate(self.limit_kw or self.baseline_kw)
            if baseline_kw is not None and self.colour != Colour.GREEN
        ]


@topic("grid-states.v1", owner="bsp", readers="market-gateway scheduler twin", retention_days=None)
@dataclass(frozen=True, eq=False)
class GridState(Event):
    """Every light that is on or still to come. It replaces the last state."""

    issued_at: datetime
    lights: list[Light]


@topic(
    "flexibility-requests.v1",
    owner="bsp",
    readers="market-gateway scheduler vess",
    retention_days=None,
)
@dataclass(frozen=True, eq=False)
class FlexibilityRequests(Event):
    """Every request that is in force or still to come. It replaces the last list."""

    issued_at: datetime
    requests: list[FlexibilityRequest]
