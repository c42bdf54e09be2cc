"""Orders from the scheduler, and what the gateway reports of them and of the market.

Volumes are whole lots in each period of delivery, and buying is positive. Prices have two decimals.
An order's client id is unique in its community: one that the gateway has seen is ignored.
"""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_runtime.avro import Series
from skerry_runtime.bus.topics import Event, topic

DAY_AHEAD, INTRADAY, BILATERAL = "day_ahead", "intraday", "bilateral"


class CurveBid(NamedTuple):
    """One period's volume as a function of its price, linear between the points."""

    start: datetime
    price_per_mwh: Annotated[list[Decimal], "Rising, from the market's floor to its cap."]
    lots: Annotated[list[int], "One for each price, and never rising."]


class BlockBid(NamedTuple):
    """The same volume in consecutive periods, all or nothing."""

    name: Annotated[str, "Unique in its bid."]
    start: datetime
    end: datetime
    price_per_mwh: Annotated[Decimal, "The worst mean price that it accepts."]
    lots: Annotated[int, "In each period. Buying is positive."]
    parent: Annotated[str, "The name of a block without which it is not accepted."] = ""


class FlexibleBid(NamedTuple):
    """A volume in any one period, all or nothing."""

    name: Annotated[str, "Unique in its bid."]
    price_per_mwh: Annotated[Decimal, "The worst price that it accepts."]
    lots: Annotated[int, "Buying is positive."]


@topic(
    "day-ahead-bids.v1",
    owner="scheduler",
    readers="market-gateway",
    retention_days=30,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class DayAheadBid(Event):
    """Everything bid for a day. Before gate closure it replaces the last bid, unless refused."""

    issued_at: datetime
    client_id: str
    day: date
    curves: list[CurveBid]
    blocks: list[BlockBid] = field(default_factory=list)
    flexible: list[FlexibleBid] = field(default_factory=list)


class IntradayOrder(NamedTuple):
    """For one period or one hour. Several whole hours make it a block, which is indivisible."""

    client_id: str
    start: datetime
    end: datetime
    price_per_mwh: Annotated[Decimal, "The worst price that it accepts."]
    lots: Annotated[int, "In each period. Buying is positive."]
    kind: Annotated[str, "ioc, fok, active or timed."] = "ioc"
    expires_at: Annotated[datetime | None, "Of a timed order."] = None


@topic(
    "intraday-orders.v1",
    owner="scheduler",
    readers="market-gateway",
    retention_days=30,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class IntradayOrders(Event):
    """New orders, and earlier ones to take back."""

    issued_at: datetime
    orders: list[IntradayOrder]
    cancel: Annotated[list[str], "Client ids."] = field(default_factory=list)


class OrderState(NamedTuple):
    """A day-ahead bid or an intraday order, as the gateway last knew it."""

    start: datetime
    client_id: str
    end: datetime
    market: Annotated[str, "day_ahead or intraday."]
    state: Annotated[
        str,
        "Open: pending, active, passive, partially_matched. "
        "Final: matched, cancelled, expired, rejected.",
    ]
    lots: Annotated[int, "0 for a day-ahead bid."]
    matched_lots: Annotated[int, "Signed as lots is. For a day-ahead bid, the day's net sum."]
    reason: Annotated[str, "Why it was rejected, cancelled or is still pending."]
    updated_at: Annotated[datetime, "When the state last changed."]


@topic(
    "order-states.v1",
    owner="market-gateway",
    readers="market-gateway",
    retention_days=30,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class OrderStates(Event):
    """Each replaces the last state with its client id."""

    orders: list[OrderState]


class Trade(NamedTuple):
    """A match in one period. A block gives one for each of its periods."""

    start: datetime
    trade_id: Annotated[str, "With start, it identifies the trade. A block's ends with its name."]
    end: datetime
    client_id: str
    market: Annotated[str, "day_ahead, intraday or bilateral."]
    energy_kwh: Annotated[Decimal, "From start to end. Bought energy is positive."]
    price_per_mwh: Annotated[Decimal | None, "The exchange does not know a bilateral price."]
    currency: str
    traded_at: Annotated[datetime, "When it was made."]


@topic(
    "trades.v1",
    owner="market-gateway",
    readers="scheduler settlement",
    retention_days=400,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class Trades(Event):
    """New trades. The day's position is published with them."""

    trades: list[Trade]


@topic(
    "clearing-prices.v1",
    owner="market-gateway",
    readers="scheduler settlement",
    retention_days=400,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class ClearingPrices(Event):
    """The final prices of a day-ahead auction."""

    issued_at: datetime
    day: date
    start: datetime
    price_per_mwh: Annotated[Series, "One per quarter-hour. NaN where no price formed."]
    currency: str


@topic(
    "quotes.v1", owner="market-gateway", readers="scheduler", retention_days=1, is_personal=False
)
@dataclass(frozen=True, eq=False)
class Quotes(Event):
    """The best intraday prices of consecutive open periods, fetched at the top of each hour."""

    issued_at: datetime
    start: datetime
    period_minutes: Annotated[int, "The length of a period."]
    bid_price_per_mwh: Annotated[Series, "What a sale earns. NaN where nobody buys."]
    bid_lots: Annotated[Series, "On offer at that price, without a sign."]
    ask_price_per_mwh: Annotated[Series, "What a purchase costs. NaN where nobody sells."]
    ask_lots: Annotated[Series, "On offer at that price, without a sign."]
