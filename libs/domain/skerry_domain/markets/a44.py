"""ENTSO-E's A44 price documents, which may mix markets, auctions, zones and resolutions."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from skerry_domain.markets.bidding_zones import QUARTER_HOURS_SINCE, zone_name
from skerry_domain.xml_tree import Element

_MAX_INTERVALS = 2_000_000  # curve A03 lets a few bytes stand for many values
_YEARS = range(1970, 2101)
_DAY_AHEAD = "day-ahead"
_MARKETS = {"": _DAY_AHEAD, "A01": _DAY_AHEAD, "A07": "intraday"}


@dataclass(frozen=True)
class Period:
    """Prices of one auction, at one resolution. Times are in seconds since 1970."""

    auction: str
    is_main: bool  # the day-ahead auction that sets the zone's price
    zone: str
    currency: str
    measure: str
    unit_line: int
    start: int
    length: int
    prices: tuple[float, ...]  # NaN where unpublished
    lines: tuple[int, ...]

    @property
    def starts(self) -> range:
        return range(self.start, self.start + self.length * len(self.prices), self.length)


def read_periods(pages: Iterable[Element[Any]]) -> list[Period]:
    """Of one document, or of the pages of one reply."""
    auctions: dict[tuple[object, ...], list[Period]] = defaultdict(list)
    room = _MAX_INTERVALS
    for page in pages:
        if (kind := page.need("type")).text.strip() != "A44":
            raise page.error(f"an ENTSO-E document of type {kind.quoted}; prices are type A44")
        for series in page.all("TimeSeries"):
            for element in series.all("Period"):
                one = _period(series, element, room)
                room -= len(one.prices)
                auctions[one.auction, one.zone, one.currency, _is_hourly_era(one)].append(one)
    return [period for periods in auctions.values() for period in _told_apart(periods)]


def _period(series: Element[Any], period: Element[Any], room: int) -> Period:
    currency, measure = series.need("currency_Unit.name"), series.need("price_Measure_Unit.name")
    contract = series.text_of("contract_MarketAgreement.type")
    auction = _MARKETS.get(contract, f"contract {contract}")
    sequence = series.text_of("classificationSequence_AttributeInstanceComponent.position")
    if sequence not in ("", "1"):
        auction += f" sequence {sequence}"
    start, end = _instant(period.need("start")), _instant(period.need("end"))
    resolution = period.need("resolution")
    found = re.fullmatch(r"PT(\d{1,4})([MH])", resolution.text.strip().upper())
    length = int(found[1]) * {"M": 60, "H": 3600}[found[2]] if found else 0
    if not length or end <= start or (end - start) % length:
        raise resolution.error(f"{resolution.quoted} does not divide the period")
    if (count := (end - start) // length) > room:
        raise period.error(f"the document passes the limit of {_MAX_INTERVALS:,} prices")
    return Period(
        auction,
        auction == _DAY_AHEAD,
        zone_name(series.text_of("in_Domain.mRID")),
        currency.text.strip(),
        measure.text.strip(),
        currency.line,
        start,
        length,
        *_prices(period, count, repeats_omitted=series.text_of("curveType") == "A03"),
    )


def _prices(
    period: Element[Any], count: int, *, repeats_omitted: bool
) -> tuple[tuple[float, ...], tuple[int, ...]]:
    points: dict[float, Element[Any]] = {}
    for point in period.all("Point"):
        position = point.need("position").number()
        if position in points or not (position.is_integer() and 1 <= position <= count):
            raise point.error(f"position {position:g} is repeated, or outside 1 to {count}")
        points[position] = point.need("price.amount")
    prices, lines, price, line = [], [], math.nan, period.line
    for position in range(1, count + 1):
        if amount := points.get(position):
            price, line = amount.number(), amount.line
        elif not repeats_omitted:
            price = math.nan
        prices.append(price)
        lines.append(line)
    return tuple(prices), tuple(lines)


def _is_hourly_era(period: Period) -> bool:
    return period.start < QUARTER_HOURS_SINCE.timestamp()


def _told_apart(periods: list[Period]) -> list[Period]:
    """Resolutions that follow each other are one auction; those that overlap are two."""
    reached: dict[int, int] = {}
    for period in sorted(periods, key=lambda one: one.start):
        if any(period.start < end for other, end in reached.items() if other != period.length):
            coupled = (max if _is_hourly_era(period) else min)(one.length for one in periods)
            return [
                replace(
                    one,
                    auction=f"{one.auction} {one.length // 60} min",
                    is_main=one.is_main and one.length == coupled,
                )
                for one in periods
            ]
        reached[period.length] = max(period.starts.stop, reached.get(period.length, 0))
    return periods


def _instant(element: Element[Any]) -> int:
    try:
        instant = datetime.fromisoformat(element.text.strip())
        if instant.tzinfo and instant.year in _YEARS:
            return int(instant.timestamp())
    except ValueError:
        pass
    raise element.error(f"{element.quoted} is not a time such as 2024-01-31T23:00Z")
