"""What bsp keeps of activations."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from skerry_domain.reserve.capacity import Direction
from skerry_runtime.stores.store import Store, Table


class Order(NamedTuple):
    start: datetime
    activation_id: str
    bid_id: str
    direction: str
    power_kw: float
    # Less than a quarter if it came late, and none once it is withdrawn.
    hours: float
    # What the TSO pays for a MWh. It is given its cheapest energy first.
    merit: float


class Share(NamedTuple):
    start: datetime
    direction: str
    site: str
    baseline_kw: float
    dispatched_kw: float
    # How far vess may move the unit, also to make up for others.
    most_kw: float


class ActivatedSlot(NamedTuple):
    start: datetime
    way: Direction
    orders: list[Order]
    shares: list[Share]

    @property
    def ordered_kw(self) -> float:
        return sum(order.power_kw for order in self.orders)


ORDERS = Table("activation_orders", Order, key_fields=2)
SHARES = Table("activated_units", Share, key_fields=3)


def activated(store: Store, community: str, start: datetime, end: datetime) -> list[ActivatedSlot]:
    slots: dict[datetime, list[Order]] = defaultdict(list)
    for order in store.select(ORDERS, community, start, end):
        if order.hours:
            slots[order.start].append(order)
    shares: dict[tuple[datetime, str], list[Share]] = defaultdict(list)
    for share in store.select(SHARES, community, start, end) if slots else ():
        shares[share.start, share.direction].append(share)
    return [
        ActivatedSlot(
            at,
            Direction(orders[0].direction),
            sorted(orders, key=lambda order: (order.merit, order.activation_id)),
            sorted(shares[at, orders[0].direction]),
        )
        for at, orders in slots.items()
    ]
