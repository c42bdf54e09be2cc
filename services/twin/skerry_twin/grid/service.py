"""Wires the grid twin, which needs no simulated devices."""

import logging
from dataclasses import dataclass
from datetime import datetime
from math import isfinite

import numpy as np
from prometheus_client import Gauge

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.fleet import Fleet
from skerry_domain.slots import floor_time
from skerry_runtime.calls.wire import moment_of, slot_field
from skerry_runtime.events import DerivedLights, GridState, Schedule, Telemetry
from skerry_runtime.events.grid import derived_key
from skerry_runtime.security.box_reports import of_own_sites
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb
from skerry_twin.grid import measurements
from skerry_twin.grid.activation import Units, check_activation
from skerry_twin.grid.flow import Flows
from skerry_twin.grid.formats import parse_network
from skerry_twin.grid.report import flow_figures
from skerry_twin.grid.site_grid import SiteGrid
from skerry_twin.grid.watch import Watch

log = logging.getLogger(__name__)

ERROR = Gauge(
    "skerry_twin_error",
    "The root mean square error against the measurements that were last sent.",
    ["community", "quantity"],
)
_LATEST_SECONDS = 2**33


@dataclass(frozen=True)
class StoredNetwork:
    name: str
    text: str


class GridTwin:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.watched = {fleet.community for fleet in context.fleets() if fleet.portfolio.grid}
        # With what each was made from, so that it follows a write that is rolled back.
        self._watches: dict[str, tuple[Fleet, StoredNetwork, Watch | BadInputError]] = {}

    def _watch(self, community: str) -> Watch:
        fleet, stored = self._context.fleet(community), self._store.get(StoredNetwork, community)
        if stored is None or fleet.portfolio.grid is None:
            remedy = (
                "send one with `skerry grid load`" if fleet.portfolio.grid else "nor a grid key"
            )
            raise NotFoundError(f"{community!r} has no network; {remedy}")
        if (known := self._watches.get(community)) is None or known[:2] != (fleet, stored):
            made: Watch | BadInputError
            try:
                made = Watch(
                    self._context, SiteGrid(parse_network(stored.text, stored.name), fleet)
                )
            except BadInputError as error:
                made = NotFoundError(f"{community!r} has no network that fits it: {error}")
                log.error("no lights are derived", extra={"cause": str(made)})
            known = self._watches[community] = fleet, stored, made
        if isinstance(known[2], BadInputError):
            raise known[2].with_traceback(None)
        return known[2]

    def _find(self, community: str) -> Watch | None:
        try:
            return self._watch(community)
        except NotFoundError:
            return None

    def on_portfolio(self, fleet: Fleet) -> None:
        (self.watched.add if fleet.portfolio.grid else self.watched.discard)(fleet.community)
        if watch := self._find(fleet.community):
            watch.look_ahead(is_forced=True)
        elif fleet.portfolio.grid is None:
            # bsp drops them too.
            for is_correction in (False, True):
                self._store.delete(DerivedLights, derived_key(fleet.community, is_correction))

    def on_schedule(self, plan: Schedule) -> None:
        if self._context.keep_latest(plan) and (watch := self._find(plan.community)):
            watch.look_ahead()

    def on_lights(self, state: GridState) -> None:
        known = self._store.get(GridState, state.community)
        own = [light for light in state.lights if not light.is_derived]
        if own == [one for one in (known.lights if known else []) if one.end > state.issued_at]:
            return
        is_new = self._context.keep_latest(GridState(state.community, state.issued_at, own))
        if is_new and (watch := self._find(state.community)):
            watch.look_ahead(is_forced=True)

    def on_telemetry(self, telemetry: Telemetry) -> None:
        if watch := self._find(telemetry.community):
            watch.on_telemetry(telemetry)

    def put_network(self, request: pb.PutNetworkRequest) -> pb.PutNetworkResponse:
        fleet = self._context.fleet(request.community)
        stored = StoredNetwork(request.name or "the network", request.network_json)
        watch = Watch(self._context, SiteGrid(parse_network(stored.text, stored.name), fleet))
        watch.grid.solved(floor_time(self._context.clock.now()), np.zeros(len(fleet.site_ids)))
        if stored != self._store.get(StoredNetwork, fleet.community):
            self._store.put(fleet.community, stored)
            self._watches[fleet.community] = fleet, stored, watch
            watch.look_ahead(is_forced=True)
        network = watch.grid.network
        return pb.PutNetworkResponse(
            nodes=sum(name is not None for name in network.nodes),
            branches=len(network.branches),
            sites=int(watch.grid.is_inside.sum()),
            notes=network.notes,
        )

    def get_flow(self, request: pb.GetFlowRequest) -> pb.GetFlowResponse:
        watch, start = self._watch(request.community), floor_time(self._context.clock.now())
        start = slot_field(request, "start") if request.HasField("start") else start
        grid = watch.grid
        flows = grid.solved(start, watch.expected_kw(start))
        return pb.GetFlowResponse(**flow_figures(grid.network, grid.checks, flows))

    def check_activation(self, request: pb.CheckActivationRequest) -> pb.CheckActivationResponse:
        watch, start = self._watch(request.community), slot_field(request, "start")
        rows, listed = watch.grid.fleet.site_index, [unit.site for unit in request.units]
        for unit in request.units:
            if unit.site not in rows:
                raise BadInputError(f"{request.community!r} has no site {unit.site!r}")
            low_kw, high_kw = sorted((unit.baseline_kw, unit.utmost_kw))
            if not (
                isfinite(high_kw - low_kw) and low_kw - 1e-3 <= unit.planned_kw <= high_kw + 1e-3
            ):
                raise BadInputError(f"{unit.site!r}: planned_kw must lie from baseline to utmost")
        if len(set(listed)) < len(listed):
            raise BadInputError("a site is listed twice")
        draws_kw = [(one.baseline_kw, one.planned_kw, one.utmost_kw) for one in request.units]
        units = Units(
            np.array([rows[site] for site in listed], dtype=np.int64),
            *np.array(draws_kw).reshape(-1, 3).T,
        )
        expected_kw, lights_kw = watch.expected_kw(start), watch.in_force_kw(start)[1:]
        words, allowed_kw = check_activation(watch.grid, start, expected_kw, lights_kw, units)
        return pb.CheckActivationResponse(violations=words, allowed_kw=allowed_kw.tolist())

    def compare(self, request: pb.CompareMeasurementsRequest) -> pb.CompareMeasurementsResponse:
        watch, now = self._watch(request.community), self._context.clock.now()
        steps: dict[datetime, int] = {}
        listed = []
        for one in request.measurements:
            if not (isfinite(one.value) and 0 <= one.time.seconds < _LATEST_SECONDS):
                raise BadInputError(f"{one.element!r}: the value or the time is out of range")
            step = steps.setdefault(
                moment_of(one.time) if one.HasField("time") else now, len(steps)
            )
            listed.append(measurements.Measurement(step, one.element, one.quantity, one.value))
        flows = Flows.unknown(watch.grid.network, len(steps))
        for moment, step in steps.items():
            found = watch.grid.flows(floor_time(moment), watch.measured_kw(moment)[None])
            flows.put(slice(step, step + 1), found)
        values = measurements.computed(watch.grid.network, flows, listed)
        errors = measurements.errors(listed, values)
        for error in errors:
            if not error.element:
                ERROR.labels(request.community, error.quantity).set(error.root_mean_square_error)
        return pb.CompareMeasurementsResponse(
            errors=[error._asdict() for error in errors], not_computed=int(np.isnan(values).sum())
        )


def build(context: Context) -> Service:
    twin = GridTwin(context)
    return Service(
        subscriptions=[
            context.follow_portfolios(twin.on_portfolio),
            Subscription(Schedule, twin.on_schedule, keys=twin.watched),
            Subscription(GridState, twin.on_lights),
            Subscription(Telemetry, of_own_sites(context, twin.on_telemetry), keys=twin.watched),
        ],
        rpcs={
            pb.PutNetworkRequest: twin.put_network,
            pb.GetFlowRequest: twin.get_flow,
            pb.CheckActivationRequest: twin.check_activation,
            pb.CompareMeasurementsRequest: twin.compare,
        },
    )
