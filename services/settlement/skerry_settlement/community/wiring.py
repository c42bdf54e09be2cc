"""Wires the money of community services and of the joint dispatch."""

from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import Prices, Readings, ServiceDelivery
from skerry_runtime.service import Context, Service, Subscription
from skerry_settlement.books import Books
from skerry_settlement.community.dso_services import ServiceBooks
from skerry_settlement.community.internal_prices import InternalBooks


def community_settlement(context: Context, books: Books) -> Service:
    internal, services = InternalBooks(context, books), ServiceBooks(context, books.ledger)

    def settle(fleet: Fleet) -> None:
        services.post_waiting(fleet)
        internal.settle_ended_days(fleet)

    def on_readings(event: Readings) -> None:
        if event.runs:
            internal.touch(event.community, *event.batch.span)

    def on_prices(event: Prices) -> None:
        if starts := [price.start for price in event.prices]:
            internal.touch(event.community, min(starts), max(starts) + SLOT)

    return Service(
        subscriptions=[
            Subscription(ServiceDelivery, services.on_delivery),
            Subscription(Readings, on_readings),
            Subscription(Prices, on_prices),
        ],
        timers=[Timer("community", SLOT, Stage.DECIDE, context.for_each_fleet(settle))],
    )
