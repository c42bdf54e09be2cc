"""Plays a file of intraday orders to an empty book. docs/exchange.md describes the format."""

from collections.abc import Callable
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from skerry_cli.csv_rows import at_line, read_rows
from skerry_cli.market.cells import cents_in, lots_in, moment_in
from skerry_cli.readers.context import quote
from skerry_domain.errors import BadInputError
from skerry_domain.markets.contracts import contract_named
from skerry_domain.markets.rules import Market
from skerry_domain.slots import EPOCH, stamp
from skerry_twin.exchange.order_book import Order, OrderBook

_TERMS = ("contract", "price", "lots", "kind", "expires_at")
# The terms that each action needs, and those that it may have.
_ACTIONS = {
    "new": (("contract", "price", "lots"), _TERMS),
    "amend": ((), ("contract", "price", "lots")),
    "deactivate": ((), ("contract",)),
    "activate": ((), ("contract", "price", "lots")),
    "cancel": ((), ("contract",)),
}


class _Replay:
    def __init__(self, market: Market) -> None:
        self.book, self.orders = OrderBook(), dict[str, Order]()
        self._zone, self._contract = market.zone, cache(partial(contract_named, market))

    def _submit(self, order: Order, now: datetime) -> None:
        if order.id in self.orders:
            raise BadInputError(f"the id {quote(order.id)} is in use")
        self.book.submit(order, now)
        self.orders[order.id] = order

    def read(self, row: dict[str, str], now: datetime) -> Callable[[], None]:
        """What a row asks for. One that cannot be read raises here, and a refusal when it runs."""
        action, name = row["action"].lower() or "new", row["id"]
        if action not in _ACTIONS:
            raise BadInputError(f"action must be one of {', '.join(_ACTIONS)}, not {quote(action)}")
        needed, allowed = _ACTIONS[action]
        for column in ("id", *needed):
            if not row[column]:
                raise BadInputError(f"{column} is missing")
        if extra := [term for term in _TERMS if row[term] and term not in allowed]:
            raise BadInputError(f"{extra[0]} must be empty when the action is {action}")
        contract = self._contract(row["contract"].upper()) if row["contract"] else None
        price = cents_in(row["price"]) if row["price"] else None
        lots = lots_in(row["lots"]) if row["lots"] else None
        if action == "new":
            assert contract is not None and price is not None and lots is not None
            until = (
                moment_in(row["expires_at"], "expires_at", self._zone)
                if row["expires_at"]
                else None
            )
            kind = row["kind"].lower() or ("timed" if until else "active")
            return partial(self._submit, Order(name, contract, price, lots, kind, until), now)
        if contract is not None and name in self.orders and self.orders[name].contract != contract:
            raise BadInputError("an order cannot move to another contract")
        if action == "cancel":
            return partial(self.book.cancel, name, now)
        passive = {"amend": None, "deactivate": True, "activate": False}[action]
        return partial(self.book.amend, name, now, price, lots, passive)


def replay_orders(path: Path, market: Market, until: datetime | None) -> dict[str, Any]:
    replay, last, trades, refused = _Replay(market), EPOCH, [], []
    for line, row in read_rows(path, ("at", "id"), ("action", *_TERMS)):
        with at_line(path, line):
            if (now := moment_in(row["at"], "at", market.zone)) < last:
                raise BadInputError("at is earlier than in the row before")
            if until is not None and now > until:
                break
            act, last = replay.read(row, now), now
        try:
            act()
        except BadInputError as error:
            refused.append({"line": line, "id": row["id"], "cause": str(error)})
        trades += [
            {
                "at": stamp(now),
                "contract": match.buyer.contract.name,
                "buyer": match.buyer.id,
                "seller": match.seller.id,
                "price": match.price_cents / 100,
                "lots": match.lots,
            }
            for match in replay.book.take_news()[1]
        ]
    replay.book.expire(until or last)
    return {
        "trades": trades,
        "orders": [
            {
                "id": order.id,
                "contract": order.contract.name,
                "state": order.state,
                "price": order.price_cents / 100,
                "matched_lots": order.matched_lots,
                "unmatched_lots": order.lots,
            }
            for order in replay.orders.values()
        ],
        "refused": refused,
    }
