"""What the price clients have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, tzinfo
from typing import ClassVar, NamedTuple

from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import DAY, SLOT, day_bounds, floor_time, slot_starts, stamp
from skerry_market_gateway.price_sources.failures import BadReplyError

# Per MWh, by the start of the quarter-hour. What is unpublished has no entry.
Published = dict[datetime, float]


class Span(NamedTuple):
    """Days on the market's clock, with both ends included."""

    first: date
    last: date

    def days(self) -> list[date]:
        return [self.first + DAY * index for index in range((self.last - self.first).days + 1)]

    def bounds(self, zone: tzinfo) -> tuple[datetime, datetime]:
        return day_bounds(self.first, zone)[0], day_bounds(self.last, zone)[1]

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


def spans_of(days: Iterable[date], longest: int) -> list[Span]:
    spans: list[Span] = []
    for day in sorted(days):
        if spans and spans[-1].last + DAY == day and (day - spans[-1].first).days < longest:
            spans[-1] = Span(spans[-1].first, day)
        else:
            spans.append(Span(day, day))
    return spans


class Interval(NamedTuple):
    start: datetime
    length: timedelta
    price_per_mwh: float  # NaN if unpublished


class PriceSource(ABC):
    name: ClassVar[str]
    timezone: ClassVar[tzinfo]
    # When the next day's prices can first be expected.
    publishes_at: ClassVar[time]
    longest_span_days: ClassVar[int]

    @abstractmethod
    def _intervals(self, market: PriceMarket, span: Span) -> Iterable[Interval]:
        """They may reach outside the span."""

    def fetch(self, market: PriceMarket, span: Span) -> Published:
        first, end = span.bounds(self.timezone)
        published: Published = {}
        for start, length, price in self._intervals(market, span):
            if math.isnan(price) or start >= end or start + length <= first:
                continue
            if length % SLOT or start != floor_time(start):
                raise BadReplyError(
                    f"{self.name}'s price for {stamp(start)} is not for whole quarter-hours"
                )
            for slot in slot_starts(max(start, first), min(start + length, end)):
                if published.setdefault(slot, price) != price:
                    raise BadReplyError(f"{self.name} gave two prices for {stamp(slot)}")
        return published

    def is_whole(self, day: date, starts: Published | set[datetime]) -> bool:
        return all(slot in starts for slot in slot_starts(*day_bounds(day, self.timezone)))

    def today(self, now: datetime) -> date:
        return now.astimezone(self.timezone).date()

    def last_expected_day(self, now: datetime) -> date:
        return self.today(now) + DAY * (now.astimezone(self.timezone).time() >= self.publishes_at)
