"""Writes the solver's plan as the event that the other services read."""

from datetime import datetime

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, floor_time, stamp
from skerry_runtime.events import Allocation, Schedule
from skerry_scheduler.bands import power_bands_kw
from skerry_scheduler.inputs import Posed
from skerry_scheduler.reserve_holds import Holds
from skerry_scheduler.solver import Plan, Shortfall

_MOST_SHORTFALLS = 20


def plan_kind(fleet: Fleet) -> type[Schedule]:
    return Allocation if fleet.portfolio.planning.level == "pool" else Schedule


def schedule_of(
    fleet: Fleet, now: datetime, posed: Posed, plan: Plan, holds: Holds | None
) -> Schedule:
    sites, storages, start = posed.sites, posed.storages, floor_time(now)

    def in_words(shortfall: Shortfall) -> str:
        if shortfall.kind in ("min_energy", "max_energy"):
            name = "/".join(storages[shortfall.index])
            limits = posed.problem.storages
            if holds is not None:
                name += ", with what it holds for the TSO"
            elif np.ptp((limits.max_kwh - limits.min_kwh)[shortfall.index]) > 0:
                name += ", with its reserve for a light"
        elif shortfall.kind == "section":
            name = posed.problem.sections[shortfall.index].name
        else:
            name = fleet.community if shortfall.kind == "position" else sites[shortfall.index]
        since = stamp(start + SLOT * shortfall.first_slot)
        return f"{name}: {shortfall.cause} ({shortfall.energy_kwh:.2f} kWh from {since})"

    shortfalls = [in_words(shortfall) for shortfall in plan.shortfalls[:_MOST_SHORTFALLS]]
    if (more := len(plan.shortfalls) - _MOST_SHORTFALLS) > 0:
        shortfalls.append(f"and {more} more")
    low_kw, high_kw = power_bands_kw(posed.problem, plan)
    if holds is not None:
        low_kw, high_kw = holds.bands_kw(plan, low_kw, high_kw)
        shortfalls = holds.shortfalls + shortfalls
    value, places = plan.energy_value_per_mwh, posed.problem.sites
    return plan_kind(fleet)(
        community=fleet.community,
        issued_at=now,
        start=start,
        objective=fleet.portfolio.planning.objective,
        method=plan.method,
        cost=plan.cost,
        lower_bound=plan.lower_bound,
        shortfalls=shortfalls,
        sites=sites,
        draw_kw=plan.draw_kw,
        curtailed_kw=plan.curtailed_kw,
        curtailable_kw=(places.pv_kw - plan.curtailed_kw) * places.curtailable[:, None],
        storage_sites=[site for site, _ in storages],
        storage_assets=[asset for _, asset in storages],
        power_kw=plan.power_kw,
        energy_kwh=plan.energy_kwh,
        min_power_kw=low_kw,
        max_power_kw=high_kw,
        energy_value_per_mwh=np.zeros_like(plan.power_kw) if value is None else value,
    )
