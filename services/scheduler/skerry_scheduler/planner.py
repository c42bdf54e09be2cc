"""Remakes a community's plan whenever what it rests on has changed."""

import logging
from dataclasses import replace
from datetime import datetime

import numpy as np
from prometheus_client import Gauge

from skerry_domain.fleet import Fleet
from skerry_domain.slots import (
    DAY,
    HOUR,
    SLOT_HOURS,
    day_bounds,
    floor_time,
    slots_between,
)
from skerry_runtime.events import (
    Bid,
    Flexibility,
    FlexibilityRequests,
    Forecast,
    GridState,
    Position,
    Prices,
    ReserveAward,
    Schedule,
    ServiceOrders,
    Telemetry,
    Trades,
    day_key,
)
from skerry_runtime.plant.fleet_state import FleetState, Snapshot
from skerry_runtime.plant.outlook import Outlook
from skerry_runtime.plant.reserve_contracts import contracts, keep_contract
from skerry_runtime.service import Context
from skerry_runtime.stores.issue_times import keep_prices
from skerry_scheduler.brokers import Brokers
from skerry_scheduler.community.planning import CommunityPlanner
from skerry_scheduler.inputs import Inputs, Posed, pose_sites
from skerry_scheduler.modelled.live import ModelledPlanner
from skerry_scheduler.modelled.posing import Posing
from skerry_scheduler.modelled.retention import Retained, release
from skerry_scheduler.pool_inputs import pose_pools
from skerry_scheduler.reserve_flexibility import ReserveFlexibility
from skerry_scheduler.reserve_holds import Holds
from skerry_scheduler.reserve_offers import ReserveOffers
from skerry_scheduler.schedules import schedule_of
from skerry_scheduler.solver import Problem, solve
from skerry_scheduler.trading.trader import Trader

log = logging.getLogger(__name__)

GAP = Gauge("skerry_scheduler_gap", "The last plan's cost above its lower bound.", ["community"])

_TIME_LIMIT_SECONDS = 20


