"""The venue's intraday market: the book, kept across restarts, with a market maker in it.

The maker's orders last until the end of the hour. They enter a contract's book only once a
participant does, which is what keeps a simulated year quick.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from operator import attrgetter

from skerry_domain.errors import BadInputError
from skerry_domain.markets.contracts import Contract, check_order, contract_named
from skerry_domain.markets.rules import Market
from skerry_domain.slots import DAY, EPOCH, HOUR, day_bounds, floor_time
from skerry_runtime.calls.venue_wire import KINDS
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.stores.store import Store
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb
from skerry_twin.exchange.accounts import SEPARATOR, Accounts
from skerry_twin.exchange.background import Background
from skerry_twin.exchange.order_book import Order, OrderBook

# The maker is the participant without a name.
_MAKER = SEPARATOR
_LATEST_SECONDS = 2**33


@dataclass(frozen=True)
class RestingOrder:
    """An open order, with the fields of `Order` in their order."""

    id: str
    contract: str
    price_cents: int
    lots: int
    kind: str
    expires_at: datetime | None
    matched_lots: int
    state: str
    reason: str
    priority: int


_TERMS = attrgetter(*list(RestingOrder.__annotations__)[2:])


@dataclass(frozen=True)
class BookRevision:
    """Replaced with every change, so that a book whose change was rolled back can tell."""

    matches: int


class IntradaySession:
    def __init__(
        self, market: Market, store: Store, accounts: Accounts, background: Background
    ) -> None:
        self._market, self._store = market, store
        self._accounts, self._background = accounts, background
        self._contract = lru_cache(maxsize=1024)(partial(contract_named, market))
        self._load()

    def _load(self) -> None:
        self._book, self._revision = OrderBook(), self._store.get(BookRevision, "")
        self._hour, self._quoted = EPOCH, dict[str, Contract]()
        for kept in self._store.all(RestingOrder):
            order = Order(kept.id, self._contract(kept.contract), *_TERMS(kept))
            self._book.restore(order)
            if order.id.startswith(_MAKER):
                self._hour = datetime.fromisoformat(order.id.split()[0])
                self._quoted[kept.contract] = order.contract

    def advance(self, now: datetime) -> None:
        if self._store.get(BookRevision, "") is not self._revision:
            self._load()
        self._book.expire(now)
        if self._hour != (hour := floor_time(now, HOUR)):
            self._hour, self._quoted = hour, {}
            for order in list(self._book.open.values()):
                self._quote(order.contract, now)
        self._keep(now)

    def _quote(self, contract: Contract, now: datetime) -> None:
        is_one_period = not contract.is_block and len(contract.periods) == 1
        is_open = contract.opens <= now < contract.closes
        if is_one_period and is_open and contract.name not in self._quoted:
            self._quoted[contract.name] = contract
            until = min(self._hour + HOUR, contract.closes)
            stem = f"{_MAKER}{self._hour.isoformat()} {contract.name}"
            for price, lots in self._background.maker_orders(contract.start, self._hour):
                self._book.submit(
                    Order(f"{stem} {price}", contract, price, lots, "timed", until), now
                )

    def _keep(self, now: datetime) -> None:
        changed, matches = self._book.take_news()
        if not changed:
            return
        earlier = self._revision.matches if self._revision else 0
        self._revision = BookRevision(earlier + len(matches))
        self._store.put("", self._revision)
        for number, match in enumerate(matches, earlier + 1):
            for order, side, sign in ((match.buyer, "buy", 1), (match.seller, "sell", -1)):
                participant, _, client_id = order.id.partition(SEPARATOR)
                if participant:
                    trades = [
                        pb.Trade(
                            trade_id=f"intraday {number} {side}",
                            client_id=client_id,
                            segment=pb.SEGMENT_INTRADAY,
                            start=timestamp(start),
                            lots=sign * match.lots,
                            price_cents=match.price_cents,
                            traded_at=timestamp(now),
                        )
                        for start in order.contract.periods
                    ]
                    self._accounts.tell_trades(participant, now, trades)
        for order in changed:
            if order.id in self._book.open:
                kept = RestingOrder(order.id, order.contract.name, *_TERMS(order))
                self._store.put(order.id, kept)
            else:
                self._store.delete(RestingOrder, order.id)
            if not order.id.startswith(_MAKER):
                self._accounts.tell_state(
                    order.id, now, order.state, order.matched_lots, order.reason
                )

    def submit(self, key: str, request: pb.SubmitOrderRequest, now: datetime) -> None:
        contract, expires_at = self._contract(request.contract), None
        if request.HasField("expires_at"):
            if not 0 <= request.expires_at.seconds < _LATEST_SECONDS:
                raise BadInputError("expires_at is out of range")
            expires_at = moment_of(request.expires_at)
        kind = KINDS.get(request.kind or pb.KIND_ACTIVE, str(request.kind))
        check_order(contract, request.price_cents, request.lots, kind, expires_at, now)
        self._accounts.open(key, request)
        self._quote(contract, now)
        self._book.submit(
            Order(key, contract, request.price_cents, request.lots, kind, expires_at), now
        )
        self._keep(now)

    def amend(self, key: str, request: pb.AmendOrderRequest, now: datetime) -> None:
        if key not in self._book.open:
            raise BadInputError(f"{request.client_id!r} is not an open intraday order")
        self._book.amend(
            key,
            now,
            request.price_cents if request.HasField("price_cents") else None,
            request.lots if request.HasField("lots") else None,
            request.passive if request.HasField("passive") else None,
        )
        self._keep(now)

    def cancel(self, key: str, now: datetime) -> None:
        if key in self._book.open:
            self._book.cancel(key, now)
            self._keep(now)

    def depth(self, name: str, now: datetime) -> pb.GetDepthResponse:
        self._quote(self._contract(name), now)
        self._keep(now)
        bids, asks = (
            [pb.Level(price_cents=price, lots=lots) for price, lots in side]
            for side in self._book.depth(name)
        )
        return pb.GetDepthResponse(bids=bids, asks=asks)

    def quotes(self, now: datetime) -> pb.GetQuotesResponse:
        market, today = self._market, self._market.day_of(now)
        period, first, rows = market.on(today).period, None, []
        for day in (today, today + DAY):
            (start, end), rules = day_bounds(day, market.zone), market.on(day)
            opens, closes = market.intraday_window(start)
            earliest = start + period * max((now - closes) // period + 1, 0)
            if opens <= now and earliest < end and rules.period == period:
                first = first or earliest
                rows += self._background.best_quotes(day, earliest, self._hour)
        if first is None:
            return pb.GetQuotesResponse()
        for contract in self._quoted.values():
            if 0 <= (row := (contract.start - first) // period) < len(rows):
                bids, asks = self._book.depth(contract.name)
                rows[row] = [*(bids[0] if bids else (0, 0)), *(asks[0] if asks else (0, 0))]
        bid_price, bid_lots, ask_price, ask_lots = zip(*rows, strict=True)
        return pb.GetQuotesResponse(
            start=timestamp(first),
            period_minutes=period.seconds // 60,
            bid_price_cents=bid_price,
            bid_lots=bid_lots,
            ask_price_cents=ask_price,
            ask_lots=ask_lots,
        )
