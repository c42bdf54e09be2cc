"""Wires settlement."""

from skerry_domain.errors import NotFoundError
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import (
    Bill,
    ClearingPrices,
    Position,
    Prices,
    Readings,
    ReserveAward,
    ReserveDelivery,
    Trades,
)
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_runtime.stubs.settlement.v1.reserve_statement_pb2 import GetReserveStatementRequest
from skerry_runtime.wire import span_fields
from skerry_settlement.books import Books
from skerry_settlement.imbalance_api import ImbalanceApi
from skerry_settlement.p2p.wiring import p2p_settlement


def build(context: Context) -> Service:
    books = Books(context)

    def list_bills(request: pb.ListBillsRequest) -> pb.ListBillsResponse:
        bills = books.bills(context.fleet(request.community), *span_fields(request, 400 * DAY))
        wanted = [bill for bill in bills if request.member in ("", bill.member)]
        if not wanted:
            raise NotFoundError(f"{request.community!r} has no member {request.member!r}")
        return pb.ListBillsResponse(bills=map(_message, wanted))

    return p2p_settlement(context, books) | Service(
        subscriptions=[
            context.follow_portfolios(books.meters.erase_without_consent),
            Subscription(Readings, books.on_readings),
            Subscription(Prices, books.on_prices),
            Subscription(Position, books.imbalances.on_position),
            Subscription(Trades, books.imbalances.on_trades),
            Subscription(ClearingPrices, books.imbalances.on_clearing),
            Subscription(ReserveAward, books.reserve.on_award),
            Subscription(ReserveDelivery, books.reserve.on_delivery),
        ],
        timers=[Timer("bills", SLOT, Stage.DECIDE, context.for_each_fleet(books.issue_ended_days))],
        rpcs={
            pb.ListBillsRequest: list_bills,
            GetReserveStatementRequest: books.reserve.get_statement,
            **ImbalanceApi(context, books.imbalances).rpcs,
        },
    )


def _message(bill: Bill) -> pb.Bill:
    return pb.Bill(
        member=bill.member,
        currency=bill.currency,
        amount=str(bill.amount),
        lines=[
            pb.BillLine(kind=line.kind, energy_kwh=line.energy_kwh, amount=str(line.amount))
            for line in bill.lines
        ],
        missing_slots=bill.missing_slots,
        estimated_slots=bill.estimated_slots,
    )
