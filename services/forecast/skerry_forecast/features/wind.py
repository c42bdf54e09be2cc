"""Wind power, as a share of capacity."""

import zlib

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_forecast.features.view import TINY, Description, View
from skerry_forecast.panel import mean_of_known

_UNSEEN_CAPACITY_FACTOR = 0.25
# Further ahead, exact figures from the past only let the trees learn their examples by heart.
_MEMORY_HOURS = 12
# The one-seventh power law, from 10 m to 100 m.
_USUAL_SHEAR = 10 ** (1 / 7)
_NEIGHBOURS = 2


def describe(view: View) -> Description:
    rated = view.rated()
    days = view.filled_days(rated, rated * _UNSEEN_CAPACITY_FACTOR)
    past, mean = days.reshape(len(days), -1), days.mean(axis=(1, 2))[:, None]
    hours_ahead = view.lead / view.per_hour
    fading = np.where(hours_ahead < _MEMORY_HOURS, 0.5 ** (hours_ahead / 6), 0)
    typical = rated * _UNSEEN_CAPACITY_FACTOR
    estimates = {"fading_last": typical + (past[:, -1:] - typical) * fading}
    # A number that lets the trees learn each farm's own terrain.
    farm = np.array([[zlib.crc32(name.encode()) >> 12] for name in view.names])
    conditions = view.clock() | {
        "known_share": view.known_share,
        "farm": np.where(view.known_share > 0, farm, np.nan),
    }
    return Description(
        estimates,
        conditions,
        mean + (past[:, -1:] - mean) * fading,
        rated,
        highest=np.nan_to_num(view.capacity, nan=np.inf),
        blur_steps=view.per_hour,
        weather=_weather(view, view.past / rated, fading),
    )


def _generic_curve(speed: Floats) -> Floats:
    """A smooth power curve that reaches half of capacity at 8.5 m/s."""
    share: Floats = 1 / (1 + np.exp(-0.6 * (speed - 8.5)))
    return share


def _neighbours(speed: Floats) -> Ints:
    """[ranks, farms]: the others whose wind is most like each farm's, and after those itself."""
    swings = np.nan_to_num(speed - mean_of_known(speed, axis=1)[:, None]).astype(np.float32)
    swings /= np.linalg.norm(swings, axis=1, keepdims=True) + TINY
    likeness, farms = swings @ swings.T, np.arange(len(speed))
    ranks = [farms]
    for _ in range(min(_NEIGHBOURS, len(farms) - 1)):
        likeness[farms, ranks[-1]] = -np.inf
        ranks.append(likeness.argmax(axis=1))
    return np.array([*ranks[1:], *[farms] * _NEIGHBOURS][:_NEIGHBOURS])


def _weather(view: View, past_share: Floats, fading: Floats) -> dict[str, Floats]:
    if (weather := view.weather) is None:
        return {}
    low, high = weather.wind_speed_10m_m_per_s, weather.wind_speed_100m_m_per_s
    speed = np.where(np.isnan(high), low * _USUAL_SHEAR, high)
    angle = np.radians(weather.wind_direction_degrees)
    east, north = speed * np.sin(angle), speed * np.cos(angle)
    curve = _generic_curve(speed)
    errors = past_share - curve[:, : past_share.shape[1]]
    shared = mean_of_known(speed, axis=0)[None]
    shifted = {f"speed_{hours:+}h": view.ahead(speed, hours) for hours in (-3, -2, -1, 0, 1, 2, 3)}
    # A front that the forecast misplaces shows in the forecasts for the farms around.
    winds = {"speed": speed, "low_speed": low, "east": east, "north": north}
    smooth = {name: view.around(values, 1, 1) for name, values in winds.items()}
    nearby = {
        f"neighbour_{rank}_{name}": values[farms]
        for rank, farms in enumerate(_neighbours(speed), 1)
        for name, values in smooth.items()
    }
    own = {
        "curve": view.around(curve, 1, 1),
        "curve_around": view.around(curve, 3, 3),
        "speed_around": view.around(speed, 6, 6),
        "speed_before": view.around(speed, 12, 0),
        "trend": view.around(speed, 0, 3) - view.around(speed, 3, 0),
        "low_speed": view.ahead(low),
        "shear": view.ahead(high) / (view.ahead(low) + 0.5),
        "direction": view.ahead(weather.wind_direction_degrees),
        "east": view.ahead(east),
        "north": view.ahead(north),
        "east_around": view.around(east, 3, 3),
        "north_around": view.around(north, 3, 3),
        "shared_speed": view.around(shared, 1, 1),
        "shared_curve": view.around(_generic_curve(shared), 3, 3),
        "shared_east": view.around(mean_of_known(east, axis=0), 1, 1),
        "shared_north": view.around(mean_of_known(north, axis=0), 1, 1),
        "fading_error": view.latest(errors, 1) * fading,
        "usual_error": mean_of_known(errors, axis=1)[:, None].round(1),
        "temperature": view.ahead(weather.temperature_c),
    }
    return shifted | own | nearby
