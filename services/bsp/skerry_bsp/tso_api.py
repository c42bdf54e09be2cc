"""The RPCs that a TSO calls. docs/reserve.md is their guide."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from google.protobuf.message import Message

from skerry_bsp.activation_proof import ActivationProof
from skerry_bsp.activation_records import ActivatedSlot, activated
from skerry_bsp.activations import LONGEST_NOTICE, Activation, Activations
from skerry_bsp.balancing import Balancing
from skerry_domain.slots import DAY, SLOT, slot_starts
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.service import Context
from skerry_runtime.stubs.bsp.v1 import tso_pb2 as pb


class TsoApi:
    def __init__(
        self,
        context: Context,
        activations: Activations,
        proof: ActivationProof,
        balancing: Balancing,
    ) -> None:
        self._context, self._activations = context, activations
        self._proof, self._balancing = proof, balancing
        self.rpcs: dict[type[Message], Callable[[Any], Message]] = {
            pb.ActivateRequest: self._activate,
            pb.EndActivationRequest: self._end,
            pb.ListActivationsRequest: self._list,
        }

    def _activate(self, request: pb.ActivateRequest) -> pb.ActivateResponse:
        fleet, (start, end) = (
            self._context.fleet(request.community),
            span_fields(request, LONGEST_NOTICE),
        )
        asked = Activation(request.activation_id, request.bid_id, start, end, request.power_mw)
        notes = self._activations.take(fleet, asked)
        self._proof.reopen(fleet.community, slot_starts(start, end))
        self._balancing.renew_requests(fleet.community)
        return pb.ActivateResponse(slots=self._slots(fleet.community, start, end), notes=notes)

    def _end(self, request: pb.EndActivationRequest) -> pb.EndActivationResponse:
        self._activations.end(self._context.fleet(request.community), request.activation_id)
        self._balancing.renew_requests(request.community)
        return pb.EndActivationResponse()

    def _list(self, request: pb.ListActivationsRequest) -> pb.ListActivationsResponse:
        community = self._context.fleet(request.community).community
        slots = self._slots(community, *span_fields(request, 31 * DAY), request.with_units)
        return pb.ListActivationsResponse(slots=slots)

    def _slots(
        self, community: str, start: datetime, end: datetime, with_units: bool = False
    ) -> list[pb.ActivatedSlot]:
        slots = activated(self._context.store, community, start, end)
        return [self._describe(community, slot, with_units) for slot in slots]

    def _describe(self, community: str, slot: ActivatedSlot, with_units: bool) -> pb.ActivatedSlot:
        proof = self._proof.prove(community, slot)
        has_ended = slot.start + SLOT <= proof.issued_at
        return pb.ActivatedSlot(
            start=timestamp(slot.start),
            direction=slot.way.value,
            ordered_kw=slot.ordered_kw,
            dispatched_kw=round(sum(share.dispatched_kw for share in slot.shares), 6),
            orders=[
                pb.ActivationOrder(
                    activation_id=order.activation_id,
                    bid_id=order.bid_id,
                    ordered_kwh=order.ordered_kwh,
                    delivered_kwh=order.delivered_kwh if has_ended else None,
                )
                for order in proof.orders
            ],
            units=[
                pb.ActivatedUnit(
                    site=unit.site,
                    baseline_kw=unit.baseline_kw,
                    dispatched_kw=unit.dispatched_kw,
                    measured_kw=unit.measured_kw,
                    delivered_kwh=None if unit.measured_kw is None else unit.delivered_kwh,
                )
                for unit in (proof.units if with_units else ())
            ],
            unmetered_units=sum(unit.measured_kw is None for unit in proof.units) * has_ended,
        )
