"""Prices the scheduler's offers of reserve, shows them to the TSO, and takes its answers."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from google.protobuf.message import Message

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.slots import DAY, SLOT, stamp
from skerry_runtime.bus.topics import document_key
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.events import ReserveAward, ReserveOffer, day_key
from skerry_runtime.service import Context
from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as pb

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PricedOffer:
    """A bid."""

    offer: ReserveOffer
    # The award that would follow if it were taken in full, and then the one that did.
    terms: ReserveAward
    is_answered: bool = False


@dataclass(frozen=True)
class GatesOfDay:
    """The bids whose gates close on one day in UTC."""

    bid_ids: list[str]


class ReserveBids:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.rpcs: dict[type[Message], Callable[[Any], Message]] = {
            pb.ListReserveBidsRequest: self._list,
            pb.AwardReserveRequest: self._award,
        }

    def on_offer(self, offer: ReserveOffer) -> None:
        community, now = offer.community, self._context.clock.now()
        portfolio = self._context.fleet(community).portfolio
        reserve = portfolio.reserve
        known = self._store.get(PricedOffer, document_key(community, offer.bid_id))
        products = [one for one in reserve.products if one.id == offer.product]
        if not products or now >= offer.gate_closure:
            place = {"community": community, "bid": offer.bid_id}
            log.warning("an offer came after its gate, or its product has gone", extra=place)
            return
        if known is not None and (known.is_answered or known.offer.issued_at > offer.issued_at):
            return
        terms = ReserveAward(
            community=community,
            awarded_at=now,
            bid_id=offer.bid_id,
            direction=offer.direction,
            start=offer.start,
            end=offer.end,
            awarded_mw=offer.capacity_mw,
            currency=portfolio.tariff.currency,
            capacity_price_per_mw=products[0].price_per_mw(offer.start, offer.end),
            energy_price_per_mwh=products[0].energy_price_per_mwh,
            penalty_per_mwh=reserve.penalty_per_mwh,
            tolerance=reserve.tolerance,
            owners_share=reserve.owners_share,
            units=offer.units,
        )
        self._store.put(
            document_key(community, offer.bid_id), PricedOffer(replace(offer, units=[]), terms)
        )
        day = day_key(community, offer.gate_closure.date())
        listed = self._store.get(GatesOfDay, day) or GatesOfDay([])
        if offer.bid_id not in listed.bid_ids:
            self._store.put(day, GatesOfDay([*listed.bid_ids, offer.bid_id]))

    def _list(self, request: pb.ListReserveBidsRequest) -> pb.ListReserveBidsResponse:
        community = self._context.fleet(request.community).community
        start, end = span_fields(request, 400 * DAY)
        days = (start.date() + DAY * n for n in range((end.date() - start.date()).days + 1))
        listed = (self._store.get(GatesOfDay, day_key(community, day)) for day in days)
        ids = dict.fromkeys(bid_id for day in listed if day for bid_id in day.bid_ids)
        bids = (self._bid(community, bid_id) for bid_id in ids)
        now = self._context.clock.now()
        return pb.ListReserveBidsResponse(
            bids=[_message(bid, now) for bid in bids if start <= bid.offer.gate_closure < end]
        )

    def _bid(self, community: str, bid_id: str) -> PricedOffer:
        if (bid := self._store.get(PricedOffer, document_key(community, bid_id))) is None:
            raise NotFoundError(f"{community!r} has no reserve bid {bid_id[:200]!r}")
        return bid

    def _award(self, request: pb.AwardReserveRequest) -> pb.AwardReserveResponse:
        bid, now = self._bid(request.community, request.bid_id), self._context.clock.now()
        offer, awarded_mw = bid.offer, request.awarded_mw
        if not (request.HasField("awarded_mw") and 0 <= awarded_mw <= offer.capacity_mw):
            raise BadInputError(f"awarded_mw must be given, from 0 to {offer.capacity_mw:g}")
        if bid.is_answered and awarded_mw != bid.terms.awarded_mw:
            raise ConflictError(f"the bid was answered with {bid.terms.awarded_mw:g} MW")
        if not bid.is_answered:
            if now < offer.gate_closure:
                raise BadInputError(f"the bid may change until {stamp(offer.gate_closure)}")
            if now >= offer.start + SLOT:
                raise BadInputError(f"the bid has lapsed: it began at {stamp(offer.start)}")
            award = replace(bid.terms, awarded_at=now, awarded_mw=awarded_mw)
            bid = PricedOffer(offer, replace(award, units=[]), is_answered=True)
            self._store.put(document_key(offer.community, offer.bid_id), bid)
            self._context.bus.publish(award)
        return pb.AwardReserveResponse(bid=_message(bid, now))


def _state(bid: PricedOffer, now: datetime) -> pb.BidState:
    if now < bid.offer.gate_closure:
        return pb.BID_STATE_OPEN
    if not bid.offer.capacity_mw:
        return pb.BID_STATE_NO_CAPACITY
    if bid.is_answered:
        return pb.BID_STATE_AWARDED if bid.terms.awarded_mw else pb.BID_STATE_REJECTED
    return pb.BID_STATE_CLOSED if now < bid.offer.start + SLOT else pb.BID_STATE_LAPSED


def _message(bid: PricedOffer, now: datetime) -> pb.ReserveBid:
    offer, terms = bid.offer, bid.terms
    return pb.ReserveBid(
        bid_id=offer.bid_id,
        product=offer.product,
        direction=offer.direction,
        gate_closure=timestamp(offer.gate_closure),
        start=timestamp(offer.start),
        end=timestamp(offer.end),
        capacity_mw=offer.capacity_mw,
        currency=terms.currency,
        capacity_price_per_mw=f"{terms.capacity_price_per_mw.normalize():f}",
        energy_price_per_mwh=f"{terms.energy_price_per_mwh.normalize():f}",
        state=_state(bid, now),
        awarded_mw=terms.awarded_mw if bid.is_answered else 0,
    )
