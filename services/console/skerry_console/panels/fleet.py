"""The fleet's power, its storage, and each device."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Line, Plot
from skerry_console.visit import Visit
from skerry_domain.arrays import Floats
from skerry_domain.errors import NotFoundError
from skerry_domain.slots import HOUR, floor_time, slots_between
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.stubs.vess.v1 import vess_pb2 as pb

ROWS = 50
REASONS = {
    "dso": "a DSO's light",
    "section_limit": "a section's limit",
    "reserve": "a TSO's activation",
    "balance": "making up for a deviation",
    "schedule": "the plan",
    "broker": "its eBroker",
    "self_consumption": "self-consumption, without a plan",
    "stored_plan": "its stored plan, without setpoints",
    "fallback": "self-consumption, without setpoints",
}
# A forecast brings a plan every hour.
_OLDEST_PLAN = 2 * HOUR
_BAND = "rgba(224, 138, 0, 0.16)"


def overview(visit: Visit, community: str = "") -> pb.GetOverviewResponse:
    request = pb.GetOverviewRequest(community=community or visit.community)
    return visit.call(request, pb.GetOverviewResponse)


def plan_warnings(visit: Visit, fleet: pb.GetOverviewResponse) -> list[str]:
    now, warnings = moment_of(fleet.now), list(fleet.shortfalls)
    if not fleet.HasField("planned_at"):
        warnings.insert(0, "There is no plan yet. The boxes serve their own sites.")
    elif now - moment_of(fleet.planned_at) > _OLDEST_PLAN:
        warnings.insert(0, f"The plan is stale: it was made on {visit.local(fleet.planned_at)}.")
    return warnings


def running_slot(fleet: pb.GetOverviewResponse) -> pb.OverviewSlot:
    start = floor_time(moment_of(fleet.now))
    return next((one for one in fleet.slots if moment_of(one.start) == start), pb.OverviewSlot())


def present(visit: Visit) -> dict[str, Any]:
    fleet = overview(visit)
    reasons = sorted(fleet.reasons.items(), key=lambda pair: (-pair[1], pair[0]))
    return {
        "fleet": fleet,
        "slot": running_slot(fleet),
        "reasons": [(REASONS.get(reason, reason), count) for reason, count in reasons],
        "warnings": plan_warnings(visit, fleet),
    }


def _series(slots: Sequence[pb.OverviewSlot], field: Any) -> Floats:
    first = moment_of(slots[0].start)
    values = np.full(slots_between(first, moment_of(slots[-1].start)) + 1, np.nan)
    for slot in slots:
        if slot.HasField(field):
            values[slots_between(first, moment_of(slot.start))] = getattr(slot, field)
    return values


def _plot(visit: Visit, fleet: pb.GetOverviewResponse, unit: str, lines: list[Line]) -> Plot:
    if all(np.isnan(line.values).all() for line in lines):
        raise NotFoundError("nothing has been measured, forecast or planned yet")
    plot = Plot.over_time("", unit, moment_of(fleet.slots[0].start), visit.zone, lines)
    return with_now(visit, plot)


def with_now(visit: Visit, plot: Plot) -> Plot:
    now = visit.local(visit.now, "%Y-%m-%d %H:%M:%S")
    mark = {"type": "line", "yref": "paper", "x0": now, "x1": now, "y0": 0, "y1": 1}
    plot.figure["layout"]["shapes"].append(mark | {"line": {"color": GREY, "width": 1}})
    return plot


def power_plot(visit: Visit, fleet: pb.GetOverviewResponse) -> Plot:
    named = [
        ("forecast, low", "forecast_low_kw", _BAND),
        ("forecast band", "forecast_high_kw", _BAND),
        ("forecast, without storage", "forecast_kw", ORANGE),
        ("plan", "planned_kw", GREEN),
        ("measured", "measured_kw", BLUE),
    ]
    lines = [Line(name, _series(fleet.slots, field), colour) for name, field, colour in named]
    plot = _plot(visit, fleet, "kW", lines)
    low, high, *_ = plot.figure["data"]
    low |= {"showlegend": False, "connectgaps": True}
    high |= {"fill": "tonexty", "fillcolor": _BAND, "connectgaps": True}
    return plot


def power(visit: Visit) -> dict[str, Any]:
    return {"plot": power_plot(visit, overview(visit))}


def battery(visit: Visit) -> dict[str, Any]:
    fleet = overview(visit)
    if not fleet.storage.devices:
        raise NotFoundError("this community has no batteries or tanks")
    planned_kwh = np.append(np.nan, _series(fleet.slots, "planned_kwh"))
    lines = [
        Line("plan", planned_kwh, GREEN, is_level=True),
        Line("measured", _series(fleet.slots, "stored_kwh"), BLUE, is_level=True),
    ]
    return {"storage": fleet.storage, "plot": _plot(visit, fleet, "kWh", lines)}


def devices(visit: Visit) -> dict[str, Any]:
    request = pb.GetFleetRequest(
        community=visit.community,
        search=visit.query.get("search", "").strip(),
        only_faults="faults" in visit.query,
        offset=visit.offset,
        limit=ROWS,
    )
    found = visit.call(request, pb.GetFleetResponse)
    if not found.total:
        healthy = request.only_faults and not request.search
        raise NotFoundError("every site is healthy" if healthy else "no site matches")
    return {"sites": found.sites, "total": found.total, "rows": ROWS, "reasons": REASONS}
