"""ENTSO-E's A44 price documents. Each auction, zone and currency is a series of its own."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.context import Context, quote
from skerry_cli.readers.formats.recording import Recording, as_flagged
from skerry_cli.readers.formats.trees import Element
from skerry_cli.readers.limits import FIRST_YEAR, LAST_YEAR
from skerry_cli.readers.series import Kind
from skerry_cli.readers.table.stamps import parse_length
from skerry_cli.readers.units import Dimension, only_unit

_MAX_INTERVALS = 2_000_000  # curve A03 lets a few bytes stand for many values
_MARKETS = {"": "day-ahead", "A01": "day-ahead", "A07": "intraday"}
# The zones whose codes do not spell their names.
_ZONES = {
    "82H": "DE-LU",
    "39I": "EE",
    "48H": "NO5",
    "44P": "SE1",
    "45N": "SE2",
    "46L": "SE3",
    "47J": "SE4",
}


def read_entsoe_xml(document: Element, context: Context) -> Part:
    if document.tag.startswith("Acknowledgement"):
        raise document.error(f"ENTSO-E sent no data: {quote(document.text_of('text'))}")
    if (type_ := document.text_of("type")) != "A44":
        raise document.error(f"an ENTSO-E document of type {quote(type_)}; prices are type A44")
    auctions: dict[tuple[object, ...], list[Channel]] = defaultdict(list)
    room = _MAX_INTERVALS
    for series in document.all("TimeSeries"):
        for period in series.all("Period"):
            channel = _channel(series, period, room)
            room -= len(channel.values)
            auctions[channel.name, channel.zone, channel.unit].append(channel)
    channels = [channel for periods in auctions.values() for channel in _told_apart(periods)]
    return Part("ENTSO-E A44", as_flagged(channels, context))


def _channel(series: Element, period: Element, room: int) -> Channel:
    currency, measure = series.need("currency_Unit.name"), series.need("price_Measure_Unit.name")
    symbol = f"{currency.text.strip()}/{measure.text.strip()}"
    unit = only_unit(symbol)
    if unit is None or unit.dimension is not Dimension.PRICE:
        raise currency.error(f"{quote(symbol)} is not a known unit of price")
    contract = series.text_of("contract_MarketAgreement.type")
    name = _MARKETS.get(contract, f"contract {contract}")
    sequence = series.text_of("classificationSequence_AttributeInstanceComponent.position")
    if sequence not in ("", "1"):
        name += f" sequence {sequence}"
    recording = _prices(period, series.text_of("curveType") == "A03", room)
    return replace(
        recording.channel(name, Kind.PRICE, unit, series.origin),
        zone=_zone_name(series.text_of("in_Domain.mRID")),
        secondary=name != "day-ahead",
    )


def _prices(period: Element, repeats_omitted: bool, room: int) -> Recording:
    start, end = _instant(period.need("start")), _instant(period.need("end"))
    resolution = period.need("resolution")
    length = parse_length(resolution.text.strip())
    if not length or end <= start or (end - start) % length:
        raise resolution.error(f"{quote(resolution.text)} does not divide the period")
    count = (end - start) // length
    if count > room:
        raise period.error(f"the document passes the limit of {_MAX_INTERVALS:,} prices")
    points: dict[float, Element] = {}
    for point in period.all("Point"):
        position = point.need("position").number()
        if position in points or not (position.is_integer() and 1 <= position <= count):
            raise point.error(f"position {position:g} is repeated, or outside 1 to {count}")
        points[position] = point.need("price.amount")
    recording, price, line = Recording(), math.nan, period.line
    for index in range(count):
        if amount := points.get(index + 1):
            price, line = amount.number(), amount.line
        elif not repeats_omitted:
            price = math.nan
        recording.add(line, start + index * length, length, price)
    return recording


def _told_apart(periods: list[Channel]) -> list[Channel]:
    """Resolutions that follow each other are one auction; those that overlap are two."""
    lengths = [int(one.ends[0] - one.starts[0]) for one in periods]
    reached: dict[int, int] = {}
    for start, end, length in sorted(
        (int(one.starts[0]), int(one.ends[-1]), length)
        for one, length in zip(periods, lengths, strict=True)
    ):
        if any(start < until for other, until in reached.items() if other != length):
            # While hourly and finer auctions ran side by side, the hourly one was the coupled one.
            return [
                replace(
                    one,
                    name=f"{one.name} {seconds // 60} min",
                    secondary=one.secondary or seconds < max(lengths),
                )
                for one, seconds in zip(periods, lengths, strict=True)
            ]
        reached[length] = max(end, reached.get(length, end))
    return periods


def _instant(element: Element) -> int:
    try:
        instant = datetime.fromisoformat(element.text.strip())
        if instant.tzinfo and FIRST_YEAR <= instant.year <= LAST_YEAR:
            return int(instant.timestamp())
    except ValueError:
        pass
    raise element.error(f"{quote(element.text)} is not a time such as 2024-01-31T23:00Z")


def _zone_name(code: str) -> str | None:
    if code.startswith("10Y1001A1001A"):
        return _ZONES.get(code[-3:], code)
    if numbered := re.match(r"10Y(NO|DK)-(\d)-", code):
        return numbered[1] + numbered[2]
    country = re.match(r"10Y(AT|BE|CH|CZ|ES|FI|FR|GB|GR|HR|HU|LT|LV|NL|PL|PT|RO|SI|SK)-", code)
    return country[1] if country else code or None
