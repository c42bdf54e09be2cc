"""Compares the days of the past with those of the horizon."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.features.view import LOOKBACK_DAYS, View


def rest(view: View) -> Floats:
    """0 on a working day, 1 on a Sunday or holiday, and between them on a Saturday."""
    weekday = view.dates.weekday
    return np.maximum(np.where(weekday == 6, 1, 0.6 * (weekday == 5)), view.dates.holiday)


def likeness(view: View, sharpness: float) -> Floats:
    """How like each lead's day each past day was: [days, leads]."""
    resting = rest(view)
    apart = np.abs(view.behind(resting)[:, view.phase] - view.ahead(resting))
    weights: Floats = np.exp(-sharpness * apart)
    return weights


def same_weekday(view: View, days: Floats) -> Floats:
    """[series, weeks, leads]"""
    weeks = view.lead // view.per_day % 7 + np.arange(0, LOOKBACK_DAYS, 7)[:, None]
    return days[:, weeks, view.phase]


def calendar(view: View) -> dict[str, Floats]:
    resting = rest(view)
    return view.clock() | {
        "weekday": view.ahead(view.dates.weekday),
        "holiday": view.ahead(view.dates.holiday),
        "rest": view.ahead(resting),
        "rest_change": view.ahead(resting) - view.behind(resting)[-1, view.phase],
    }
