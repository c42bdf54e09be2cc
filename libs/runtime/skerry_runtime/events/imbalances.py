"""Imbalance prices and settled imbalances, from settlement."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_runtime.bus.topics import Event, topic


class ImbalancePrice(NamedTuple):
    """The prices of the settlement period that a quarter-hour is in."""

    start: datetime
    day_ahead_per_mwh: Annotated[float, "The auction's price."]
    short_per_mwh: Annotated[float, "Paid for drawing more than the position."]
    long_per_mwh: Annotated[float, "Received for drawing less."]


@topic(
    "imbalance-prices.v1",
    owner="settlement",
    readers="scheduler",
    retention_days=100,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class ImbalancePrices(Event):
    """New and corrected prices. Each replaces any with the same start."""

    issued_at: datetime
    prices: list[ImbalancePrice]


@dataclass(frozen=True)
class Account:
    """A supplier's or a group's sums over the settled periods. It pays a positive amount."""

    name: Annotated[str, "The supplier's or the group's."]
    metered_kwh: Annotated[Decimal, "Drawn, less fed in."]
    position_kwh: Annotated[Decimal, "Bought, less sold."]
    short_kwh: Annotated[Decimal, "Drawn beyond the position. Never negative."]
    long_kwh: Annotated[Decimal, "Drawn less than the position. Never negative."]
    amount: Annotated[Decimal, "For the imbalance, at the price that the group's net got."]
    cost: Annotated[Decimal, "The amount, less the same energy's worth at the day-ahead price."]
    amount_alone: Annotated[Decimal, "Had each supplier been settled by itself."]


@dataclass(frozen=True)
class BalanceGroup:
    """Suppliers whose imbalances are netted. Their amounts add up to the group's."""

    total: Account
    suppliers: list[Account]
    settled_periods: Annotated[int, "Those in the sums."]
    missing_periods: Annotated[int, "Those that lack a reading or a price: not settled."]
    estimated_periods: Annotated[int, "Those that rest on an estimated reading."]


@dataclass(frozen=True)
class Turnover:
    """The community's trades in one market."""

    market: Annotated[str, "day_ahead, intraday or bilateral."]
    trades: Annotated[int, "Their number."]
    bought_kwh: Annotated[Decimal, "Never negative."]
    sold_kwh: Annotated[Decimal, "Never negative."]
    amount: Annotated[Decimal, "Paid, less earned. A bilateral contract has no price here."]


@topic("imbalances.v1", owner="settlement", readers="", retention_days=400)
@dataclass(frozen=True, eq=False)
class Imbalances(Event):
    """One local day. A late reading, price, position or trade brings a higher revision."""

    issued_at: datetime
    day: date
    revision: int
    currency: str
    groups: list[BalanceGroup]
    turnover: list[Turnover]
