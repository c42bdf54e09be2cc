"""What every reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

from skerry_domain.arrays import Floats, Ints

Qualities = NDArray[np.uint8]


class Kind(StrEnum):
    IMPORT = "import"
    EXPORT = "export"
    LOAD = "load"
    PV = "pv"
    NET = "net"  # import less export
    PRICE = "price"
    OTHER = "other"

    @property
    def is_energy(self) -> bool:
        return self not in (Kind.PRICE, Kind.OTHER)


class Quality(IntEnum):
    MEASURED = 0
    ESTIMATED = 1
    MISSING = 2
    UNKNOWN = 3  # the file has a mark that the reader does not know


@dataclass(frozen=True, eq=False)
class Series:
    """Values over intervals that are sorted and never overlap. Gaps have no entry.

    Energy kinds are in kWh per interval and prices are per MWh, whatever the file used.
    `Kind.OTHER` keeps the file's own numbers and unit.
    """

    name: str
    kind: Kind
    unit: str | None
    starts: Ints  # seconds since 1970, UTC
    ends: Ints
    values: Floats  # NaN where the file has the interval but no value
    site: str | None = None
    zone: str | None = None  # bidding zone or region
    currency: str | None = None
    quality: Qualities | None = None
    additive: bool = False  # one of several registers that add up to the site's total
    secondary: bool = False  # a price that the layout gives beside its main one

    @property
    def label(self) -> str:
        place = self.site or self.zone
        return f"{place} {self.name}" if place and place not in self.name else self.name

    @property
    def interval_minutes(self) -> float:
        """The most common length of an interval."""
        return commonest(self.ends - self.starts) / 60


@dataclass(frozen=True)
class Contents:
    layout: str
    series: tuple[Series, ...]
    timezone: tzinfo | None = None  # None unless the file, its layout or a flag gives local time
    notes: tuple[str, ...] = ()


def commonest(numbers: Ints) -> int:
    """The most frequent number; the smallest of them if several tie."""
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()])


def moment(seconds: int | np.integer) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(seconds))


def iso(seconds: int | np.integer) -> str:
    return f"{moment(seconds):%Y-%m-%dT%H:%M:%SZ}"


def some_of(names: Sequence[str], most: int = 8) -> str:
    listed = ", ".join(map(repr, names[:most]))
    return listed if len(names) <= most else f"{listed} and {len(names) - most} more"


def list_labels(series: Sequence[Series]) -> str:
    return some_of([one.label for one in series])
