"""Writes a known profile in any layout, so that expected values never come from the reader."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

PROFILE = (0.25, 0.75, 0.5, 0.125, 1.375)
PLAIN_DAY = "2024-03-14"
SHORT_DAY = "2024-03-31"
LONG_DAY = "2024-10-27"


@dataclass(frozen=True)
class Slot:
    number: int
    start: datetime
    end: datetime
    kwh: float
    counter: float

    @property
    def comma(self):
        return str(self.kwh).replace(".", ",")

    @property
    def wh(self):
        return round(self.kwh * 1000)

    @property
    def kw(self):
        return self.kwh * 3600 / (self.end.timestamp() - self.start.timestamp())

    @property
    def utc(self):
        return self.start.astimezone(UTC)

    @property
    def iso(self):
        return self.start.isoformat()

    @property
    def epoch(self):
        return int(self.start.timestamp())


def slots(day=PLAIN_DAY, minutes=15, zone="Europe/Vienna", days=1):
    """Whole local days, which have 23 or 25 hours when clocks change."""
    zone, step = ZoneInfo(zone), timedelta(minutes=minutes)
    midnight = datetime.fromisoformat(day).replace(tzinfo=zone)
    start, end = midnight.astimezone(UTC), (midnight + timedelta(days=days)).astimezone(UTC)
    made, counter = [], 12_000.0
    while start < end:
        kwh = PROFILE[len(made) % len(PROFILE)]
        edges = start.astimezone(zone), (start + step).astimezone(zone)
        made.append(Slot(len(made) + 1, *edges, kwh, counter))
        start, counter = start + step, counter + kwh
    return made


def table(header, row, made):
    """`row` is a format string over `s`, the slot."""
    return "\n".join([*filter(None, [header]), *(row.format(s=slot) for slot in made)]) + "\n"


def assert_holds(series, made, factor=1):
    assert series.starts.tolist() == [slot.epoch for slot in made]
    assert series.ends.tolist() == [int(slot.end.timestamp()) for slot in made]
    np.testing.assert_allclose(series.values, [slot.kwh * factor for slot in made])


def of_kind(contents, kind):
    (series,) = (one for one in contents.series if one.kind == kind)
    return series


def seconds(text):
    return int(datetime.fromisoformat(text).timestamp())
