"""The desk's handlers, for the gateway to add to its own."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from skerry_domain.errors import BadInputError
from skerry_market_gateway.desk import api, intake, market_data, venue_link
from skerry_market_gateway.desk.records import Records
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import DayAheadBid, IntradayOrders, OrderStates
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.market_gateway.v1 import order_desk_pb2 as pb

Result = TypeVar("Result")


def _on_orders(records: Records, event: IntradayOrders) -> None:
    for client_id in event.cancel:
        if (known := records.find_open(client_id)) is not None:
            intake.withdraw(records, known)
    for order in event.orders:
        intake.take_order(records, order, event.issued_at)


def _on_states(records: Records, _: OrderStates) -> None:
    """The desk's own event, which can arrive only once the orders in it are committed."""
    if records.trading.venue == "files":
        venue_link.end_exported(records)
    elif venue_link.has_work(records):
        venue_link.attempt(records, venue_link.send_what_waits)


def _poll(records: Records) -> None:
    if records.trading.venue == "files":
        return venue_link.end_exported(records)
    steps: list[Callable[[Records], None]] = [market_data.fetch_results]
    if is_new_hour := market_data.quotes_are_due(records):
        steps.append(market_data.fetch_quotes)
    # With nothing open, only a trade made past the gateway can be news, and that can wait an hour.
    if is_new_hour or records.open_orders():
        steps[:0] = venue_link.read_updates, venue_link.send_what_waits
    return venue_link.attempt(records, *steps)


def order_desk(context: Context) -> Service:
    def run(community: str, job: Callable[[Records], Result]) -> Result:
        if (trading := context.fleet(community).portfolio.trading) is None:
            raise BadInputError(f"{community!r} does not trade: its portfolio has no `trading`")
        result = job(records := Records(context, community, trading))
        records.publish()
        return result

    def handler(job: Callable[[Records, Any], Result]) -> Callable[[Any], Result]:
        return lambda given: run(given.community, lambda records: job(records, given))

    def polls() -> list[Callable[[], None]]:
        trading = [fleet.community for fleet in context.fleets() if fleet.portfolio.trading]
        return [partial(run, community, _poll) for community in trading]

    return Service(
        subscriptions=[
            Subscription(DayAheadBid, handler(intake.take_bid)),
            Subscription(IntradayOrders, handler(_on_orders)),
            Subscription(OrderStates, handler(_on_states)),
        ],
        timers=[Timer("venue", context.settings.cycle, Stage.MEASURE, polls)],
        rpcs={
            pb.ListOrdersRequest: handler(api.list_orders),
            pb.GetBidRequest: handler(api.get_bid),
            pb.PlaceOrderRequest: handler(api.place_order),
            pb.WithdrawOrderRequest: handler(api.withdraw_order),
            pb.SetStopRequest: handler(api.set_stop),
            pb.RecordTradesRequest: handler(api.record_trades),
        },
    )
