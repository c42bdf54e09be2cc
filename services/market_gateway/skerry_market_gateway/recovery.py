"""Takes back, after a restore, the prices and orders that the gateway has published since.

Trades need no help: the desk reads the venue's news on from its restored cursor.
"""

from dataclasses import replace
from typing import Any

from skerry_market_gateway.desk.records import OpenOrder, OrderRow, Records
from skerry_runtime.calls.venue_wire import OPEN_STATES
from skerry_runtime.events import OrderState, OrderStates, Prices
from skerry_runtime.events.orders import DAY_AHEAD
from skerry_runtime.service import Context, Subscription
from skerry_runtime.stores.issue_times import keep_prices

STOP_REASON = "the database was restored; check the orders and positions"


def _take_back(records: Records, state: OrderState) -> None:
    """So that its client id is never used again, and the desk can follow and withdraw it."""
    known = records.find(state.start, state.client_id)
    if known is not None and known.state not in OPEN_STATES:
        return
    if (order := records.find_open(state.client_id)) is None:
        # The event lacks its price, so the limits could not count it: it must go.
        row = OrderRow(*state, price_per_mwh="0")
        order = OpenOrder(records.community, row, state.updated_at, b"", is_withdrawn=True)
    if order.row.market == DAY_AHEAD and not order.request:
        # A bid that the venue has is left standing, since the day's plan rests on it.
        order = replace(order, is_withdrawn=state.state == "pending")
    if known is None or known.updated_at <= state.updated_at:
        records.keep(order, **state._asdict())


def build(context: Context) -> list[Subscription[Any]]:
    def on_prices(event: Prices) -> None:
        keep_prices(context.store, event)

    def on_orders(event: OrderStates) -> None:
        fleet = context.find_fleet(event.community)
        if fleet and (trading := fleet.portfolio.trading):
            for state in event.orders:
                _take_back(Records(context, event.community, trading), state)

    return [
        context.follow_portfolios(),
        Subscription(Prices, on_prices),
        Subscription(OrderStates, on_orders),
    ]


def stop_trading(context: Context) -> list[str]:
    """Until the scheduler has caught up, it would trade again what it has traded already."""
    stopped = []
    for fleet in context.fleets():
        if trading := fleet.portfolio.trading:
            records = Records(context, fleet.community, trading)
            if not records.state.is_stopped:
                records.set_state(is_stopped=True, stop_reason=STOP_REASON)
            stopped.append(fleet.community)
    return stopped
