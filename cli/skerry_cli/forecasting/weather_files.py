"""Weather forecasts among the columns of a table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Series, iso, list_labels
from skerry_domain.arrays import Floats, Ints
from skerry_domain.errors import BadInputError
from skerry_forecast.panel import mean_of_known
from skerry_forecast.weather import EVERYWHERE, OPEN_METEO_NAMES, RANGES, VARIABLES

_LOW, _HIGH, _DIRECTION = VARIABLES[-3:]
_COMPONENTS = {_LOW: ("u10", "v10"), _HIGH: ("u100", "v100")}
_NAMES = {name: name for name in (*VARIABLES, *_COMPONENTS[_LOW], *_COMPONENTS[_HIGH])} | dict(
    zip(OPEN_METEO_NAMES, VARIABLES, strict=True)
)
_METRES_PER_SECOND = {"m/s": 1, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mph": 0.44704, "mp/h": 0.44704}
_FOREIGN_UNITS = ("°f", "inch", "in")
_HOUR = 3600


@dataclass(frozen=True, eq=False)
class PlaceWeather:
    hours: Ints  # since 1970
    values: Floats  # [variables, hours]


def _header(series: Series) -> tuple[str, str]:
    """The name in lower case, and the unit in brackets after it."""
    name, _, unit = series.name.lower().partition("(")
    return re.sub(r"\W+", "_", name.strip()), unit.strip(" )")


def is_weather(series: Series) -> bool:
    return _header(series)[0] in _NAMES


def read_weather(path: Path, hints: Hints) -> tuple[dict[str, PlaceWeather], list[str]]:
    # Weather is no energy, whatever its headers' words suggest.
    contents = read_file(path, replace(hints, kind=("other", *(hints.kind or ()))))
    notes = list(contents.notes)
    if unused := [one for one in contents.series if not is_weather(one)]:
        notes.append(f"Not known as weather: {list_labels(unused)}.")
    return weather_in(contents.series, path), notes


def weather_in(series: Sequence[Series], path: Path) -> dict[str, PlaceWeather]:
    by_place: dict[str, list[Series]] = defaultdict(list)
    for one in filter(is_weather, series):
        by_place[one.site or one.zone or EVERYWHERE].append(one)
    if not by_place:
        raise BadInputError(
            f"{path}: no weather among {list_labels(tuple(series))}; name the columns "
            f"{', '.join(VARIABLES)}, or as Open-Meteo does, or U10, V10, U100 and V100"
        )
    return {place: _hourly(columns, path) for place, columns in by_place.items()}


def _in_own_unit(series: Series, path: Path) -> Series:
    name, unit = _header(series)
    if unit in _FOREIGN_UNITS:
        raise BadInputError(f"{path}: {series.name!r} must be in °C or mm")
    if name in ("wind_speed_10m", "wind_speed_100m") or (unit and re.match(r"[uv]1|wind_s", name)):
        if unit not in _METRES_PER_SECOND:
            cause = f"add its unit to the header, as in '{name} (m/s)' or '{name} (km/h)'"
            raise BadInputError(f"{path}: {series.name!r} is in no known unit of speed; {cause}")
        series = replace(series, values=series.values * _METRES_PER_SECOND[unit])
    low, high = RANGES.get(_NAMES[name], (-80, 80))
    if len(wrong := np.flatnonzero((series.values < low) | (series.values > high))):
        place, value = iso(series.starts[wrong[0]]), series.values[wrong[0]]
        raise BadInputError(
            f"{path}: {series.label!r} at {place} is {value:g}, not from {low} to {high}"
        )
    return series


def _hourly(columns: list[Series], path: Path) -> PlaceWeather:
    covering = Grid.covering(columns, path)
    first = covering.start // _HOUR
    count = -(-(covering.size + covering.start % _HOUR // 900) // 4)
    grid = Grid(first * _HOUR, count * 4)

    def mean(series: Series, values: Floats) -> Floats:
        return mean_of_known(grid.mean(replace(series, values=values)).reshape(-1, 4), axis=1)

    found: dict[str, Floats] = {}
    for column in columns:
        name, series = _NAMES[_header(column)[0]], _in_own_unit(column, path)
        if name in found:
            raise BadInputError(f"{path}: {column.label!r} gives {name} a second time")
        values = series.values
        if name == _DIRECTION:
            angles = np.radians(values)
            east, north = mean(series, np.sin(angles)), mean(series, np.cos(angles))
            found[name] = np.degrees(np.arctan2(east, north)) % 360
        elif name == "precipitation_mm":
            found[name] = mean(series, values * _HOUR / (series.ends - series.starts))
        else:
            found[name] = mean(series, values)
    for speed, (east_name, north_name) in reversed(_COMPONENTS.items()):
        if (east_name in found) != (north_name in found):
            raise BadInputError(f"{path}: give both {east_name} and {north_name}, or neither")
        if east_name in found:
            east, north = found[east_name], found[north_name]
            found.setdefault(speed, np.hypot(east, north))
            found.setdefault(_DIRECTION, np.degrees(np.arctan2(-east, -north)) % 360)
    table = np.array([found.get(name, np.full(count, np.nan)) for name in VARIABLES])
    given = np.flatnonzero(~np.isnan(table).all(axis=0))
    return PlaceWeather(first + given, table[:, given])
