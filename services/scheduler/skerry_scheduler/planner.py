"""Remakes a community's plan whenever what it rests on has changed."""

import logging
from datetime import datetime

import numpy as np
from prometheus_client import Gauge

from skerry_domain.fleet import Fleet
from skerry_domain.slots import (
    DAY,
    HOUR,
    SLOT,
    SLOT_HOURS,
    day_bounds,
    floor_time,
    slots_between,
    stamp,
)
from skerry_runtime.events import (
    Allocation,
    Bid,
    Flexibility,
    Forecast,
    GridState,
    Position,
    Prices,
    Schedule,
    Telemetry,
    day_key,
)
from skerry_runtime.fleet_state import FleetState
from skerry_runtime.outlook import Outlook
from skerry_runtime.service import Context
from skerry_runtime.tables import PRICES
from skerry_scheduler.bands import power_bands_kw
from skerry_scheduler.inputs import Inputs, Posed, pose_sites
from skerry_scheduler.pool_inputs import pose_pools
from skerry_scheduler.solver import Plan, Shortfall, solve

log = logging.getLogger(__name__)

GAP = Gauge("skerry_scheduler_gap", "The last plan's cost above its lower bound.", ["community"])

_TIME_LIMIT_SECONDS = 20
_MOST_SHORTFALLS = 20


class Planner:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self._state = FleetState(context.settings.cycle)
        # The storages that answered when each community was last planned.
        self._available: dict[str, bytes] = {}
        # The first quarter-hour since the last plan in which a request overrode it.
        self._activated: dict[str, datetime] = {}

    def on_replacement(self, event: Forecast | GridState) -> None:
        if self._context.keep_latest(event):
            self._replan_community(event.community)

    def on_flexibility(self, offer: Flexibility) -> None:
        fleet = self._context.find_fleet(offer.community)
        if fleet and fleet.portfolio.planning.level == "pool" and self._context.keep_latest(offer):
            self.replan(fleet)

    def on_prices(self, event: Prices) -> None:
        if self._store.upsert(PRICES, event.community, event.prices):
            self._replan_community(event.community)

    def on_position(self, position: Position) -> None:
        self._store.put(day_key(position.community, position.day), position)
        self._store.delete(Position, day_key(position.community, position.day - 2 * DAY))
        fleet = self._context.find_fleet(position.community)
        if fleet and fleet.portfolio.planning.objective == "position":
            self.replan(fleet)

    def on_telemetry(self, telemetry: Telemetry) -> None:
        self._state.update(telemetry)
        if any(site.reason in ("dso", "balance") for site in telemetry.sites):
            self._activated.setdefault(telemetry.community, floor_time(telemetry.measured_at))

    def review(self, fleet: Fleet) -> None:
        """Replan after a storage has come or gone, and after a quarter-hour with an activation."""
        now = self._context.clock.now()
        available = np.isnan(self._state.snapshot(fleet, now).energy_kwh).tobytes()
        activated = self._activated.get(fleet.community, now) < floor_time(now)
        if activated or available != self._available.get(fleet.community):
            self._activated.pop(fleet.community, None)
            self.replan(fleet)

    def _replan_community(self, community: str) -> None:
        if fleet := self._context.find_fleet(community):
            self.replan(fleet)

    def replan(self, fleet: Fleet) -> None:
        community, now = fleet.community, self._context.clock.now()
        forecast, grid = self._store.get(Forecast, community), self._store.get(GridState, community)
        if forecast is None:
            return
        if fleet.storage_keys and not self._state.fresh(fleet, now):
            # As after a restart: the plan in force is better than one without storages.
            self._available.pop(community, None)
            return
        measured, planning = self._state.snapshot(fleet, now), fleet.portfolio.planning
        self._available[community] = np.isnan(measured.energy_kwh).tobytes()
        if (outlook := Outlook(forecast, self._store, fleet, now)).is_empty:
            log.warning("no forecast or price to plan with", extra={"community": community})
            return
        positions = [one for one in self._store.all(Position) if one.community == community]
        inputs = Inputs(fleet, now, forecast, outlook, grid.lights if grid else [], positions)
        if planning.level == "site":
            posed = pose_sites(inputs, measured)
        elif (offer := self._store.get(Flexibility, community)) and offer.start == outlook.start:
            posed = pose_pools(inputs, offer)
        else:
            # This quarter-hour's offer is on its way, and will bring a plan.
            return
        plan = solve(
            posed.problem,
            time_limit_seconds=_TIME_LIMIT_SECONDS,
            marginal_values=True,
            method=planning.solver,
        )
        GAP.labels(community).set(plan.cost - plan.lower_bound)
        schedule = _schedule(fleet, now, posed, plan)
        self._store.put(community, schedule)
        self._context.bus.publish(schedule)
        self._bid(fleet, schedule)

    def _bid(self, fleet: Fleet, schedule: Schedule) -> None:
        """In the last hour before gate closure, each plan brings a bid for the next day."""
        zone, now = fleet.portfolio.zone, schedule.issued_at
        day = now.astimezone(zone).date() + DAY
        gate = fleet.portfolio.gate_closure(day)
        if not gate - HOUR <= now < gate:
            return
        start, end = day_bounds(day, zone)
        if end <= schedule.end:
            first, last = (slots_between(schedule.start, moment) for moment in (start, end))
            energy_kwh = schedule.draw_kw[:, first:last].sum(axis=0) * SLOT_HOURS
            self._context.bus.publish(Bid(fleet.community, now, day, start, energy_kwh))


def plan_kind(fleet: Fleet) -> type[Schedule]:
    return Allocation if fleet.portfolio.planning.level == "pool" else Schedule


def _schedule(fleet: Fleet, now: datetime, posed: Posed, plan: Plan) -> Schedule:
    sites, storages, start = posed.sites, posed.storages, floor_time(now)

    def in_words(shortfall: Shortfall) -> str:
        if shortfall.kind in ("min_energy", "max_energy"):
            name = "/".join(storages[shortfall.index])
            limits = posed.problem.storages
            if np.ptp((limits.max_kwh - limits.min_kwh)[shortfall.index]) > 0:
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
