"""Prices, bids and positions."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated, NamedTuple

from skerry_runtime.avro import Series
from skerry_runtime.bus.topics import Event, topic


class Price(NamedTuple):
    """What members pay and earn in one quarter-hour."""

    start: datetime
    buy_price_per_mwh: Annotated[float, "Paid for drawing."]
    sell_price_per_mwh: Annotated[float, "Earned for feeding in."]
    currency: str


@topic(
    "prices.v1",
    owner="market-gateway",
    readers="forecast scheduler settlement vess",
    retention_days=30,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class Prices(Event):
    """New and corrected prices. Each replaces any with the same start."""

    issued_at: datetime
    prices: list[Price]


@topic("bids.v1", owner="scheduler", readers="market-gateway", retention_days=30, is_personal=False)
@dataclass(frozen=True, eq=False)
class Bid(Event):
    """Day-ahead volumes at any price. Until gate closure it replaces the last bid for the day."""

    issued_at: datetime
    day: Annotated[date, "In the community's time zone."]
    start: datetime
    energy_kwh: Annotated[Series, "One per quarter-hour. Buying is positive."]


@topic(
    "positions.v1",
    owner="market-gateway",
    readers="scheduler settlement",
    retention_days=400,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class Position(Event):
    """The volumes that the community is committed to. Every trade replaces its day's position."""

    recorded_at: Annotated[datetime, "When it last changed."]
    day: Annotated[date, "In the community's time zone."]
    start: datetime
    energy_kwh: Annotated[Series, "One per quarter-hour. Bought energy is positive."]
