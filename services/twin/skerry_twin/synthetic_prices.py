"""Synthetic day-ahead and system prices. The same time always gives the same values."""

from datetime import datetime, tzinfo

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, EPOCH, HOUR, slot_starts

_DAILY_SPREAD, _HOURLY_SPREAD, _SYSTEM_SPREAD = 0.08, 0.04, 0.25
# How much of the system's need lasts from one hour to the next.
_PERSISTENCE = 0.65
_HOURS = DAY // HOUR


def _noise(day: int) -> Floats:
    """[day-ahead and system, hours], as shares of the level."""
    rng = np.random.default_rng([day, 3])
    day_ahead = _DAILY_SPREAD * rng.normal() + _HOURLY_SPREAD * rng.normal(size=_HOURS)
    need = rng.normal(size=_HOURS)
    for hour in range(1, _HOURS):
        need[hour] = _PERSISTENCE * need[hour - 1] + np.sqrt(1 - _PERSISTENCE**2) * need[hour]
    return np.array([day_ahead, day_ahead + _SYSTEM_SPREAD * need])


def synthetic_prices(
    start: datetime,
    end: datetime,
    zone: tzinfo,
    level_per_mwh: float,
    limits_cents: tuple[int, int],
) -> Floats:
    """[day-ahead and system, slots]: cheap at noon, dear in the evening, steady in each hour."""
    local = [slot.astimezone(zone) for slot in slot_starts(start, end)]
    days = np.array([moment.toordinal() - EPOCH.toordinal() for moment in local])
    hours = np.array([moment.hour for moment in local])
    noise = np.array([_noise(day) for day in range(days[0], days[-1] + 1)])
    shape = (
        0.95 + 0.15 * np.cos((hours - 19) * np.pi / 6) + 0.15 * np.cos((hours - 23) * np.pi / 12)
    )
    cents = 100 * level_per_mwh * (shape + noise[days - days[0], :, hours].T)
    prices: Floats = cents.round().clip(*limits_cents) / 100
    return prices
