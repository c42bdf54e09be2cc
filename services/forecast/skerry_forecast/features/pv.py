"""PV, as a share of the most that the array has lately given at that time of day."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.features.view import Description, View, fading_mean, ratio, smoothed
from skerry_forecast.panel import mean_of_known

# Of its peak power, what an unmeasured array is taken to give under a sun overhead.
_UNSEEN_YIELD = 0.6
# Dawn and dusk weigh too little in training for the trees to learn that they are often dark.
_TWILIGHT_SHARE = 0.003


def describe(view: View) -> Description:
    rated, at = view.rated(), view.phase
    sun = view.dates.sun_height
    days = view.filled_days(rated, rated * _UNSEEN_YIELD * np.nan_to_num(view.behind(sun)[-1]))
    ordered = np.sort(days[:, -14:], axis=1)
    clear = np.maximum(ordered[:, -1], 0.9 * days.max(axis=1))
    # Dawn and dusk move, so the hours next to them are left open.
    clear = np.maximum(clear, 0.2 * smoothed(clear, 1))
    clear = np.where(clear > 0.001 * clear.max(axis=1, keepdims=True), clear, 0)
    usual, scale = fading_mean(days, 7), clear[:, at]

    def clearness(hours: int) -> Floats:
        steps = hours * view.per_hour
        return ratio(days[:, -1, -steps:].sum(axis=1), clear[:, -steps:].sum(axis=1))[:, None]

    estimates = {
        "usual": usual[:, at],
        "median": ordered[:, 7, at],
        "low": ordered[:, 2, at],
        "high": ordered[:, -3, at],
        "yesterday": days[:, -1, at],
        "smooth": smoothed(usual, view.per_hour)[:, at],
    }
    conditions = view.clock() | {
        "height": scale / rated,
        "known_share": view.known_share,
        "last_clearness": clearness(1),
        "hours_clearness": clearness(4),
        "day_clearness": clearness(24),
        "shared_clearness": mean_of_known(clearness(1), axis=0),
        "sun_height": view.ahead(sun),
        "sun_rise": ratio(view.ahead(sun), view.behind(sun)[-7, at]),
    }
    return Description(
        estimates,
        conditions,
        usual[:, at],
        scale,
        highest=np.fmax(np.nan_to_num(view.capacity, nan=np.inf), days.max(axis=(1, 2))[:, None]),
        may_be_lowest=ordered[:, 1, at] <= _TWILIGHT_SHARE * rated,
        weather=_weather(view, days, scale),
    )


def _weather(view: View, days: Floats, scale: Floats) -> dict[str, Floats]:
    if (weather := view.weather) is None:
        return {}
    irradiance, at = weather.irradiance_w_per_m2, view.phase
    before = view.behind(irradiance)
    brightest = np.fmax.reduce(before[:, -14:], axis=1)
    repeats = -(-irradiance.shape[1] // view.per_day)
    brightness = ratio(irradiance, np.tile(brightest, repeats)[:, : irradiance.shape[1]])
    # What this array has made of the forecast irradiance, with its own tilt, shade and soiling.
    seen = ~np.isnan(before)
    response = ratio(fading_mean(days * seen, 14), fading_mean(np.where(seen, before, 0), 14))
    last = slice(-3 * view.per_hour, None)
    expected = (response * before[:, -1])[:, last]
    return {
        "irradiance": view.ahead(irradiance),
        "expected": ratio(view.ahead(irradiance) * response[:, at], scale),
        "recent_error": ratio(days[:, -1, last].sum(axis=1), expected.sum(axis=1))[:, None],
        "brightness": view.ahead(brightness),
        "brightness_before": view.ahead(brightness, -1),
        "brightness_after": view.ahead(brightness, 1),
        "brightness_around": view.around(brightness, 3, 3),
        "clouds": view.ahead(weather.cloud_cover_percent),
        "clouds_around": view.around(weather.cloud_cover_percent, 2, 2),
        "humidity": view.ahead(weather.humidity_percent),
        "rain_around": view.around(weather.precipitation_mm, 2, 2),
        "temperature": view.ahead(weather.temperature_c),
        "wind": view.ahead(weather.wind_speed_10m_m_per_s),
    }
