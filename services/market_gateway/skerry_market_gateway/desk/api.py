"""The desk's RPCs, for operators and the `skerry market` commands."""

from datetime import timedelta
from decimal import Decimal

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.fields import require_name
from skerry_domain.markets.contracts import contract_named
from skerry_domain.markets.rules import to_cents
from skerry_domain.slots import DAY, SLOT, day_bounds, stamp
from skerry_market_gateway.desk import intake, trade_book
from skerry_market_gateway.desk.limits import collateral_used
from skerry_market_gateway.desk.records import ORDERS, OrderRow, Records
from skerry_market_gateway.desk.trade_book import TRADES, TradeRow
from skerry_runtime.calls.venue_wire import SEGMENTS, day_field
from skerry_runtime.calls.wire import slot_field, timestamp
from skerry_runtime.events import IntradayOrder
from skerry_runtime.events.orders import BILATERAL, INTRADAY
from skerry_runtime.stores.store import END_OF_TIME
from skerry_runtime.stubs.market_gateway.v1 import order_desk_pb2 as pb
from skerry_runtime.stubs.venue.v1 import venue_pb2

_MOST_MINUTES = 3 * 24 * 60


def _order(records: Records, row: OrderRow) -> pb.Order:
    fields = row._asdict()
    fields |= {"start": timestamp(row.start), "end": timestamp(row.end)}
    del fields["updated_at"]
    known = records.find_open(row.client_id)
    return pb.Order(**fields, is_withdrawn=known is not None and known.is_withdrawn)


def list_orders(records: Records, request: pb.ListOrdersRequest) -> pb.ListOrdersResponse:
    market, store, community = records.market, records.store, records.community
    day = day_field(request.day) if request.day else market.day_of(records.now)
    start, end = day_bounds(day, market.zone)
    span = start, end if request.day else END_OF_TIME
    return pb.ListOrdersResponse(
        orders=[_order(records, row) for row in sorted(store.select(ORDERS, community, *span))],
        trades=[
            pb.BookedTrade(
                trade_id=row.trade_id,
                client_id=row.client_id,
                market=row.market,
                start=timestamp(row.start),
                energy_kwh=str(trade_book.trade_of(row, market).energy_kwh),
                price_per_mwh=row.price_per_mwh,
            )
            for row in sorted(store.select(TRADES, community, *span))
        ],
        stopped=records.state.is_stopped,
        stop_reason=records.state.stop_reason,
        collateral_used=f"{collateral_used(records, records.open_orders()):.2f}",
        currency=market.currency,
    )


def get_bid(records: Records, request: pb.GetBidRequest) -> pb.GetBidResponse:
    day = day_field(request.day) if request.day else records.market.day_of(records.now) + DAY
    answer = pb.GetBidResponse(day=str(day))
    if (latest := records.latest_bid(day)) is not None:
        row = records.find(day_bounds(day, records.market.zone)[0], latest.client_id)
        if row is not None and row.state not in ("cancelled", "rejected"):
            answer.bid.MergeFromString(latest.request)
    return answer


def place_order(records: Records, request: pb.PlaceOrderRequest) -> pb.PlaceOrderResponse:
    contract = contract_named(records.market, request.contract)
    try:
        to_cents(price := Decimal(request.price_per_mwh))
    except ArithmeticError:
        raise BadInputError(f"the price {request.price_per_mwh[:40]!r} is no number") from None
    expiry = records.now + timedelta(minutes=min(request.minutes, _MOST_MINUTES))
    order = IntradayOrder(
        *(request.client_id, contract.start, contract.end, price, request.lots),
        require_name("kind", request.kind),
        expiry if request.minutes else None,
    )
    intake.take_order(records, order, records.now, contract.is_block)
    row = records.find(contract.start, request.client_id)
    assert row is not None
    if (row.contract, row.lots, row.price_per_mwh) != (contract.name, order.lots, f"{price:.2f}"):
        raise ConflictError(f"the client id {request.client_id!r} belongs to another order")
    return pb.PlaceOrderResponse(order=_order(records, row))


def withdraw_order(records: Records, request: pb.WithdrawOrderRequest) -> pb.WithdrawOrderResponse:
    if (order := records.find_open(request.client_id)) is None:
        raise NotFoundError(f"there is no open order {request.client_id[:200]!r}")
    if records.now >= (closure := intake.closure_of(records, order)):
        raise BadInputError(f"its gate closed at {stamp(closure)}")
    intake.withdraw(records, order)
    return pb.WithdrawOrderResponse()


def set_stop(records: Records, request: pb.SetStopRequest) -> pb.SetStopResponse:
    # No reason is refused: nothing may stand between an operator and the switch.
    return pb.SetStopResponse(
        withdrawing=intake.set_stop(records, request.stopped, request.reason[:1000])
    )


def _recorded(records: Records, trade: venue_pb2.Trade) -> TradeRow:
    market, start = records.market, slot_field(trade, "start")
    rules = market.on(day := market.day_of(start))
    if not trade.segment or trade.segment not in SEGMENTS:
        raise BadInputError("the market must be day_ahead, intraday or bilateral")
    trade.ClearField("traded_at")
    row = trade_book.row_of(trade)._replace(traded_at=records.now)
    limits = rules.intraday if row.market == INTRADAY else rules.day_ahead
    require_name("trade_id", row.trade_id)
    require_name("client_id", row.client_id or "none")
    if start not in market.periods(day):
        raise BadInputError(f"no period begins at {stamp(start)}")
    if not 0 < abs(row.lots) <= limits.max_lots:
        raise BadInputError(f"a trade buys or sells 1 to {limits.max_lots:,} lots")
    floor, cap = limits.limits_cents
    if row.market != BILATERAL and not (row.price_per_mwh and floor <= trade.price_cents <= cap):
        raise BadInputError(
            f"needs a price from {limits.min_price_per_mwh} to {limits.max_price_per_mwh}"
        )
    return row


def record_trades(records: Records, request: pb.RecordTradesRequest) -> pb.RecordTradesResponse:
    """Limits do not apply: these trades are made already."""
    if records.trading.venue != "files":
        raise BadInputError("trades come from the venue, unless the portfolio says `venue: files`")
    new: dict[object, TradeRow] = {}
    for trade in request.trades:
        try:
            row = _recorded(records, trade)
        except BadInputError as error:
            raise BadInputError(f"the trade {trade.trade_id[:60]!r}: {error}") from None
        span = row.start, row.start + SLOT
        booked = records.store.select(TRADES, records.community, *span, trade_id=row.trade_id)
        known = booked[0] if booked else new.setdefault(row[:2], row)
        if known._replace(traded_at=row.traded_at) != row:
            raise ConflictError(f"the trade {row.trade_id!r} is known with other terms")
    count = trade_book.book(records, new.values())
    for row in new.values():
        order = records.find_open(row.client_id)
        if order is not None and (order.row.market, order.row.start) == (INTRADAY, row.start):
            matched = order.row.matched_lots + row.lots
            state = "matched" if abs(matched) >= abs(order.row.lots) else "partially_matched"
            records.keep(order, state=state, matched_lots=matched, reason="")
    return pb.RecordTradesResponse(booked=count)
