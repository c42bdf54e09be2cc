"""Keeps the baseline, and asks vess for what lights, activations and deviations need."""

import logging

from prometheus_client import Counter

from skerry_bsp.activations import Activations
from skerry_bsp.community.orders import OrderBook
from skerry_bsp.deviations import DeviationWatch
from skerry_bsp.traffic_lights import TrafficLights
from skerry_domain.slots import floor_time
from skerry_runtime.events import FlexibilityRequest, FlexibilityRequests, Schedule, Telemetry
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

DEVIATIONS = Counter("skerry_bsp_deviations", "Deviations that led to a flexibility request.")


class Balancing:
    def __init__(
        self, context: Context, lights: TrafficLights, activations: Activations, orders: OrderBook
    ) -> None:
        self._context, self._store, self._lights = context, context.store, lights
        self._activations, self._orders = activations, orders
        self._watch = DeviationWatch(context.settings.cycle)
        self.state = self._watch.state

    def on_schedule(self, schedule: Schedule) -> None:
        if not self._context.keep_latest(schedule):
            return
        self._watch.forget(schedule.community)
        if fleet := self._context.find_fleet(schedule.community):
            self._lights.freeze_baselines(fleet)
        self._request(schedule.community, balance=[])

    def on_telemetry(self, telemetry: Telemetry) -> None:
        community = telemetry.community
        if (fleet := self._context.find_fleet(community)) is None:
            return
        request = self._watch.observe(telemetry, fleet, self._store.get(Schedule, community))
        is_current = request and request.start == floor_time(self._context.clock.now())
        # Meeting a deviation would spend the energy that is held for the TSO.
        may_ask = is_current and not self._activations.is_holding(community)
        if request and may_ask and not self._in_force(community, "balance"):
            DEVIATIONS.inc()
            log.info("deviation from the baseline", extra={"community": community})
            self._request(community, [request])

    def renew_requests(self, community: str) -> None:
        self._request(community, self._in_force(community, "balance"))

    def _in_force(self, community: str, reason: str | None = None) -> list[FlexibilityRequest]:
        sent = self._store.get(FlexibilityRequests, community)
        slot = floor_time(self._context.clock.now())
        return [
            request
            for request in (sent.requests if sent else ())
            if request.start >= slot and reason in (None, request.reason)
        ]

    def _request(self, community: str, balance: list[FlexibilityRequest]) -> None:
        now = self._context.clock.now()
        ordered = [
            request
            for light in self._lights.current(community)
            for request in light.requests()
            if request.start >= floor_time(now)
        ]
        ordered += self._lights.derived.requests(community, self._lights.current(community))
        ordered += self._orders.requests(community)
        ordered += self._activations.requests(community)
        if ordered + balance != self._in_force(community):
            event = FlexibilityRequests(community, now, ordered + balance)
            self._store.put(community, event)
            self._context.bus.publish(event)
