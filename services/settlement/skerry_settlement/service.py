"""Wires settlement."""

from skerry_domain.slots import SLOT
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import (
    ClearingPrices,
    Position,
    Prices,
    Readings,
    ReserveAward,
    ReserveDelivery,
    Trades,
)
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.settlement.v1.reserve_statement_pb2 import GetReserveStatementRequest
from skerry_settlement.bill_api import BillApi
from skerry_settlement.books import Books
from skerry_settlement.community.wiring import community_settlement
from skerry_settlement.imbalance_api import ImbalanceApi
from skerry_settlement.kpis.wiring import kpi_service
from skerry_settlement.ledger_api import LedgerApi
from skerry_settlement.p2p.wiring import p2p_settlement


def build(context: Context) -> Service:
    books = Books(context)
    ledger = LedgerApi(context, books.ledger.log)

    # These come first, so that a day's first bills have their entries.
    beside = p2p_settlement(context, books) | community_settlement(context, books)
    beside |= kpi_service(context)
    return beside | Service(
        subscriptions=[
            context.follow_portfolios(books.on_portfolio),
            Subscription(Readings, books.on_readings),
            Subscription(Prices, books.on_prices),
            Subscription(Position, books.imbalances.on_position),
            Subscription(Trades, books.imbalances.on_trades),
            Subscription(ClearingPrices, books.imbalances.on_clearing),
            Subscription(ReserveAward, books.reserve.on_award),
            Subscription(ReserveDelivery, books.reserve.on_delivery),
        ],
        timers=[
            Timer("bills", SLOT, Stage.DECIDE, context.for_each_fleet(books.due_jobs)),
            Timer(
                "checkpoints", SLOT, Stage.DECIDE, context.for_each_fleet(ledger.publish_checkpoint)
            ),
        ],
        rpcs={
            GetReserveStatementRequest: books.reserve.get_statement,
            **BillApi(context, books).rpcs,
            **ImbalanceApi(context, books.imbalances).rpcs,
            **ledger.rpcs,
        },
    )
