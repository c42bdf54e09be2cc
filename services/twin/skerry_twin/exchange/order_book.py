"""The continuous intraday market of VPP4Islands D2.8, section 2.2.

The best price trades first, and at one price the earliest order. A trade is at the resting order's
price. A block trades whole, so each of its volumes has a book of its own.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from heapq import heappop, heappush
from typing import NamedTuple

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.markets.contracts import Contract, check_order

# More than a book's priorities ever reach.
_TURNS = 2**44


@dataclass(slots=True, eq=False)
class Order:
    id: str
    contract: Contract
    price_cents: int
    # What is still open. Buying is positive.
    lots: int
    kind: str = "active"
    expires_at: datetime | None = None
    matched_lots: int = 0
    state: str = "active"
    reason: str = ""
    # Lower goes first.
    priority: int = 0


class Match(NamedTuple):
    buyer: Order
    seller: Order
    price_cents: int
    lots: int


class _Side:
    """A heap of places. One whose order has gone stays in it until it comes to the top."""

    __slots__ = ("heap", "orders")

    def __init__(self) -> None:
        self.heap: list[int] = []
        self.orders: dict[int, Order] = {}

    def add(self, order: Order) -> None:
        self.orders[place := _place(order)] = order
        heappush(self.heap, place)

    def can_fill(self, worst_place: int, lots: int) -> bool:
        heap, seen = self.heap, set[int]()
        while lots > 0 and heap and heap[0] <= worst_place:
            if (place := heappop(heap)) in self.orders and place not in seen:
                seen.add(place)
                lots -= abs(self.orders[place].lots)
        for place in seen:
            heappush(heap, place)
        return lots <= 0


def _place(order: Order) -> int:
    """Price and priority in one number, the lowest first. Numbers compare faster than pairs."""
    return (-order.price_cents if order.lots > 0 else order.price_cents) * _TURNS + order.priority


class OrderBook:
    """Every contract's orders. `take_news` tells what the calls since the last one did."""

    def __init__(self) -> None:
        self.open: dict[str, Order] = {}
        # By contract, then by a block's volume or else 0. Asks come first, then bids.
        self._sides: dict[str, dict[int, tuple[_Side, _Side]]] = {}
        # The ids of the orders that end at each moment, and those moments as a heap.
        self._ending: dict[datetime, list[str]] = {}
        self._moments: list[datetime] = []
        self._closures: list[tuple[datetime, str]] = []
        self._priority = 0
        self._changed: dict[Order, None] = {}
        self._matches: list[Match] = []

    def take_news(self) -> tuple[list[Order], list[Match]]:
        news = list(self._changed), self._matches
        self._changed, self._matches = {}, []
        return news

    def expire(self, now: datetime) -> None:
        while self._moments and self._moments[0] <= now:
            for order_id in self._ending.pop(heappop(self._moments)):
                order = self.open.get(order_id)
                if order is not None and (order.expires_at or order.contract.closes) <= now:
                    self._lift(order)
                    self._end(order, "expired")
        while self._closures and self._closures[0][0] <= now:
            del self._sides[heappop(self._closures)[1]]

    def submit(self, order: Order, now: datetime) -> None:
        check_order(
            order.contract, order.price_cents, order.lots, order.kind, order.expires_at, now
        )
        self.expire(now)
        if order.id in self.open:
            raise ConflictError(f"the order {order.id!r} is open already")
        order.priority = self._priority = self._priority + 1
        self.open[order.id] = order
        self._enter(order)
        if order.id in self.open:
            self._watch(order)

    def restore(self, order: Order) -> None:
        """Put back an open order as it stood."""
        self._priority = max(self._priority, order.priority)
        self.open[order.id] = order
        self._watch(order)
        if order.state != "passive":
            self._book(order)[order.lots > 0].add(order)

    def amend(
        self,
        order_id: str,
        now: datetime,
        price_cents: int | None = None,
        lots: int | None = None,
        passive: bool | None = None,
    ) -> None:
        """A new price, more volume or waking up costs an order its place. Less volume does not."""
        order = self._find(order_id, now)
        price_cents = order.price_cents if price_cents is None else price_cents
        lots, was_passive = order.lots if lots is None else lots, order.state == "passive"
        passive = was_passive if passive is None else passive
        check_order(order.contract, price_cents, lots, order.kind, order.expires_at, now)
        if (lots > 0) != (order.lots > 0):
            raise BadInputError("an order cannot change from buying to selling, or back")
        self._lift(order)
        if price_cents != order.price_cents or abs(lots) > abs(order.lots) or was_passive:
            order.priority = self._priority = self._priority + 1
        order.price_cents, order.lots = price_cents, lots
        if passive:
            order.state, self._changed[order] = "passive", None
        else:
            self._enter(order)

    def cancel(self, order_id: str, now: datetime) -> None:
        order = self._find(order_id, now)
        self._lift(order)
        self._end(order, "cancelled", "by its owner")

    def depth(self, contract: str) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
        """The bids and the asks as prices and lots, best first. Blocks are listed one by one."""
        found: tuple[list[tuple[int, int]], ...] = [], []
        for volume, sides in self._sides.get(contract, {}).items():
            for listed, side in zip(found, sides, strict=True):
                levels: Counter[int] = Counter()
                for order in side.orders.values():
                    levels[order.price_cents] += abs(order.lots)
                for price, lots in levels.items():
                    listed += [(price, volume)] * (lots // volume) if volume else [(price, lots)]
        asks, bids = found
        return sorted(bids, reverse=True), sorted(asks)

    def _find(self, order_id: str, now: datetime) -> Order:
        self.expire(now)
        if (order := self.open.get(order_id)) is None:
            raise NotFoundError(f"the order {order_id!r} is not open")
        return order

    def _watch(self, order: Order) -> None:
        if (moment := order.expires_at or order.contract.closes) not in self._ending:
            self._ending[moment] = []
            heappush(self._moments, moment)
        self._ending[moment].append(order.id)

    def _book(self, order: Order) -> tuple[_Side, _Side]:
        contract = order.contract
        if (books := self._sides.get(contract.name)) is None:
            books = self._sides[contract.name] = {}
            heappush(self._closures, (contract.closes, contract.name))
        volume = abs(order.lots) if contract.is_block else 0
        if (sides := books.get(volume)) is None:
            sides = books[volume] = _Side(), _Side()
        return sides

    def _lift(self, order: Order) -> None:
        if order.state != "passive":
            del self._book(order)[order.lots > 0].orders[_place(order)]

    def _end(self, order: Order, state: str, reason: str = "") -> None:
        order.state, order.reason, self._changed[order] = state, reason, None
        del self.open[order.id]

    def _enter(self, order: Order) -> None:
        buys, sides = order.lots > 0, self._book(order)
        other, sign = sides[not buys], 1 if buys else -1
        heap, worst_place = other.heap, (sign * order.price_cents + 1) * _TURNS - 1
        if order.kind == "fok" and not other.can_fill(worst_place, abs(order.lots)):
            return self._end(order, "cancelled", "it could not be filled whole")
        while order.lots and heap and heap[0] <= worst_place:
            if (resting := other.orders.get(heap[0])) is None:
                heappop(heap)
                continue
            lots = min(abs(order.lots), abs(resting.lots))
            pair = (order, resting) if buys else (resting, order)
            self._matches.append(Match(*pair, resting.price_cents, lots))
            order.lots -= sign * lots
            order.matched_lots += sign * lots
            resting.lots += sign * lots
            resting.matched_lots -= sign * lots
            if resting.lots:
                resting.state, self._changed[resting] = "partially_matched", None
            else:
                del other.orders[heappop(heap)]
                self._end(resting, "matched")
        if not order.lots:
            return self._end(order, "matched")
        if order.kind == "ioc":
            return self._end(order, "cancelled", "no more was on offer at its price")
        order.state = "partially_matched" if order.matched_lots else "active"
        self._changed[order] = None
        return sides[buys].add(order)
