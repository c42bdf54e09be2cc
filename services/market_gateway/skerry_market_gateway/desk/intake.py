"""Takes bids and orders in. One that passes is stored as pending: nothing is sent from here."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from skerry_domain.errors import BadInputError
from skerry_domain.fields import require_name
from skerry_domain.markets.auction_bids import check_bidding_is_open, check_bids
from skerry_domain.markets.contracts import check_order, contract_for
from skerry_domain.markets.rules import to_cents
from skerry_domain.slots import day_bounds, stamp
from skerry_market_gateway.desk.limits import check_limits
from skerry_market_gateway.desk.records import LatestBid, OpenOrder, OrderRow, Records
from skerry_runtime.calls.venue_wire import bids_in
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import DayAheadBid, IntradayOrder, day_key
from skerry_runtime.events.orders import DAY_AHEAD, INTRADAY
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb

log = logging.getLogger(__name__)

FOR_EXPORT = "awaits export"


def _admit(
    records: Records, row: OrderRow, issued_at: datetime, write: Callable[[], bytes]
) -> OpenOrder | None:
    """`write` checks the market's rules and gives the request. None unless it is now pending."""
    if records.find(row.start, require_name("client_id", row.client_id)) is not None:
        return None
    order = OpenOrder(records.community, row, issued_at, b"")
    try:
        if records.state.is_stopped:
            raise BadInputError("trading is stopped")
        order = replace(order, request=write())
        check_limits(records, order)
    # Protobuf raises the second for a number that does not fit.
    except (BadInputError, ValueError) as error:
        log.warning("order rejected", extra={"client_id": row.client_id, "cause": str(error)})
        records.keep(order, state="rejected", reason=str(error))
        return None
    records.keep(order, reason="" if records.trading.venue == "grpc" else FOR_EXPORT)
    return order


def _bid_request(records: Records, bid: DayAheadBid) -> bytes:
    market, latest = records.market, records.latest_bid(bid.day)
    check_bidding_is_open(market, bid.day, records.now)
    if latest is not None and latest.issued_at > bid.issued_at:
        raise BadInputError("a later bid has replaced it")
    rules, starts = market.on(bid.day), market.periods(bid.day)
    numbers = {start: number for number, start in enumerate(starts)}

    def period(start: datetime) -> int:
        if start not in numbers:
            raise BadInputError(f"no period of {bid.day} begins at {stamp(start)}")
        return numbers[start]

    request = pb.SubmitBidRequest(
        community=bid.community,
        client_id=bid.client_id,
        day=str(bid.day),
        curves=[
            pb.Curve(period=period(start), price_cents=map(to_cents, prices), lots=lots)
            for start, prices, lots in bid.curves
        ],
        blocks=[
            pb.Block(
                name=block.name,
                first_period=period(block.start),
                last_period=period(block.end - rules.period),
                price_cents=to_cents(block.price_per_mwh),
                lots=block.lots,
                parent=block.parent,
            )
            for block in bid.blocks
        ],
        flexible=[
            pb.Flexible(name=name, price_cents=to_cents(price), lots=lots)
            for name, price, lots in bid.flexible
        ],
    )
    check_bids(bids_in(request), rules.day_ahead, len(starts))
    return request.SerializeToString()


def take_bid(records: Records, bid: DayAheadBid) -> None:
    start, end = day_bounds(bid.day, records.market.zone)
    row = OrderRow(start, bid.client_id, end, DAY_AHEAD, "pending", 0, 0, "", records.now)
    if order := _admit(records, row, bid.issued_at, lambda: _bid_request(records, bid)):
        latest = LatestBid(bid.client_id, bid.issued_at, order.request)
        records.store.put(day_key(bid.community, bid.day), latest)


def take_order(
    records: Records, order: IntradayOrder, issued_at: datetime, is_block: bool = False
) -> None:
    try:
        name = contract_for(records.market, order.start, order.end, is_block).name
    except BadInputError:
        name = ""

    def write() -> bytes:
        contract = contract_for(records.market, order.start, order.end, is_block)
        cents = to_cents(order.price_per_mwh)
        check_order(contract, cents, order.lots, order.kind, order.expires_at, records.now)
        if order.expires_at and records.trading.venue == "files":
            raise BadInputError("the exported files carry no expiry, so no order can be timed")
        return pb.SubmitOrderRequest(
            community=records.community,
            client_id=order.client_id,
            contract=contract.name,
            price_cents=cents,
            lots=order.lots,
            kind=f"KIND_{order.kind.upper()}",
            expires_at=timestamp(order.expires_at) if order.expires_at else None,
        ).SerializeToString()

    row = OrderRow(
        *(order.start, order.client_id, order.end, INTRADAY, "pending", order.lots, 0, ""),
        *(records.now, name, order.kind, f"{order.price_per_mwh:.2f}"),
    )
    _admit(records, row, issued_at, write)


def withdraw(records: Records, order: OpenOrder) -> None:
    if not order.is_withdrawn:
        records.keep(replace(order, is_withdrawn=True), reason="being withdrawn")


def set_stop(records: Records, is_stopped: bool, reason: str) -> int:
    """Counts what is being withdrawn. A bid whose gate has closed is binding."""
    records.set_state(is_stopped=is_stopped, stop_reason=reason if is_stopped else "")
    for order in records.open_orders() if is_stopped else ():
        if records.now < closure_of(records, order):
            withdraw(records, order)
    return sum(order.is_withdrawn for order in records.open_orders())


def closure_of(records: Records, order: OpenOrder) -> datetime:
    market, start = records.market, order.row.start
    if order.row.market == DAY_AHEAD:
        return market.gate_closure(market.day_of(start))
    return market.intraday_window(start)[1]
