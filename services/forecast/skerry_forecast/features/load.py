"""Load, as a multiple of what is usual at that time of day."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.features.days import calendar, likeness, same_weekday
from skerry_forecast.features.view import (
    TINY,
    Description,
    View,
    fading_mean,
    smoothed,
)
from skerry_forecast.panel import mean_of_known


def describe(view: View) -> Description:
    days, at = view.filled_days(np.nan_to_num(view.capacity, nan=1), None), view.phase
    usual, lately = fading_mean(days, 10), fading_mean(days, 2.5)
    level = np.abs(usual).mean(axis=1, keepdims=True) + TINY
    base = np.maximum(usual, 0.2 * level)
    expected, scale, by_lead = usual[:, at], base[:, at], days[:, :, at]
    ordered = np.sort(days[:, -14:], axis=1)
    alike = fading_mean(by_lead, 14, likeness(view, 3))
    errors = days - usual[:, None]

    def error(hours: int) -> Floats:
        steps = hours * view.per_hour
        relative: Floats = errors[:, -1, -steps:].sum(axis=1) / base[:, -steps:].sum(axis=1)
        return relative[:, None]

    last = errors[:, -1, -1:] / base[:, -1:]
    day_error, hours_error = error(24), error(3)
    daily = np.abs(days).mean(axis=2, keepdims=True)
    shape = (days / np.maximum(daily, 0.2 * level[:, None])).mean(axis=1)[:, at]
    swing = _swing(errors, view.per_hour)[:, at]
    late_error = errors[:, -1, -4 * view.per_hour :].mean(axis=1, keepdims=True)
    hours_ahead = view.lead / view.per_hour
    estimates = {
        "lately": lately[:, at],
        "alike": alike,
        "median": ordered[:, 6:8].mean(axis=1)[:, at],
        "low": ordered[:, 2, at],
        "high": ordered[:, -3, at],
        "smooth": smoothed(usual, view.per_hour)[:, at],
        "smooth_lately": smoothed(lately, 2 * view.per_hour)[:, at],
        "smooth_yesterday": expected + smoothed(errors[:, -1], 2 * view.per_hour)[:, at],
        "yesterday": days[:, -1, at],
        "same_weekday": same_weekday(view, days).mean(axis=1),
        "shape_at_late_level": shape * fading_mean(daily, 2),
        "shape_at_week_level": shape * np.sort(daily[:, -7:], axis=1)[:, 3],
        "day_error_spread_evenly": expected + level * day_error,
        "day_error_as_usual": expected + swing * errors[:, -1].mean(axis=1, keepdims=True),
        "hours_error_as_usual": expected + swing * late_error,
        "fading_last_error": expected + scale * last * 0.5**hours_ahead,
        "fading_hours_error": expected + scale * hours_error * 0.5 ** (hours_ahead / 12),
        "fading_day_error": expected + scale * day_error * 0.5 ** (hours_ahead / 24),
    }
    conditions = calendar(view) | {
        "peakiness": scale / level,
        "known_share": view.known_share,
        "last_error": last,
        "day_error": day_error,
        "shared_error": hours_error.mean(axis=0),
    }
    return Description(
        estimates,
        conditions,
        expected,
        scale,
        offset=expected,
        # Only a series that has fed in, as a net load does, is expected to do so again.
        lowest=np.where(ordered[:, 2].min(axis=1, keepdims=True) < 0, -np.inf, 0),
        weather=_weather(view, days / base[:, None]),
    )


def _swing(errors: Floats, per_hour: int) -> Floats:
    """How far each time of day moves when a day's mean does, as afternoons do under cooling."""
    daily = errors.mean(axis=2)
    slopes = np.einsum("sd,sdt->st", daily, errors) / ((daily**2).sum(axis=1)[:, None] + TINY**2)
    return smoothed(slopes, 3 * per_hour)


def _weather(view: View, relative_days: Floats) -> dict[str, Floats]:
    if view.weather is None:
        return {}
    temperature, sun = view.weather.temperature_c, view.weather.irradiance_w_per_m2
    before = view.behind(temperature)
    warmer = view.ahead(temperature) - mean_of_known(before[:, -10:], axis=1)[:, view.phase]
    # Each series' own response to warmth, which is opposite for heating and for cooling.
    swings = np.nan_to_num(before - mean_of_known(before, axis=1)[:, None])
    response = (swings * relative_days).sum(axis=(1, 2)) / ((swings**2).sum(axis=(1, 2)) + 1)
    return {
        "temperature": view.ahead(temperature),
        "past_hours_temperature": view.around(temperature, 8, 0),
        "warmer": warmer,
        "warmer_than_yesterday": view.ahead(temperature) - before[:, -1, view.phase],
        "response_to_warmth": warmer * response[:, None],
        "irradiance": view.ahead(sun),
        "humidity": view.ahead(view.weather.humidity_percent),
    }