class Planner:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self._state = FleetState(context.settings.cycle)
        self._reserve_offers = ReserveOffers(context)
        self.trader = Trader(context, self._state)
        self.brokers = Brokers(context)
        self._modelled = ModelledPlanner(context)
        self._community = CommunityPlanner(context)
        # The assets that answered when each community was last planned.
        self._available: dict[str, bytes] = {}
        # The first quarter-hour since the last plan in which a request overrode it.
        self._activated: dict[str, datetime] = {}

    def on_replacement(self, event: Forecast | GridState | ServiceOrders) -> None:
        if self._context.keep_latest(event):
            self._replan_community(event.community)

    def on_flexibility(self, offer: Flexibility) -> None:
        fleet = self._context.find_fleet(offer.community)
        if fleet and fleet.portfolio.planning.level == "pool" and self._context.keep_latest(offer):
            self.replan(fleet)

    def on_prices(self, event: Prices) -> None:
        if keep_prices(self._store, event):
            self._replan_community(event.community)

    def on_position(self, position: Position) -> None:
        known = self._store.get(Position, key := day_key(position.community, position.day))
        if known is not None and known.recorded_at > position.recorded_at:
            return
        self._store.put(key, position)
        self._store.delete(Position, day_key(position.community, position.day - 2 * DAY))
        fleet = self._context.find_fleet(position.community)
        if fleet and fleet.portfolio.planning.objective == "position":
            self.replan(fleet)

    def on_award(self, award: ReserveAward) -> None:
        self._reserve_offers.on_award(award)
        release(self._store, award)
        if keep_contract(self._context, award):
            self._replan_community(award.community)

    def on_trades(self, trades: Trades) -> None:
        if self.trader.on_trades(trades):
            self._replan_community(trades.community)

    def on_requests(self, requests: FlexibilityRequests) -> None:
        self._community.on_requests(requests)
        if self._modelled.on_requests(requests):
            self._replan_community(requests.community)

    def on_telemetry(self, telemetry: Telemetry) -> None:
        self._state.update(telemetry)
        self._modelled.memory.observe(telemetry)
        if any(site.reason in ("dso", "reserve", "balance") for site in telemetry.sites):
            self._activated.setdefault(telemetry.community, floor_time(telemetry.measured_at))

    def review(self, fleet: Fleet) -> None:
        """Replan after an asset has come or gone, and after a quarter-hour with an activation."""
        now = self._context.clock.now()
        available = self._measured(fleet, now).presence
        activated = self._activated.get(fleet.community, now) < floor_time(now)
        if activated or available != self._available.get(fleet.community):
            self._activated.pop(fleet.community, None)
            self.replan(fleet)

    def _measured(self, fleet: Fleet, now: datetime) -> Snapshot:
        return self.brokers.left_to_plan(fleet, self._state.snapshot(fleet, now), now)

    def _replan_community(self, community: str) -> None:
        if fleet := self._context.find_fleet(community):
            self.replan(fleet)

    def replan(self, fleet: Fleet) -> None:
        community, now = fleet.community, self._context.clock.now()
        forecast, grid = self._store.get(Forecast, community), self._store.get(GridState, community)
        if forecast is None:
            return
        if (fleet.storage_keys or fleet.modelled) and not self._state.fresh(fleet, now):
            # As after a restart: the plan in force is better than one without storages.
            self._available.pop(community, None)
            return
        measured = self._measured(fleet, now)
        self._available[community] = measured.presence
        if (outlook := Outlook(forecast, self._store, fleet, now)).is_empty:
            log.warning("no forecast or price to plan with", extra={"community": community})
            return
        positions = [one for one in self._store.all(Position) if one.community == community]
        lights = self._community.as_lights(community) + (grid.lights if grid else [])
        inputs = Inputs(fleet, now, forecast, outlook, lights, positions)
        self.trader.sharpen(inputs)
        rest_kw = outlook.load_kw - outlook.pv_kw
        self.brokers.add_as_load(fleet, outlook, now)
        if (posed := self._pose(inputs, measured)) is None:
            return
        schedule = self._plan(inputs, posed, measured)
        self._store.put(community, schedule)
        self._context.bus.publish(schedule)
        self.brokers.inform(fleet, outlook, rest_kw, schedule)
        if not self.trader.serves(fleet):
            self._bid(fleet, schedule)

    def _pose(self, inputs: Inputs, measured: Snapshot) -> Posed | None:
        """None while this quarter-hour's offer of pools is on its way. That will bring a plan."""
        if inputs.fleet.portfolio.planning.level == "site":
            return pose_sites(inputs, measured)
        offer = self._store.get(Flexibility, inputs.fleet.community)
        return pose_pools(inputs, offer) if offer and offer.start == inputs.outlook.start else None

    def _offer_and_hold_reserve(
        self, inputs: Inputs, posed: Posed, measured: Snapshot, posing: Posing | None
    ) -> Holds | None:
        awards = contracts(self._context, inputs.fleet.community)
        if not (awards or inputs.fleet.portfolio.reserve.products):
            return None
        retained = Retained(self._store, posing) if posing else None
        flexibility = ReserveFlexibility(inputs, ~np.isnan(measured.energy_kwh), retained)
        self._reserve_offers.publish(inputs, flexibility)
        return Holds(inputs, posed, flexibility, awards) if awards else None

    def _plan(self, inputs: Inputs, posed: Posed, measured: Snapshot) -> Schedule:
        """Reserve, the modelled assets and ramps each narrow what the fast solver may choose."""
        fleet = inputs.fleet
        posing = self._modelled.pose(inputs, posed.problem, measured) if fleet.modelled else None
        holds = self._offer_and_hold_reserve(inputs, posed, measured, posing)
        problem = holds.problem if holds else posed.problem
        modelled = None
        if posing is not None:
            posing = replace(posing, problem=problem, couplings=self._community.couplings(inputs))
            modelled = self._modelled.plan(posing, holds.modelled_kw if holds else {})
            problem = modelled.problem
        problem, missed_ramps = self._community.with_corridors(inputs, problem)
        posed = replace(posed, problem=replace(posed.problem, sections=problem.sections))

        def solved(problem: Problem) -> Schedule:
            plan = solve(
                problem,
                time_limit_seconds=_TIME_LIMIT_SECONDS,
                marginal_values=True,
                method=fleet.portfolio.planning.solver,
            )
            GAP.labels(fleet.community).set(plan.cost - plan.lower_bound)
            schedule = schedule_of(fleet, inputs.now, posed, plan, holds)
            schedule.shortfalls.extend(missed_ramps)
            return modelled.added_to(schedule) if modelled else schedule

        return self.trader.plan(inputs, problem, solved)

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
