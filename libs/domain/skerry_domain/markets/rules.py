"""The rules of a spot market, as dated configuration. docs/exchange.md lists them.

The defaults are Türkiye's rules of 2021, from VPP4Islands D2.8, section 2.
"""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from skerry_domain.errors import BadInputError
from skerry_domain.fields import FROM_DIGITS, FieldError, Model, Name
from skerry_domain.slots import DAY, HOUR, day_bounds, local_time, parse_zone
from skerry_domain.tariff import ClockTime, Currency

LARGEST_PRICE = 10**9

Price = Annotated[Decimal, Field(decimal_places=2, ge=-LARGEST_PRICE, le=LARGEST_PRICE)]
Count = Annotated[int, Field(ge=1, le=10**9)]


def to_tick(price_per_mwh: float) -> Decimal:
    """The nearest price that an order may name."""
    return from_cents(round(price_per_mwh * 100))


def from_cents(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def to_cents(price_per_mwh: Decimal) -> int:
    cents = price_per_mwh.scaleb(2)
    if not cents.is_finite() or abs(price_per_mwh) > LARGEST_PRICE:
        raise BadInputError(f"the price {price_per_mwh} is out of range")
    if cents != int(cents):
        raise BadInputError(f"the price {price_per_mwh} has more than two decimals")
    return int(cents)


class _Segment(Model):
    min_price_per_mwh: Price = Decimal(0)
    max_price_per_mwh: Price = Decimal(2000)
    max_lots: Count = 100_000

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min_price_per_mwh >= self.max_price_per_mwh:
            raise FieldError(("max_price_per_mwh",), "must be above min_price_per_mwh")
        return self

    @cached_property
    def limits_cents(self) -> tuple[int, int]:
        return to_cents(self.min_price_per_mwh), to_cents(self.max_price_per_mwh)


class DayAheadRules(_Segment):
    """Times are local, on the day before delivery."""

    days_ahead: Annotated[int, Field(ge=1, le=366)] = 6
    gate_closure: ClockTime = time(11, 30)
    confirmations: ClockTime = time(13)
    final_results: ClockTime = time(14)
    max_steps_per_side: Count = 32
    min_block_periods: Count = 3
    max_block_periods: Count = 24
    max_blocks: Count = 50
    max_family_size: Count = 6
    max_generations: Count = 3
    max_per_generation: Count = 3
    flexible_purchases: bool = False
    bilateral_closure: ClockTime = time(16)
    bilateral_days_ahead: Annotated[int, Field(ge=1, le=366)] = 60

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if not self.gate_closure <= self.confirmations <= self.final_results:
            cause = "must be from gate_closure to final_results"
            raise FieldError(("confirmations",), cause)
        if self.min_block_periods > self.max_block_periods:
            raise FieldError(("max_block_periods",), "must be at least min_block_periods")
        return self


class IntradayRules(_Segment):
    # Local, on the day before delivery.
    opens: ClockTime = time(18)
    closes_minutes_before: Annotated[int, Field(ge=0, le=360)] = 60


class Rules(Model):
    """One edition. It holds for delivery days from `valid_from` until the next edition."""

    valid_from: date = date.min
    period_minutes: Annotated[Literal[15, 60], FROM_DIGITS] = 60
    # In each period of a contract.
    lot_kwh: Annotated[Decimal, Field(gt=0, le=10**6, decimal_places=3)] = Decimal(100)
    day_ahead: DayAheadRules = DayAheadRules()
    intraday: IntradayRules = IntradayRules()

    @cached_property
    def period(self) -> timedelta:
        return timedelta(minutes=self.period_minutes)

    @cached_property
    def lot_kw(self) -> float:
        return float(self.lot_kwh) * (HOUR / self.period)


def _merged(earlier: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    return dict(earlier) | {
        key: _merged(earlier[key], value)
        if isinstance(value, Mapping) and isinstance(earlier.get(key), Mapping)
        else value
        for key, value in changes.items()
    }


def _carried_forward(editions: Any) -> Any:
    """An edition need only state what changes."""
    if not isinstance(editions, list | tuple):
        return editions
    full: list[Any] = []
    for edition in editions:
        follows = full and isinstance(edition, Mapping) and isinstance(full[-1], Mapping)
        full.append(_merged(full[-1], edition) if follows else edition)
    return full


class Market(Model):
    name: Name
    timezone: str
    currency: Currency
    editions: Annotated[tuple[Rules, ...], BeforeValidator(_carried_forward)]

    @model_validator(mode="after")
    def _is_dated(self) -> Self:
        try:
            parse_zone(self.timezone)
        except ValueError as error:
            raise FieldError(("timezone",), str(error)) from None
        if not self.editions:
            raise FieldError(("editions",), "needs at least one edition")
        for index in range(1, len(self.editions)):
            if self.editions[index].valid_from <= self.editions[index - 1].valid_from:
                raise FieldError(("editions", index, "valid_from"), "must be after the one before")
        return self

    @cached_property
    def zone(self) -> tzinfo:
        return parse_zone(self.timezone)

    def on(self, day: date) -> Rules:
        """The rules for a delivery day."""
        for rules in reversed(self.editions):
            if rules.valid_from <= day:
                return rules
        first = self.editions[0].valid_from
        raise BadInputError(f"the market {self.name} has no rules for {day}; they begin on {first}")

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def periods(self, day: date) -> list[datetime]:
        """The starts of a delivery day's periods."""
        (start, end), period = day_bounds(day, self.zone), self.on(day).period
        return [start + period * index for index in range((end - start) // period)]

    def on_the_eve(self, day: date, clock: time) -> datetime:
        return local_time(day - DAY, clock, self.zone)

    def gate_closure(self, day: date) -> datetime:
        """Day-ahead bids must arrive before this."""
        return self.on_the_eve(day, self.on(day).day_ahead.gate_closure)

    def intraday_window(self, start: datetime) -> tuple[datetime, datetime]:
        """When the contracts that begin at `start` open, and when they close."""
        day = self.day_of(start)
        rules = self.on(day).intraday
        closes = start - timedelta(minutes=rules.closes_minutes_before)
        return self.on_the_eve(day, rules.opens), closes


def _caps(valid_from: str, day_ahead: int, intraday: int) -> dict[str, Any]:
    return {
        "valid_from": valid_from,
        "day_ahead": {"max_price_per_mwh": day_ahead},
        "intraday": {"max_price_per_mwh": intraday},
    }


_TURKIYE = {"timezone": "Europe/Istanbul", "currency": "TRY"}
_SHIPPED: list[dict[str, Any]] = [
    {"name": "turkiye-2021", **_TURKIYE, "editions": [{}]},
    {
        "name": "turkiye",
        **_TURKIYE,
        # The caps are those that the eptr2 library lists, not the regulator's own.
        "editions": [
            _caps("2024-06-01", 3000, 3090),
            _caps("2025-04-05", 3400, 3502),
            _caps("2026-04-04", 4500, 4635),
        ],
    },
    {
        "name": "europe-15min",
        "timezone": "Europe/Brussels",
        "currency": "EUR",
        "editions": [
            {
                "period_minutes": 15,
                # 0.1 MW for a quarter-hour.
                "lot_kwh": 25,
                "day_ahead": {
                    "min_price_per_mwh": -500,
                    "max_price_per_mwh": 4000,
                    "gate_closure": "12:00",
                    "confirmations": "13:00",
                    "final_results": "13:00",
                    "max_steps_per_side": 100,
                    "min_block_periods": 1,
                    "max_block_periods": 100,
                    "flexible_purchases": True,
                },
                "intraday": {
                    "min_price_per_mwh": -9999,
                    "max_price_per_mwh": 9999,
                    "opens": "15:00",
                },
            }
        ],
    },
]
MARKETS = {given["name"]: Market.model_validate(given) for given in _SHIPPED}


def _by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given not in MARKETS:
        raise ValueError(f"must be {', '.join(MARKETS)} or a market's rules, not {given[:60]!r}")
    return MARKETS[given]


NamedMarket = Annotated[Market, BeforeValidator(_by_name)]
