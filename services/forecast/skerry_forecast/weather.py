"""Weather forecasts, kept with the time at which each became available."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import EPOCH, HOUR
from skerry_forecast.panel import mean_of_known

# The place of weather that holds for every site without its own.
EVERYWHERE = ""


class Weather(NamedTuple):
    """Each is [series, steps], or [1, steps] if all series share it. NaN where missing."""

    temperature_c: Floats
    irradiance_w_per_m2: Floats
    cloud_cover_percent: Floats
    humidity_percent: Floats
    precipitation_mm: Floats
    wind_speed_10m_m_per_s: Floats
    wind_speed_100m_m_per_s: Floats
    wind_direction_degrees: Floats


VARIABLES = Weather._fields
OPEN_METEO_NAMES = (
    "temperature_2m",
    "shortwave_radiation",
    "cloud_cover",
    "relative_humidity_2m",
    "precipitation",
    "wind_speed_10m",
    "wind_speed_100m",
    "wind_direction_100m",
)
# Wide enough for any real weather, and narrow enough to catch kelvins and joules.
RANGES = dict(
    zip(
        VARIABLES,
        [(-90, 65), (0, 1600), (0, 100), (0, 105), (0, 500), (0, 120), (0, 120), (0, 360)],
        strict=True,
    )
)
_DIRECTION = VARIABLES.index("wind_direction_degrees")


class _Rows(NamedTuple):
    """In order of hour, and then of the second at which the row became available."""

    hours: Ints
    available: Floats
    values: Floats  # [variables, rows]


class WeatherArchive:
    def __init__(self) -> None:
        self._places: dict[str, _Rows] = {}

    def __bool__(self) -> bool:
        return bool(self._places)

    def copy(self) -> "WeatherArchive":
        """Cheap, as rows are replaced and never changed."""
        copy = WeatherArchive()
        copy._places = dict(self._places)
        return copy

    def add(self, place: str, hours: Ints, available_seconds: Floats, values: Floats) -> None:
        """Hours and seconds count from 1970, and `values` is [variables, rows]."""
        rows = _Rows(hours, available_seconds, values)
        if known := self._places.get(place):
            rows = _Rows(*(np.concatenate(pair, axis=-1) for pair in zip(known, rows, strict=True)))
        order = np.lexsort((rows.available, rows.hours))
        self._places[place] = _Rows(rows.hours[order], rows.available[order], rows.values[:, order])

    def forget_before(self, moment: datetime) -> None:
        for place, (hours, available, values) in self._places.items():
            cut = np.searchsorted(hours, (moment - EPOCH) // HOUR)
            self._places[place] = _Rows(hours[cut:], available[cut:], values[:, cut:])

    def as_of(
        self,
        moment: datetime,
        places: Sequence[tuple[str, ...]],
        step: timedelta,
        first: int,
        count: int,
    ) -> Weather:
        """The newest values that were available at `moment`. Several places give their mean."""
        per_hour = HOUR // step
        hours = np.arange(first, first + count) // per_hour
        span = int(hours[0]), int(hours[-1]) + 1, moment.timestamp()
        shared = self._newest(EVERYWHERE, *span)
        if self._places.keys() <= {EVERYWHERE}:
            return Weather(*shared[:, None, hours - hours[0]])
        own = {}
        for site in {site for sites in places for site in sites} & self._places.keys():
            newest = self._newest(site, *span)
            own[site] = np.where(np.isnan(newest), shared, newest)
        means = [
            mean_of_weather([own.get(site, shared) for site in sites] or [shared])
            for sites in places
        ]
        return Weather(*np.stack(means, axis=1)[:, :, hours - hours[0]])

    def _newest(self, place: str, first: int, end: int, second: float) -> Floats:
        newest = np.full((len(VARIABLES), end - first), np.nan)
        if rows := self._places.get(place):
            part = slice(*np.searchsorted(rows.hours, [first, end]))
            values = rows.values[:, part]
            variable, row = np.nonzero((rows.available[part] <= second) & ~np.isnan(values))
            cell = variable * (end - first) + rows.hours[part][row] - first
            is_last = np.diff(cell, append=-1) != 0
            newest.flat[cell[is_last]] = values[variable[is_last], row[is_last]]
        return newest


def mean_of_weather(places: list[Floats]) -> Floats:
    """Each is [variables, hours]. Directions are averaged round the circle."""
    if len(places) == 1:
        return places[0]
    stacked = np.array(places)
    mean, angles = mean_of_known(stacked, axis=0), np.radians(stacked[:, _DIRECTION])
    east, north = mean_of_known(np.sin(angles), axis=0), mean_of_known(np.cos(angles), axis=0)
    mean[_DIRECTION] = np.degrees(np.arctan2(east, north)) % 360
    return mean
