"""Metered energy."""

from datetime import datetime
from typing import Annotated, NamedTuple

GRID_METER = "grid"
# What a site uses apart from its assets. Only histories have it; otherwise it is derived.
LOAD_METER = "load"

MEASURED = "measured"
ESTIMATED = "estimated"


class Reading(NamedTuple):
    """The energy through one meter in one quarter-hour."""

    start: Annotated[datetime, "The quarter-hour's start."]
    site: str
    meter: Annotated[str, "'grid', 'load', or the id of one of the site's assets."]
    import_kwh: Annotated[float, "Energy drawn, or charged. Never negative."]
    export_kwh: Annotated[float, "Energy fed in, generated or discharged. Never negative."]
    quality: Annotated[str, "'measured', or 'estimated' when spread over a longer interval."]

    @property
    def net_kwh(self) -> float:
        return self.import_kwh - self.export_kwh
