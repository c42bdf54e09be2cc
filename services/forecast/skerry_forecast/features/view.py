"""All that a forecast may see, and the form in which features reach a model."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_forecast.almanac import Dates
from skerry_forecast.panel import mean_of_known
from skerry_forecast.weather import Weather

LOOKBACK_DAYS = 28
# Weather is read this far past the horizon, because fronts come early or late.
WEATHER_MARGIN_HOURS = 6
TINY = 1e-3


@dataclass(frozen=True, eq=False)
class View:
    """Dates and weather run from the start of `past` to beyond the horizon."""

    past: Floats  # [series, steps], whole days up to the forecast's start
    capacity: Floats  # [series, 1]
    names: list[str]
    leads: int
    dates: Dates
    weather: Weather | None

    @cached_property
    def per_day(self) -> int:
        return int(self.past.shape[1]) // LOOKBACK_DAYS

    @property
    def per_hour(self) -> int:
        return self.per_day // 24

    @cached_property
    def lead(self) -> Ints:
        return np.arange(self.leads)

    @cached_property
    def phase(self) -> Ints:
        """Where each lead falls in a day of the past."""
        return self.lead % self.per_day

    @cached_property
    def known_share(self) -> Floats:
        share: Floats = 1 - np.isnan(self.past).mean(axis=1, keepdims=True)
        return share

    def ahead(self, values: Floats, hours: int = 0) -> Floats:
        """The part of a date or of the weather that falls on the horizon, moved by some hours."""
        first = self.past.shape[1] + hours * self.per_hour
        return values[..., first : first + self.leads]

    def behind(self, values: Floats) -> Floats:
        """The part that falls on the past: [..., days, steps of a day]."""
        return values[..., : self.past.shape[1]].reshape(*values.shape[:-1], -1, self.per_day)

    def around(self, values: Floats, before: int, after: int) -> Floats:
        """The mean over some hours on either side of each lead."""
        hours = range(-before, after + 1)
        return mean_of_known(np.array([self.ahead(values, hour) for hour in hours]), axis=0)

    def latest(self, values: Floats, hours: int) -> Floats:
        """The mean over the last hours before the forecast: [series, 1]."""
        end = self.past.shape[1]
        return mean_of_known(values[:, end - hours * self.per_hour : end], axis=1)[:, None]

    def filled_days(self, size: Floats, unseen: Floats | None) -> Floats:
        """The past as [series, days, steps of a day], with each gap filled by the usual value.

        A new series takes the past of the others, in proportion to its size. A time of day that
        no series has seen takes `unseen`, or else the series' mean.
        """
        past = self.past
        if (self.known_share == 1).all():
            return self.behind(past)
        if (is_new := self.known_share == 0).any():
            past = np.where(is_new, mean_of_known(past / size, axis=0) * size, past)
        days = self.behind(past)
        usual = mean_of_known(days, axis=1)
        if unseen is None:
            unseen = mean_of_known(usual, axis=1)[:, None]
        else:
            peers = mean_of_known(usual / size, axis=0) * size
            unseen = np.where(np.isnan(peers), unseen, peers)
        usual = np.where(np.isnan(usual), unseen, usual)
        return np.where(np.isnan(days), usual[:, None], days)

    def rated(self) -> Floats:
        """The capacity, or else the most that was seen: [series, 1]."""
        if not np.isnan(self.capacity).any():
            return self.capacity
        seen = np.fmax.reduce(self.past, axis=1, keepdims=True)
        rated = np.where(np.isnan(self.capacity), seen, self.capacity)
        typical = np.nan_to_num(mean_of_known(rated, axis=0))
        return np.maximum(np.where(np.isnan(rated), typical, rated), TINY)

    def clock(self) -> dict[str, Floats]:
        return {"lead": self.lead / self.per_hour, "hour": self.ahead(self.dates.hour)}


@dataclass(frozen=True, eq=False)
class Description:
    """A model predicts (value - offset) / scale, so series of any size can share it.

    Every array broadcasts to [series, leads].
    """

    # Estimates of the value, in its own unit. A linear model weighs them.
    estimates: dict[str, Floats]
    # What else the trees may split on.
    conditions: dict[str, Floats]
    usual: Floats
    scale: Floats  # zero where the value is sure to be zero
    offset: Floats | float = 0
    lowest: Floats | float = 0
    highest: Floats | float = np.inf
    # Where the value has lately been its lowest so often that the band must reach down to it.
    may_be_lowest: Bools | bool = False
    # Where timing is unsure, each lead is averaged with those this far to either side.
    blur_steps: int = 0
    weather: dict[str, Floats] = field(default_factory=dict)
    # Of the series and leads, the share that has any weather.
    weather_share: float = 0

    @property
    def names(self) -> list[str]:
        return [*self.estimates, *self.conditions, *self.weather]

    @cached_property
    def active(self) -> Bools:
        return np.broadcast_to(self.scale > 0, self.usual.shape)

    def bounded(self, quantiles: Floats) -> Floats:
        inside = np.minimum(np.maximum(quantiles, self.lowest), self.highest)
        np.copyto(inside[0], self.lowest, where=self.may_be_lowest)
        return np.where(self.active, inside, 0)

    def matrix(self, names: list[str], chosen: Bools) -> Floats:
        """[chosen cells, names]. A feature that this description lacks is missing."""
        columns: NDArray[Any] = np.full((len(names), *chosen.shape), np.nan, dtype=np.float32)
        divisor = np.where(self.scale > 0, self.scale, 1)
        others = self.conditions | self.weather
        for column, name in zip(columns, names, strict=True):
            if name in self.estimates:
                column[...] = (self.estimates[name] - self.offset) / divisor
            elif name in others:
                column[...] = others[name]
        matrix: Floats = columns.reshape(len(names), -1).T[chosen.ravel()]
        return matrix


@cache
def _triangle(size: int, reach: int) -> Floats:
    apart = np.abs(np.arange(size) - np.arange(size)[:, None])
    weights = np.maximum(reach + 1 - np.minimum(apart, size - apart), 0)
    shares: Floats = weights / weights.sum(axis=0)
    return shares


def smoothed(profile: Floats, reach: int) -> Floats:
    """A triangular mean over the neighbouring times of day."""
    return profile @ _triangle(profile.shape[-1], reach)


def fading_mean(days: Floats, half_life: float, likeness: Floats | float = 1) -> Floats:
    """The mean over days, in which older days and less alike ones count less."""
    weights = 0.5 ** (np.arange(days.shape[1])[::-1, None] / half_life) * likeness
    mean: Floats = np.einsum("sdt,dt->st", days, weights / weights.sum(axis=0))
    return mean


def ratio(seen: Floats, expected: Floats) -> Floats:
    return seen / np.where(expected > 0, expected, np.nan)
