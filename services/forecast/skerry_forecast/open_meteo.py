"""A client for Open-Meteo's forecast API."""

import json
import urllib.error
import urllib.request
from datetime import datetime, timedelta
from http.client import HTTPException
from typing import Any
from urllib.parse import urlencode

import numpy as np

from skerry_domain.errors import UnavailableError
from skerry_domain.portfolio import Location
from skerry_domain.slots import EPOCH
from skerry_forecast.weather import OPEN_METEO_NAMES, VARIABLES, mean_of_weather
from skerry_runtime.events import WeatherHour

_TIMEOUT_SECONDS = 10
_MOST_BYTES = 1 << 20
_DAYS = 4
_LARGEST = 1e6
# These describe the hour before their stamp. The others hold at the stamp itself.
_OF_THE_HOUR_BEFORE = [
    VARIABLES.index(name) for name in ("irradiance_w_per_m2", "precipitation_mm")
]


def fetch(url: str, location: Location, now: datetime) -> list[WeatherHour]:
    """Messages leave out the address, which may hold a key."""
    query = {
        "latitude": location.latitude,
        "longitude": location.longitude,
        "hourly": ",".join(OPEN_METEO_NAMES),
        "wind_speed_unit": "ms",
        "timeformat": "unixtime",
        "timezone": "GMT",
        "forecast_days": _DAYS,
    }
    try:
        address = f"{url}{'&' if '?' in url else '?'}{urlencode(query)}"
        with urllib.request.urlopen(address, timeout=_TIMEOUT_SECONDS) as answer:
            body = answer.read(_MOST_BYTES)
    except urllib.error.HTTPError as error:
        raise UnavailableError(f"Open-Meteo answered with status {error.code}") from None
    except (OSError, HTTPException, ValueError) as error:
        cause = type(getattr(error, "reason", error)).__name__
        raise UnavailableError(f"Open-Meteo cannot be reached ({cause})") from None
    try:
        return _hours(json.loads(body), now)
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise UnavailableError(f"Open-Meteo's answer cannot be read: {cause}") from None


def _hours(answer: Any, now: datetime) -> list[WeatherHour]:
    hourly = answer["hourly"]
    if answer["hourly_units"]["wind_speed_10m"] != "m/s":
        raise ValueError("wind speeds are not in m/s")
    seconds = np.array(hourly["time"], dtype=np.int64)
    values = np.array([hourly[name] for name in OPEN_METEO_NAMES], dtype=float)
    if len(seconds) < 2 or values.shape[1:] != seconds.shape or (np.diff(seconds) != 3600).any():
        raise ValueError("it does not have one value for each hour")
    if (np.abs(values) > _LARGEST).any():
        raise ValueError("it has a value that no weather has")
    means = mean_of_weather([values[:, :-1], values[:, 1:]])
    means[_OF_THE_HOUR_BEFORE] = values[_OF_THE_HOUR_BEFORE, 1:]
    return [
        WeatherHour(EPOCH + timedelta(seconds=second), "", now, *row)
        for second, row in zip(seconds[:-1].tolist(), means.T.tolist(), strict=True)
    ]
