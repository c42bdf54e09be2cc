"""The RPCs for community services, and their wiring."""

from collections.abc import Callable, Sequence

import numpy as np

from skerry_bsp.community.orders import OrderBook, StoredOrder, contract_for
from skerry_bsp.traffic_lights import LONGEST_NOTICE, require_place
from skerry_domain.community.services import GridService
from skerry_domain.errors import BadInputError
from skerry_domain.fields import require_name
from skerry_domain.fleet import Fleet
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import DAY, SLOT, floor_time, slot_starts
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Readings, Schedule, ServiceOrder
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb

_SERVICES = {pb.GridService.Value(f"GRID_SERVICE_{one.name}"): one for one in GridService}
_MAX_LIMIT_KW = 1e7


def _limit_kw(request: pb.OrderServiceRequest, service: GridService) -> float:
    if service is GridService.BACKUP:
        if request.HasField("limit_kw"):
            raise BadInputError("limit_kw does not go with backup")
        return 0
    if not request.HasField("limit_kw"):
        raise BadInputError(f"{service} needs limit_kw")
    if not 0 <= request.limit_kw <= _MAX_LIMIT_KW:
        raise BadInputError(f"limit_kw must be from 0 to {_MAX_LIMIT_KW:,.0f}")
    return request.limit_kw


class CommunityApi:
    """`renew` is told a community whose requests may have changed."""

    def __init__(self, context: Context, orders: OrderBook, renew: Callable[[str], None]) -> None:
        self._context, self._orders, self._renew = context, orders, renew

    def order(self, request: pb.OrderServiceRequest) -> pb.OrderServiceResponse:
        fleet = self._context.fleet(request.community)
        if (service := _SERVICES.get(request.service)) is None:
            raise BadInputError("service is missing or unknown")
        contract, limit_kw = (
            contract_for(fleet, request.section, service),
            _limit_kw(request, service),
        )
        order = ServiceOrder(
            request.section,
            require_name("order_id", request.order_id),
            service.value,
            *span_fields(request, LONGEST_NOTICE),
            limit_kw,
            contract.terms_for(limit_kw),
        )
        kept = self._orders.take(fleet, contract, order)
        self._renew(fleet.community)
        return pb.OrderServiceResponse(order=self._describe(fleet, kept))

    def cancel(self, request: pb.CancelServiceRequest) -> pb.CancelServiceResponse:
        fleet = self._context.fleet(request.community)
        kept = self._orders.cancel(fleet, request.section, request.order_id)
        self._renew(fleet.community)
        return pb.CancelServiceResponse(order=self._describe(fleet, kept))

    def list(self, request: pb.ListServicesRequest) -> pb.ListServicesResponse:
        fleet, now = self._context.fleet(request.community), self._context.clock.now()
        if request.section:
            require_place(fleet, request.section)
        start, end = now - LONGEST_NOTICE, now + LONGEST_NOTICE + SLOT
        if request.HasField("start") or request.HasField("end"):
            start, end = span_fields(request, 400 * DAY)
        return pb.ListServicesResponse(
            orders=[
                self._describe(fleet, kept)
                for kept in self._orders.all(fleet.community)
                if request.section in ("", kept.order.section)
                and kept.order.start < end
                and start < kept.order.end
            ]
        )

    def _describe(self, fleet: Fleet, kept: StoredOrder) -> pb.ServiceOrder:
        order, starts = kept.order, slot_starts(kept.order.start, kept.end)
        if kept.proof is None:
            measured_kw, verdict = self._orders.judge(fleet, kept)
            excess_kw, payment, penalty = verdict.excess_kw, verdict.payment, verdict.penalty
        else:
            measured_kw, excess_kw = kept.proof.measured_kw, kept.proof.excess_kw
            payment, penalty = kept.proof.payment, kept.proof.penalty
        status = "FAILED" if any(excess_kw) else "UNPROVEN" if None in excess_kw else "DELIVERED"
        if kept.is_void or kept.end > self._context.clock.now():
            status = "CANCELLED" if kept.is_void else "OPEN"
        columns = starts, self._planned_kw(fleet, kept), measured_kw, excess_kw
        return pb.ServiceOrder(
            section=order.section,
            order_id=order.order_id,
            service=f"GRID_SERVICE_{order.service.upper()}",
            start=timestamp(order.start),
            end=timestamp(kept.end),
            limit_kw=None if order.service == GridService.BACKUP else order.limit_kw,
            status=f"ORDER_STATUS_{status}",
            slots=[
                pb.OrderSlot(
                    start=timestamp(start), planned_kw=planned, measured_kw=draw, excess_kw=excess
                )
                for start, planned, draw, excess in zip(*columns, strict=True)
            ],
            currency=fleet.portfolio.tariff.currency,
            payment=f"{payment:.2f}",
            penalty=f"{penalty:.2f}",
        )

    def _planned_kw(self, fleet: Fleet, kept: StoredOrder) -> Sequence[float | None]:
        starts = slot_starts(kept.order.start, kept.end)
        if (plan := self._context.store.get(Schedule, fleet.community)) is None:
            return [None] * len(starts)
        draws_kw = plan.of_sites(plan.draw_kw, fleet, kept.order.start, len(starts))
        running = floor_time(self._context.clock.now())
        return [
            None if start < running or np.isnan(own).all() else round(float(np.nansum(own)), 3)
            for start, own in zip(
                starts, draws_kw[fleet.sites_in(kept.order.section)].T, strict=True
            )
        ]


def build(context: Context, orders: OrderBook, renew: Callable[[str], None]) -> Service:
    api = CommunityApi(context, orders, renew)

    def on_readings(event: Readings) -> None:
        if (fleet := context.find_fleet(event.community)) and orders.all(event.community):
            metered = event.batch.of_meter(GRID_METER)
            issued_at = event.issued_at or context.clock.now()
            if len(metered) and orders.on_readings(fleet, metered, issued_at):
                renew(event.community)

    return Service(
        subscriptions=[Subscription(Readings, on_readings)],
        timers=[Timer("services", SLOT, Stage.DECIDE, context.for_each_fleet(orders.prove_ended))],
        rpcs={
            pb.OrderServiceRequest: api.order,
            pb.CancelServiceRequest: api.cancel,
            pb.ListServicesRequest: api.list,
        },
    )
