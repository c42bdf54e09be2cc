"""The auction for one quarter-hour.

Each side queues: orders in good standing first, then by price, then by reputation, then as they
were given. Each buyer in turn takes from the first sellers whose price it meets. With `uniform`
pricing only the orders that accept the clearing price queue, so reputation decides who is served
and never moves the price.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

Side = Literal["buy", "sell"]
Pricing = Literal["buyer", "uniform"]

GOOD_STANDING = 0.6


class Order(NamedTuple):
    id: str
    side: Side
    energy_kwh: Decimal
    price_per_mwh: Decimal
    reputation: float = 1


class Trade(NamedTuple):
    seller: Order
    buyer: Order
    energy_kwh: Decimal
    price_per_mwh: Decimal


class Clearing(NamedTuple):
    trades: list[Trade]
    # What is left of each order that was not filled, in the order they were given.
    unmatched: list[Order]
    # Only with uniform pricing, and only if anything was traded.
    price_per_mwh: Decimal | None


@dataclass
class _Open:
    order: Order
    left_kwh: Decimal


def clear(
    orders: Sequence[Order], pricing: Pricing, good_standing: float = GOOD_STANDING
) -> Clearing:
    book = [_Open(order, order.energy_kwh) for order in orders]
    queueing, price = book, None
    if pricing == "uniform":
        price = _clearing_price(orders)
        queueing = [one for one in book if price is not None and _accepts(one.order, price)]
    trades = [
        Trade(seller, buyer, energy_kwh, buyer.price_per_mwh if price is None else price)
        for seller, buyer, energy_kwh in _match(queueing, good_standing)
    ]
    return Clearing(trades, _left(book), price)


def _accepts(order: Order, price: Decimal) -> bool:
    return order.price_per_mwh >= price if order.side == "buy" else order.price_per_mwh <= price


def _left(book: list[_Open]) -> list[Order]:
    return [one.order._replace(energy_kwh=one.left_kwh) for one in book if one.left_kwh]


def _queues(book: list[_Open], side: Side, good_standing: float) -> list[deque[_Open]]:
    """Those in good standing, and the others."""
    sign = -1 if side == "buy" else 1
    ranked = sorted(
        (one for one in book if one.order.side == side and one.left_kwh > 0),
        key=lambda one: (sign * one.order.price_per_mwh, -one.order.reputation),
    )
    return [
        deque(one for one in ranked if one.order.reputation >= good_standing),
        deque(one for one in ranked if one.order.reputation < good_standing),
    ]


def _match(book: list[_Open], good_standing: float) -> Iterator[tuple[Order, Order, Decimal]]:
    """Each seller, buyer and energy. What is matched is taken from the book."""
    sellers = _queues(book, "sell", good_standing)
    for buyers in _queues(book, "buy", good_standing):
        for buyer in buyers:
            bid = buyer.order.price_per_mwh
            for queue in sellers:
                while buyer.left_kwh and queue and _accepts(queue[0].order, bid):
                    seller = queue[0]
                    energy_kwh = min(buyer.left_kwh, seller.left_kwh)
                    buyer.left_kwh -= energy_kwh
                    seller.left_kwh -= energy_kwh
                    if not seller.left_kwh:
                        queue.popleft()
                    yield seller.order, buyer.order, energy_kwh


def _clearing_price(orders: Sequence[Order]) -> Decimal | None:
    """The middle of the prices at which supply meets demand.

    An order that is filled only in part leaves just one such price, which is its own.
    """
    book = [_Open(order, order.energy_kwh) for order in orders]
    if not (matches := list(_match(book, good_standing=0))):
        return None
    last_seller, last_buyer, _ = matches[-1]
    left = _left(book)
    low = max(one.price_per_mwh for one in (last_seller, *(o for o in left if o.side == "buy")))
    high = min(one.price_per_mwh for one in (last_buyer, *(o for o in left if o.side == "sell")))
    return (low + high) / 2
