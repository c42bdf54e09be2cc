"""Prices, as departures from the recent level in units of the recent spread."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.features.days import calendar, likeness, rest, same_weekday
from skerry_forecast.features.view import (
    LOOKBACK_DAYS,
    TINY,
    Description,
    View,
    fading_mean,
    smoothed,
)
from skerry_forecast.panel import mean_of_known

# An extreme that is met in this many hours is taken to be the market's cap or floor.
_HOURS_AT_A_LIMIT = 12


def describe(view: View) -> Description:
    days, at = view.filled_days(np.ones_like(view.capacity), None), view.phase
    past, by_lead = days.reshape(len(days), -1), days[:, :, at]
    level = past[:, -7 * view.per_day :].mean(axis=1, keepdims=True)
    spread = np.abs(past - level).mean(axis=1, keepdims=True) + 0.02 * np.abs(level) + TINY
    weights = likeness(view, 6)
    alike = fading_mean(by_lead, 7, weights)
    # How each of the last days differed from the days like it.
    resting = view.behind(rest(view))
    last_alike = [
        fading_mean(days[:, :-ago], 7, np.exp(-6 * np.abs(resting[:-ago] - resting[-ago])))
        for ago in (1, 2)
    ]
    surprise, earlier = days[:, -1] - last_alike[0], days[:, -2] - last_alike[1]
    weekly, week = same_weekday(view, days), np.sort(days[:, -7:], axis=1)
    unusual = days[:, -1] - week[:, 3]
    around = [days[:, max(day - 3, 0) : day + 4].mean(axis=1) for day in range(LOOKBACK_DAYS)]
    weekday_effect = same_weekday(view, days - np.stack(around, axis=1))
    lowest, highest = past.min(axis=1, keepdims=True), past.max(axis=1, keepdims=True)
    # Prices move most where they are furthest below their ceiling.
    room = highest - alike
    dip, usual_dip = (
        smoothed(highest - day, 3 * view.per_hour)[:, at] + 0.3 * spread
        for day in (days[:, -1], last_alike[0])
    )
    evening = surprise[:, -3 * view.per_hour :].mean(axis=1, keepdims=True)
    hours_ahead = view.lead / view.per_hour
    middle = _weighted_median(by_lead, weights * 0.5 ** (np.arange(LOOKBACK_DAYS)[::-1, None] / 5))
    estimates = {
        "alike": alike,
        "alike_lately": fading_mean(by_lead, 2, weights),
        "alike_median": middle,
        "yesterday": days[:, -1, at],
        "yesterday_smooth": smoothed(days[:, -1], view.per_hour)[:, at],
        "hour_before_yesterday": middle + np.roll(unusual, view.per_hour, axis=1)[:, at],
        "hour_after_yesterday": middle + np.roll(unusual, -view.per_hour, axis=1)[:, at],
        "three_day_median": np.sort(days[:, -3:], axis=1)[:, 1, at],
        "two_days_ago": days[:, -2, at],
        "last_week": weekly[:, -1],
        "same_weekday": np.median(weekly, axis=1),
        "weekday_effect": middle + np.median(weekday_effect, axis=1),
        "mean_weekday_effect": middle + weekday_effect.mean(axis=1),
        "last_week_moved": weekly[:, -1] + (days[:, -1] - days[:, -8])[:, at] / 2,
        "yesterday_if_alike": middle + (days[:, -1, at] - middle) * weights[-1],
        "deeper_dip": middle - room * np.log(dip / usual_dip),
        "rest_dip": middle - room * view.ahead(rest(view)),
        "holiday_dip": middle - room * view.ahead(view.dates.holiday),
        "fading_last": middle + (past[:, -1:] - middle) * 0.5 ** (hours_ahead / 2),
        "week_median": week[:, 3, at],
        "week_low": week[:, 0, at],
        "week_high": week[:, -1, at],
        "smooth_surprise": alike + smoothed(surprise, 2 * view.per_hour)[:, at],
        "day_surprise": alike + surprise.mean(axis=1, keepdims=True),
        "earlier_surprise": alike + earlier.mean(axis=1, keepdims=True),
        "evening_surprise": alike + evening,
        "fading_surprise": alike + surprise[:, -1:] * 0.5 ** (hours_ahead / 4),
    }
    conditions = calendar(view) | {
        "profile": (alike - level) / spread,
        "headroom": (highest - middle) / spread,
        "surprise": surprise.mean(axis=1, keepdims=True) / spread,
        "evening": evening / spread,
        "unrest": np.abs(by_lead[:, -14:] - middle[:, None]).mean(axis=1) / spread,
        "sun_height": view.ahead(view.dates.sun_height),
    }

    def limit(extreme: Floats, otherwise: float) -> Floats:
        hours = (view.past == extreme).sum(axis=1, keepdims=True) / view.per_hour
        return np.where(hours >= _HOURS_AT_A_LIMIT, extreme, otherwise)

    return Description(
        estimates,
        conditions,
        middle,
        spread,
        offset=middle,
        lowest=limit(lowest, -np.inf),
        highest=limit(highest, np.inf),
        weather=_weather(view),
    )


def _weighted_median(by_lead: Floats, weights: Floats) -> Floats:
    order = np.argsort(by_lead, axis=1)
    below = np.take_along_axis(np.broadcast_to(weights, order.shape), order, 1).cumsum(axis=1)
    middle = np.argmax(below >= below[:, -1:] / 2, axis=1, keepdims=True)
    return np.take_along_axis(by_lead, np.take_along_axis(order, middle, 1), 1)[:, 0]


def _weather(view: View) -> dict[str, Floats]:
    if (weather := view.weather) is None:
        return {}
    drivers = {
        "warmer": weather.temperature_c,
        "sunnier": weather.irradiance_w_per_m2,
        "windier": weather.wind_speed_100m_m_per_s,
    }
    return {
        name: view.ahead(values) - mean_of_known(view.behind(values)[:, -3:], axis=1)[:, view.phase]
        for name, values in drivers.items()
    }
