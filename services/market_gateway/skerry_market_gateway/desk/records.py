"""What the desk keeps of orders. Every change of one is stored and published together."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, NamedTuple

from skerry_domain.markets.trading import Trading
from skerry_domain.slots import SLOT
from skerry_runtime.calls.venue_wire import OPEN_STATES
from skerry_runtime.events import OrderState, OrderStates, day_key
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Table


class OrderRow(NamedTuple):
    """The fields of OrderState, and then an intraday order's terms."""

    start: datetime
    client_id: str
    end: datetime
    market: str
    state: str
    lots: int
    matched_lots: int
    reason: str
    updated_at: datetime
    contract: str = ""
    kind: str = ""
    price_per_mwh: str = ""


ORDERS = Table("orders", OrderRow, key_fields=2)


@dataclass(frozen=True)
class OpenOrder:
    """A bid or an order that has not ended, with its request to the venue."""

    community: str
    row: OrderRow
    issued_at: datetime
    request: bytes
    is_withdrawn: bool = False


@dataclass(frozen=True)
class LatestBid:
    """The last SubmitBidRequest for a day that passed the limits."""

    client_id: str
    issued_at: datetime
    request: bytes


@dataclass(frozen=True)
class DeskState:
    """A community's stop switch, and how far the venue's news has been read."""

    is_stopped: bool = False
    stop_reason: str = ""
    cursor: int = 0
    last_results: date | None = None
    quoted_at: datetime | None = None


class Records:
    """Of one community, for one unit of work, which ends with `publish`."""

    def __init__(self, context: Context, community: str, trading: Trading) -> None:
        self.context, self.community, self.trading = context, community, trading
        self.store, self.market, self.now = context.store, trading.market, context.clock.now()
        self._changed: dict[tuple[datetime, str], OrderRow] = {}

    @property
    def state(self) -> DeskState:
        return self.store.get(DeskState, self.community) or DeskState()

    def set_state(self, **changes: Any) -> None:
        self.store.put(self.community, replace(self.state, **changes))

    def open_orders(self) -> list[OpenOrder]:
        """The oldest first."""
        own = [one for one in self.store.all(OpenOrder) if one.community == self.community]
        return sorted(own, key=lambda one: one.issued_at)

    def find_open(self, client_id: str) -> OpenOrder | None:
        return self.store.get(OpenOrder, self._key(client_id))

    def find(self, start: datetime, client_id: str) -> OrderRow | None:
        if (known := self.find_open(client_id)) is not None:
            return known.row
        rows = self.store.select(ORDERS, self.community, start, start + SLOT, client_id=client_id)
        return rows[0] if rows else None

    def latest_bid(self, day: date) -> LatestBid | None:
        return self.store.get(LatestBid, day_key(self.community, day))

    def keep(self, order: OpenOrder, **changes: Any) -> None:
        row = order.row._replace(updated_at=self.now)._replace(**changes)
        if row.state in OPEN_STATES:
            self.store.put(self._key(row.client_id), replace(order, row=row))
        else:
            self.store.delete(OpenOrder, self._key(row.client_id))
        self.store.upsert(ORDERS, self.community, [row])
        self._changed[row.start, row.client_id] = row

    def publish(self) -> None:
        if self._changed:
            shared = len(OrderState._fields)
            states = [OrderState._make(row[:shared]) for row in self._changed.values()]
            self.context.bus.publish(OrderStates(self.community, states))
            self._changed = {}

    def _key(self, client_id: str) -> str:
        # Names are printable, so none holds a tab.
        return f"{self.community}\t{client_id}"
