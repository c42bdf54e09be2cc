"""Reads the recorded output of wind or PV, with the weather forecasts that were made for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from skerry_cli.forecasting.weather_files import PlaceWeather, weather_in
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Series, iso, list_labels, moment
from skerry_cli.trading_study.model import Recording
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, EPOCH, HOUR, SLOTS_PER_HOUR, stamp
from skerry_forecast.weather import VARIABLES
from skerry_twin.homes import fill_gaps

_HOUR, _DAY = HOUR.seconds, DAY // HOUR * HOUR.seconds
_YEAR_HOURS = 365 * DAY // HOUR
_MOST_SHARE = 1.1
_MOST_MISSING = 0.05
# ECMWF's parameters as GEFCom2014 names them: Skerry's name, a factor, an offset, and whether the
# values add up from midnight UTC.
_ECMWF = {
    "VAR157": ("humidity_percent", 1, 0, False),
    "VAR164": ("cloud_cover_percent", 100, 0, False),
    "VAR165": ("u10", 1, 0, False),
    "VAR166": ("v10", 1, 0, False),
    "VAR167": ("temperature_c", 1, -273.15, False),
    "VAR169": ("irradiance_w_per_m2", 1 / _HOUR, 0, True),
    "VAR228": ("precipitation_mm", 1000, 0, True),
}


@dataclass(frozen=True, eq=False)
class Played:
    share: Floats  # by quarter-hour
    weather: PlaceWeather | None
    notes: list[str]


def _from_ecmwf(series: Series) -> Series:
    if series.name not in _ECMWF:
        return series
    (name, factor, offset, adds_up), values = _ECMWF[series.name], series.values
    if adds_up:
        follows = np.append(False, series.starts[1:] == series.ends[:-1])
        before = np.where(follows, np.roll(values, 1), np.nan)
        values = np.maximum(values - np.where(series.starts % _DAY, before, 0), 0)
    values = values * factor + offset
    if name.endswith("percent"):
        # The model's rounding leaves some a little over.
        values = values.clip(0, 100)
    return replace(series, name=name, values=values)


def _columns(recording: Recording, path: Path) -> Sequence[Series]:
    hints = Hints(timezone=recording.timezone, stamps=recording.stamps, kind=("other",))
    found = read_file(path, hints).series
    own = [one for one in found if recording.place in (None, one.site or one.zone)]
    if len({one.site or one.zone for one in own}) != 1:
        raise BadInputError(f"{path}: choose one place with the key place: {list_labels(found)}")
    return own


def _output(columns: Sequence[Series], name: str, path: Path) -> Series:
    series = next((one for one in columns if one.name == name), None)
    if series is None:
        raise BadInputError(f"{path}: has no column {name!r} among {list_labels(tuple(columns))}")
    if len(wrong := np.flatnonzero((series.values < 0) | (series.values > _MOST_SHARE))):
        place, value = iso(series.starts[wrong[0]]), series.values[wrong[0]]
        raise BadInputError(f"{path}: {name!r} at {place} is {value:g}, not a share from 0 to 1")
    return series


def play(
    recording: Recording,
    folder: Path,
    run: tuple[datetime, datetime],
    span: tuple[datetime, datetime],
) -> Played:
    """For `span`, which is on whole hours and holds the run. NaN where it is not recorded."""
    path, weather = folder / recording.file, None
    columns = _columns(recording, path)
    output = _output(columns, recording.column, path)
    low, high = -(-int(output.starts[0]) // _HOUR), int(output.ends[-1]) // _HOUR
    if recording.weather_lead_hours is not None:
        source = folder / (recording.weather or recording.file)
        given = columns if source == path else _columns(recording, source)
        [weather] = weather_in([_from_ecmwf(one) for one in given], source).values()
        if not len(weather.hours):
            raise BadInputError(f"{source}: its weather columns are empty")
        low, high = max(low, int(weather.hours[0])), min(high, int(weather.hours[-1]) + 1)

    played = np.arange(*((edge - EPOCH) // HOUR for edge in span))
    hours, notes = played - recording.shift // HOUR, []
    in_run = (played >= (run[0] - EPOCH) // HOUR) & (played < (run[1] - EPOCH) // HOUR)
    if high - low >= _YEAR_HOURS and (is_past := (hours >= high))[in_run].any():
        hours = np.where(is_past, hours - _YEAR_HOURS, hours)
        since = stamp(moment(high * _HOUR) + recording.shift)
        name = path.name if weather is None else f"{path.name} or its weather"
        notes.append(f"{name} runs out at {since}, and goes on from a year before.")
    is_known = (hours >= low) & (hours < high)
    if not is_known[in_run].all():
        covered = " to ".join(stamp(moment(edge * _HOUR) + recording.shift) for edge in (low, high))
        raise BadInputError(f"{path}: plays {covered}, not {stamp(run[0])} to {stamp(run[1])}")
    recorded = Grid(low * _HOUR, (high - low) * SLOTS_PER_HOUR)
    whole = Grid.covering([output], path)
    first = (recorded.start - whole.start) * SLOTS_PER_HOUR // _HOUR
    by_hour = whole.mean(output)[first : first + recorded.size].reshape(-1, SLOTS_PER_HOUR)
    share = np.where(is_known[:, None], by_hour[(hours - low).clip(0, high - low - 1)], np.nan)
    if (missing := np.isnan(share[in_run])).mean() > _MOST_MISSING:
        raise BadInputError(f"{path}: {missing.mean():.0%} of the run is missing")
    if missing.any():
        notes.append(f"{path.name} lacks {missing.sum()} quarter-hours: the nearest day's repeat.")
    if weather is not None:
        table = np.full(
            (len(VARIABLES), int(weather.hours[-1]) + 1 - int(weather.hours[0])), np.nan
        )
        table[:, weather.hours - weather.hours[0]] = weather.values
        weather = PlaceWeather(played[is_known], table[:, hours[is_known] - weather.hours[0]])
    return Played(share.ravel().clip(0, 1), weather, notes)


def without_gaps(share: Floats, path: Path) -> Floats:
    filled: Floats = fill_gaps(share[None])[0]
    if np.isnan(filled).any():
        raise BadInputError(f"{path}: some time of day has no value on any day")
    return filled
