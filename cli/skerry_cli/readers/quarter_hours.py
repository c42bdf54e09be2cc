"""Puts series of any interval on one grid of quarter-hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from skerry_cli.readers.limits import MAX_QUARTER_HOURS
from skerry_cli.readers.series import Series, iso
from skerry_domain.arrays import Bools, Floats
from skerry_domain.errors import BadInputError

QUARTER_HOUR = 900


@dataclass(frozen=True)
class Grid:
    start: int
    size: int

    @classmethod
    def covering(cls, series: Sequence[Series], path: Path) -> "Grid":
        start = min(int(one.starts[0]) for one in series) // QUARTER_HOUR * QUARTER_HOUR
        end = max(int(one.ends[-1]) for one in series)
        size = -((start - end) // QUARTER_HOUR)
        if size * len(series) > MAX_QUARTER_HOURS:
            raise BadInputError(
                f"{path}: {len(series)} series from {iso(start)} to {iso(end)} pass the limit of "
                f"{MAX_QUARTER_HOURS:,} quarter-hours; split the file"
            )
        return cls(start, size)

    def total(self, series: Series) -> Floats:
        """Energy in each quarter-hour; NaN unless values cover all of it."""
        return self._integrate(series, series.values, series.ends - series.starts)

    def mean(self, series: Series) -> Floats:
        """The time-weighted mean in each quarter-hour; NaN unless values cover all of it."""
        return self._integrate(series, series.values, np.full(len(series.values), QUARTER_HOUR))

    def total_of_registers(self, parts: Sequence[Series]) -> Floats:
        """A register adds nothing before it was fitted or after it was removed."""
        outside = np.array([self._outside(part) for part in parts])
        total = np.where(outside, 0.0, [self.total(part) for part in parts]).sum(axis=0)
        return np.where(outside.all(axis=0), np.nan, total)

    def _outside(self, series: Series) -> Bools:
        starts = self.start + QUARTER_HOUR * np.arange(self.size)
        before: Bools = starts + QUARTER_HOUR <= series.starts[0]
        after: Bools = starts >= series.ends[-1]
        return before | after

    def _integrate(self, series: Series, values: Floats, per_seconds: np.ndarray) -> Floats:
        starts, ends = series.starts - self.start, series.ends - self.start
        first = starts // QUARTER_HOUR
        pieces = (ends - 1) // QUARTER_HOUR - first + 1
        owner = np.repeat(np.arange(len(starts)), pieces)
        slot = first[owner] + np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
        seconds = np.minimum(ends[owner], (slot + 1) * QUARTER_HOUR) - np.maximum(
            starts[owner], slot * QUARTER_HOUR
        )
        sums = np.bincount(slot, values[owner] * (seconds / per_seconds[owner]), self.size)
        return np.where(np.bincount(slot, seconds, self.size) == QUARTER_HOUR, sums, np.nan)
