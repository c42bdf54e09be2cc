"""Serves the venue's RPCs for one community. Each call first brings the market up to the clock."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
from google.protobuf.message import Message

from skerry_domain.errors import BadInputError, NotFoundError
from skerry_domain.markets.rules import LARGEST_PRICE, Market
from skerry_domain.portfolio import Portfolio
from skerry_runtime.calls.venue_wire import day_field
from skerry_runtime.calls.wire import slot_field
from skerry_runtime.service import Context, Service
from skerry_runtime.stubs.twin.v1.exchange_pb2 import (
    PutPriceHistoryRequest,
    PutPriceHistoryResponse,
)
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb
from skerry_twin.exchange.accounts import Accounts, key_of
from skerry_twin.exchange.background import Background
from skerry_twin.exchange.day_ahead_session import DayAheadSession
from skerry_twin.exchange.history import MAX_HISTORY_SLOTS
from skerry_twin.exchange.intraday_session import IntradaySession


def _participant(request: Any) -> str:
    return str(request.participant or request.community)


def _key(request: Any) -> str:
    return key_of(_participant(request), request.client_id)


class _Venue:
    def __init__(self, context: Context, market: Market) -> None:
        store, self._currency = context.store, market.currency
        self._accounts, self._background = Accounts(store), Background(market, store)
        self.day_ahead = DayAheadSession(market, store, self._accounts, self._background)
        self.intraday = IntradaySession(market, store, self._accounts, self._background)

    def submit_bid(self, request: pb.SubmitBidRequest, now: datetime) -> Message:
        if not self._accounts.is_repeat(key := _key(request), request):
            self.day_ahead.submit(key, request, now)
        return pb.SubmitBidResponse(report=self._accounts.report(key))

    def submit_order(self, request: pb.SubmitOrderRequest, now: datetime) -> Message:
        if not self._accounts.is_repeat(key := _key(request), request):
            self.intraday.submit(key, request, now)
        return pb.SubmitOrderResponse(report=self._accounts.report(key))

    def amend_order(self, request: pb.AmendOrderRequest, now: datetime) -> Message:
        self.intraday.amend(key := _key(request), request, now)
        return pb.AmendOrderResponse(report=self._accounts.report(key))

    def cancel_order(self, request: pb.CancelOrderRequest, now: datetime) -> Message:
        self.intraday.cancel(key := _key(request), now)
        self.day_ahead.cancel(key, now)
        return pb.CancelOrderResponse(report=self._accounts.report(key))

    def get_order(self, request: pb.GetOrderRequest, _: datetime) -> Message:
        return pb.GetOrderResponse(report=self._accounts.report(_key(request)))

    def list_updates(self, request: pb.ListUpdatesRequest, _: datetime) -> Message:
        return self._accounts.updates(_participant(request), request.cursor)

    def notify_bilateral(self, request: pb.NotifyBilateralRequest, now: datetime) -> Message:
        accepted = self.day_ahead.notify(_participant(request), request, now)
        return pb.NotifyBilateralResponse(accepted=accepted)

    def get_results(self, request: pb.GetResultsRequest, now: datetime) -> Message:
        return pb.GetResultsResponse(
            price_per_mwh=self.day_ahead.prices(day_field(request.day), now)
        )

    def put_history(self, request: PutPriceHistoryRequest, _: datetime) -> Message:
        start, day_ahead = slot_field(request, "start"), np.array(request.day_ahead_per_mwh)
        system = np.array(request.system_per_mwh or np.full(len(day_ahead), np.nan))
        if request.currency != self._currency:
            raise BadInputError(f"currency must be {self._currency}, not {request.currency!r}")
        if not 0 < len(day_ahead) <= MAX_HISTORY_SLOTS or len(system) != len(day_ahead):
            raise BadInputError(
                f"give 1 to {MAX_HISTORY_SLOTS:,} prices, and as many system prices or none"
            )
        if (np.abs([day_ahead, system]) > LARGEST_PRICE).any():
            raise BadInputError("a price is out of range")
        self._background.record(start, day_ahead, system)
        return PutPriceHistoryResponse()


def rpcs(
    context: Context, portfolio: Portfolio
) -> Mapping[type[Message], Callable[[Any], Message]]:
    """None for a community that does not trade."""
    if portfolio.trading is None:
        return {}
    venue = _Venue(context, portfolio.trading.market)

    def timed(handler: Callable[[Any, datetime], Message]) -> Callable[[Any], Message]:
        def serve(request: Any) -> Message:
            if request.community != portfolio.community:
                raise NotFoundError(f"{request.community!r} is not simulated here")
            now = context.clock.now()
            venue.day_ahead.advance(now)
            venue.intraday.advance(now)
            return handler(request, now)

        return serve

    return {
        pb.SubmitBidRequest: timed(venue.submit_bid),
        pb.NotifyBilateralRequest: timed(venue.notify_bilateral),
        pb.GetResultsRequest: timed(venue.get_results),
        pb.SubmitOrderRequest: timed(venue.submit_order),
        pb.AmendOrderRequest: timed(venue.amend_order),
        pb.CancelOrderRequest: timed(venue.cancel_order),
        pb.GetOrderRequest: timed(venue.get_order),
        pb.ListUpdatesRequest: timed(venue.list_updates),
        pb.GetQuotesRequest: timed(lambda _, now: venue.intraday.quotes(now)),
        pb.GetDepthRequest: timed(lambda request, now: venue.intraday.depth(request.contract, now)),
        PutPriceHistoryRequest: timed(venue.put_history),
    }


def build(context: Context, portfolio: Portfolio) -> Service:
    """The venue alone, for a replay."""
    return Service(rpcs=rpcs(context, portfolio))
