"""Series of one quantity on a common grid of steps, which are counted from 1970."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal, Self, get_args

import numpy as np

from skerry_domain.arrays import Floats, Ints, window
from skerry_domain.slots import DAY, EPOCH

Quantity = Literal["load", "pv", "wind", "price"]
QUANTITIES: tuple[Quantity, ...] = get_args(Quantity)
Level = Literal["site", "pool", "market"]
QUANTILES = (0.1, 0.5, 0.9)


@dataclass(frozen=True, eq=False)
class Panel:
    quantity: Quantity
    level: Level
    names: list[str]
    step: timedelta
    first: int
    values: Floats  # [series, steps]: kW, or a price per MWh. NaN where missing.
    capacity: Floats  # [series]: kW, or for load the number of sites. NaN if unknown.
    # For each series, the sites whose weather it stands in.
    places: list[tuple[str, ...]]

    @property
    def end(self) -> int:
        return self.first + int(self.values.shape[1])

    @property
    def steps_per_day(self) -> int:
        return DAY // self.step

    def index(self, moment: datetime) -> int:
        return (moment - EPOCH) // self.step

    def moment(self, index: int) -> datetime:
        return EPOCH + self.step * index

    def span(self, first: int, count: int) -> Floats:
        return window(self.values, first - self.first, count)

    def between(self, first: int, end: int) -> Self:
        first = max(first, self.first)
        values = self.values[:, first - self.first : max(end - self.first, 0)]
        return replace(self, first=first, values=values)

    def known_steps(self) -> Ints:
        return self.first + np.flatnonzero(~np.isnan(self.values).all(axis=0))

    def rows(self, rows: Ints) -> Self:
        return replace(
            self,
            names=[self.names[row] for row in rows],
            values=self.values[rows],
            capacity=self.capacity[rows],
            places=[self.places[row] for row in rows],
        )


def mean_of_known(values: Floats, axis: int) -> Floats:
    """NaN where nothing is known, without NumPy's warning."""
    missing = np.isnan(values)
    if not missing.any():
        whole: Floats = values.sum(axis=axis) / values.shape[axis]
        return whole
    count = values.shape[axis] - missing.sum(axis=axis)
    mean: Floats = np.where(missing, 0, values).sum(axis=axis) / np.where(count, count, np.nan)
    return mean
