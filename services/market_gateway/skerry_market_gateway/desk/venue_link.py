"""Sends pending orders to the venue, at most once each, and reads back what became of them.

An order is committed as pending by one unit of work and sent by a later one. A crash or a lost
reply leaves it pending with no trace of whether it went out. So the venue is asked for its client
id before every attempt, and the order is sent only if the venue has never taken it. Should an
earlier attempt still be on its way, the venue turns the second away by that same id.
"""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from google.protobuf.message import Message

from skerry_domain.errors import BadInputError, NotFoundError, SkerryError
from skerry_market_gateway.desk import trade_book
from skerry_market_gateway.desk.intake import FOR_EXPORT, closure_of
from skerry_market_gateway.desk.records import OpenOrder, Records
from skerry_runtime.calls.venue_wire import STATES
from skerry_runtime.events.orders import DAY_AHEAD
from skerry_runtime.service import Response
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb

log = logging.getLogger(__name__)

# An intraday order that has waited longer was priced for another market.
_FRESH = timedelta(minutes=15)
_WAITING = "the venue has not answered"


class VenueAwayError(Exception):
    """A call failed, and may or may not have had its effect."""


def ask(records: Records, request: Message, response: type[Response]) -> Response:
    """Tells the venue's failures from the database's, which must still roll the work back."""
    try:
        return records.context.peers.call(request, response)
    except BadInputError:
        raise
    except SkerryError as error:
        raise VenueAwayError(str(error)) from None


def has_work(records: Records) -> bool:
    return any(one.is_withdrawn or one.row.state == "pending" for one in records.open_orders())


def attempt(records: Records, *steps: Callable[[Records], None]) -> None:
    """A venue that is away must not hold up prices or the stop switch. The next cycle retries."""
    try:
        for step in steps:
            step(records)
    except (VenueAwayError, BadInputError) as error:
        log.warning("the venue is not answering as it should", extra={"cause": str(error)})
        for order in records.open_orders():
            if order.row.state == "pending" and not order.row.reason:
                records.keep(order, reason=_WAITING)


def _known_to_venue(records: Records, order: OpenOrder) -> pb.Report | None:
    request = pb.GetOrderRequest(community=records.community, client_id=order.row.client_id)
    try:
        return ask(records, request, pb.GetOrderResponse).report
    except NotFoundError:
        return None


def _why_not_to_send(records: Records, order: OpenOrder) -> tuple[str, str] | None:
    """A final state and its reason."""
    if order.is_withdrawn:
        return "cancelled", "withdrawn before it was sent"
    if order.row.reason == FOR_EXPORT and records.trading.venue == "grpc":
        return "cancelled", "it was for export, and a person may have submitted it"
    if order.row.market == DAY_AHEAD:
        latest = records.latest_bid(records.market.day_of(order.row.start))
        if latest is not None and latest.client_id != order.row.client_id:
            return "cancelled", "a later bid replaced it"
    elif records.trading.venue == "grpc" and records.now - order.issued_at > _FRESH:
        return "expired", "it could not be sent in time"
    if records.now >= closure_of(records, order):
        return "expired", "its gate closed before it was sent"
    return None


def _send(records: Records, order: OpenOrder) -> None:
    if (report := _known_to_venue(records, order)) is None:
        if ending := _why_not_to_send(records, order):
            return records.keep(order, state=ending[0], reason=ending[1])
        try:
            if order.row.market == DAY_AHEAD:
                bid = pb.SubmitBidRequest.FromString(order.request)
                report = ask(records, bid, pb.SubmitBidResponse).report
            else:
                request = pb.SubmitOrderRequest.FromString(order.request)
                report = ask(records, request, pb.SubmitOrderResponse).report
        except BadInputError as error:
            return records.keep(order, state="rejected", reason=f"by the venue: {error}")
    # Its trades are booked before it stops counting against the limits.
    read_updates(records)
    if (still := records.find_open(order.row.client_id)) and still.row.state == "pending":
        _apply(records, report)
    return None


def _cancel(records: Records, order: OpenOrder) -> None:
    request = pb.CancelOrderRequest(community=records.community, client_id=order.row.client_id)
    try:
        ask(records, request, pb.CancelOrderResponse)
    except BadInputError as error:
        if isinstance(error, NotFoundError) and order.row.state == "pending":
            records.keep(order, state="cancelled", reason="withdrawn before it was sent")
        else:
            records.keep(replace(order, is_withdrawn=False), reason=f"not withdrawn: {error}")


def send_what_waits(records: Records) -> None:
    """Withdrawals go first."""
    if withdrawn := [order for order in records.open_orders() if order.is_withdrawn]:
        for unwanted in withdrawn:
            _cancel(records, unwanted)
        read_updates(records)
    for listed in records.open_orders():
        if (order := records.find_open(listed.row.client_id)) and order.row.state == "pending":
            _send(records, order)


def end_exported(records: Records) -> None:
    """Without a venue, an order is open until it is replaced or withdrawn, or its gate closes."""
    for order in records.open_orders():
        if records.now >= closure_of(records, order):
            records.keep(order, state="expired", reason="its gate has closed")
        elif ending := _why_not_to_send(records, order):
            records.keep(order, state=ending[0], reason=ending[1])


def _apply(records: Records, report: pb.Report) -> None:
    if (order := records.find_open(report.client_id)) is None:
        log.warning("the venue reports an order that is not open", extra={"id": report.client_id})
        return
    state, matched = STATES[report.state], report.matched_lots
    records.keep(order, state=state, matched_lots=matched, reason=report.reason)


def read_updates(records: Records) -> None:
    """Every trade is booked, whoever placed its order, so that the position is the venue's."""
    has_more = True
    while has_more:
        cursor = records.state.cursor
        request = pb.ListUpdatesRequest(community=records.community, cursor=cursor)
        news = ask(records, request, pb.ListUpdatesResponse)
        if has_more := news.cursor != cursor:
            trade_book.book(records, map(trade_book.row_of, news.trades))
            for report in news.reports:
                _apply(records, report)
            records.set_state(cursor=news.cursor)
            has_more = news.has_more
