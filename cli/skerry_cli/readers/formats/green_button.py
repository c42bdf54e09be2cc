"""Green Button (ESPI): an Atom feed whose links tie blocks of readings to their type and site."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo

from skerry_cli.readers.channels import Channel, Part
from skerry_cli.readers.clock import DAY, HOUR, wall_of
from skerry_cli.readers.context import Context
from skerry_cli.readers.formats.recording import Recording, as_flagged
from skerry_cli.readers.formats.trees import Element
from skerry_cli.readers.limits import LAST_YEAR
from skerry_cli.readers.series import Kind, Quality
from skerry_cli.readers.units import Dimension, Unit

_FLOWS = {"1": Kind.IMPORT, "19": Kind.EXPORT, "4": Kind.NET}
_UNITS = {"72": (Dimension.ENERGY, "Wh"), "38": (Dimension.POWER, "W")}
_ELECTRICITY = ("", "0", "1", "2")
_COUNTERS = ("1", "2", "3", "9")
_QUALITIES = {
    **dict.fromkeys(("", "0", "14", "17", "18", "19"), Quality.MEASURED),
    **dict.fromkeys(("7", "8", "9", "11", "12", "15"), Quality.ESTIMATED),
}


@dataclass(frozen=True, eq=False)
class _Entry:
    element: Element

    def links(self, *relations: str) -> list[str]:
        return [
            link.attributes.get("href", "").rstrip("/")
            for link in self.element.all("link")
            if link.attributes.get("rel") in relations
        ]

    def leads_to(self, other: "_Entry") -> bool:
        theirs = other.links("self", "up")
        beneath = tuple(f"{link}/" for link in self.links("self"))
        related = self.links("related")
        return any(link in related or link.startswith(beneath) for link in theirs)


def read_green_button(feed: Element, context: Context) -> Part:
    entries = [_Entry(element) for element in feed.all("entry")]
    points, meters, types, blocks = (
        [entry for entry in entries if entry.element.first(tag)]
        for tag in ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock")
    )
    channels = []
    for block in blocks:
        meter = _one([m for m in meters if m.leads_to(block)], meters)
        type_ = _one([t for t in types if meter and meter.leads_to(t)], types)
        point = _one([p for p in points if meter and p.leads_to(meter)], points)
        if type_ is None or (point is None and points):
            raise block.element.error("no links tie this block to one ReadingType and UsagePoint")
        channel = _channel(block.element, type_.element.need("ReadingType"), point, context)
        channels.append(replace(channel, site=_site_name(point, points)))
    return Part("Green Button", as_flagged(channels, context), _standard_time(feed))


def _one(linked: list[_Entry], every: list[_Entry]) -> _Entry | None:
    choices = linked or every
    return choices[0] if len(choices) == 1 else None


def _site_name(point: _Entry | None, points: list[_Entry]) -> str | None:
    if point is None:
        return None
    title = point.element.text_of("title")
    if sum(other.element.text_of("title") == title for other in points) == 1:
        return title or None
    return f"{title} {points.index(point) + 1}".strip()


def _channel(block: Element, type_: Element, point: _Entry | None, context: Context) -> Channel:
    recording = Recording()
    for reading in block.all("IntervalReading"):
        period = reading.need("timePeriod")
        start = int(period.need("start").number())
        length = int((period.first("duration") or type_.need("intervalLength")).number())
        if not (0 <= start <= (wall_of(LAST_YEAR, 12, 31) or 0) and 0 < length <= 366 * DAY):
            raise period.error(f"{length} seconds from {start} is not a possible interval")
        value = reading.need("value").number() if reading.text_of("value") else math.nan
        quality = _QUALITIES.get(reading.text_of("quality"), Quality.UNKNOWN)
        recording.add(reading.line, start, length, value, quality)

    unit, flow = _unit(type_), type_.text_of("flowDirection")
    service = point.element.text_of("kind") if point else ""
    kind = Kind.OTHER
    if unit.is_metered and type_.text_of("commodity") in _ELECTRICITY and service in ("", "0"):
        if flow in ("", "0"):
            context.note(
                f"No flow direction is given, so import is taken; see {context.flag('kind')}."
            )
        kind = Kind.IMPORT if flow in ("", "0") else _FLOWS.get(flow, Kind.OTHER)
    name = f"{kind} {unit.symbol}"
    if type_.text_of("intervalLength") == str(DAY):
        name = f"daily {name}"  # feeds often repeat the intervals as daily totals
    accumulates = type_.text_of("accumulationBehaviour") in _COUNTERS
    style = context.hints.values or ("counter" if accumulates else "interval")
    is_counter = style == "counter" and kind.is_energy and unit.dimension is Dimension.ENERGY
    return replace(recording.channel(name, kind, unit, block.origin), is_counter=is_counter)


def _unit(type_: Element) -> Unit:
    code = type_.need("uom").text.strip()
    exponent = type_.first("powerOfTenMultiplier")
    power = int(exponent.number()) if exponent else 0
    if abs(power) > 12:
        raise type_.error(f"10 to the power {power} is not a possible multiplier")
    dimension, symbol = _UNITS.get(code, (Dimension.OTHER, f"uom {code}"))
    return Unit(dimension, f"{symbol} x 10^{power}" if power else symbol, 10.0 ** (power - 3))


def _standard_time(feed: Element) -> tzinfo | None:
    offset = feed.first("tzOffset")
    if offset is None or not offset.text.strip() or abs(offset.number()) > 14 * HOUR:
        return None
    return timezone(timedelta(seconds=offset.number()))
