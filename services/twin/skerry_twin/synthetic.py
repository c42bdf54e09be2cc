"""Synthetic households and weather. The same portfolio and time always give the same values."""

import zlib
from datetime import UTC, datetime
from functools import lru_cache

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.portfolio import Location, Portfolio
from skerry_domain.slots import DAY, HOUR, SLOT, floor_time, slot_starts, slots_between
from skerry_twin.homes import SLOTS_PER_DAY

_DEFAULT_LATITUDE = 45
_TILT_DEGREES = 30
_AZIMUTH_OFFSETS = (-45, 0, 45)
_PERFORMANCE_RATIO = 0.85


def _bump(hours: Floats, centre: Floats | float, width: float) -> Floats:
    distance = (hours - centre + 12) % 24 - 12
    return np.exp(-0.5 * (distance / width) ** 2)


class SyntheticHomes:
    def __init__(self, portfolio: Portfolio) -> None:
        self._zone = portfolio.zone
        # Without a location, the sun stands where the time zone's clock suggests.
        offset = datetime(2025, 1, 1, tzinfo=UTC).astimezone(self._zone).utcoffset() or 0 * HOUR
        self._location = portfolio.location or Location(
            latitude=_DEFAULT_LATITUDE, longitude=(offset / HOUR * 15 + 180) % 360 - 180
        )
        self._seeds = [zlib.crc32(site.id.encode()) for site in portfolio.sites]
        self._habits = np.array([np.random.default_rng(seed).random(6) for seed in self._seeds]).T
        self._peak_kw, self._wind_peak_kw = np.array(
            [
                [
                    sum(one.peak_kw for one in site.pv if one.kind == kind)
                    for site in portfolio.sites
                ]
                for kind in ("pv", "wind")
            ]
        )
        self._day = lru_cache(3)(self._make_day)

    def power_kw(self, start: datetime, slots: int) -> tuple[Floats, Floats]:
        midnight = floor_time(start, DAY)
        first = slots_between(midnight, start)
        days = [self._day(midnight + DAY * n) for n in range(-(-(first + slots) // SLOTS_PER_DAY))]
        load_kw, pv_kw = np.concatenate(days, axis=2)[:, :, first : first + slots]
        return load_kw, pv_kw

    def _make_day(self, midnight: datetime) -> Floats:
        wind_kw = np.outer(self._wind_peak_kw, wind_share(midnight))
        return np.array([self._load_kw(midnight), self._pv_kw(midnight) + wind_kw])

    def _load_kw(self, midnight: datetime) -> Floats:
        local = [start.astimezone(self._zone) for start in slot_starts(midnight, midnight + DAY)]
        hours = np.array([moment.hour + moment.minute / 60 for moment in local])
        weekend = np.array([moment.weekday() >= 5 for moment in local])
        size, base, riser, diner, at_home, _ = self._habits[:, :, None]
        winter = np.cos(2 * np.pi * (midnight.timetuple().tm_yday - 15) / 365)
        usual_kw = (
            (0.7 + 0.7 * size)
            * (1 + 0.2 * winter * np.sign(self._location.latitude))
            * (
                0.15
                + 0.15 * base
                + 0.6 * _bump(hours, 6.5 + 1.5 * riser + 1.5 * weekend, 0.8)
                + (0.4 * at_home + 0.3 * weekend) * _bump(hours, 12.5, 2)
                + 1.1 * _bump(hours, 18.3 + 1.5 * diner, 1.7)
            )
        )
        draws = np.array(
            [
                np.random.default_rng([seed, midnight.toordinal()]).random((2, SLOTS_PER_DAY))
                for seed in self._seeds
            ]
        )
        # An appliance of 1.5 kW runs for half an hour, more often when people are about.
        starts = draws[:, 1] < 0.05 * usual_kw
        load_kw: Floats = usual_kw * (0.7 + 0.6 * draws[:, 0]) + 1.5 * (
            starts | np.roll(starts, 1, 1)
        )
        return load_kw

    def _pv_kw(self, midnight: datetime) -> Floats:
        if not self._peak_kw.any():
            return np.zeros((len(self._peak_kw), SLOTS_PER_DAY))
        import pandas as pd
        import pvlib

        times = pd.date_range(midnight + SLOT / 2, periods=SLOTS_PER_DAY, freq=SLOT)
        sun = pvlib.solarposition.ephemeris(
            times, self._location.latitude, self._location.longitude
        )
        sky = pvlib.clearsky.simplified_solis(sun["apparent_elevation"].to_numpy())
        equator = 180 if self._location.latitude >= 0 else 0
        planes = [
            pvlib.irradiance.get_total_irradiance(
                _TILT_DEGREES,
                equator + offset,
                sun["apparent_zenith"].to_numpy(),
                sun["azimuth"].to_numpy(),
                sky["dni"],
                sky["ghi"],
                sky["dhi"],
            )["poa_global"]
            for offset in _AZIMUTH_OFFSETS
        ]
        clear = np.nan_to_num(planes)[(self._habits[5] * len(planes)).astype(int)] / 1000
        share = np.clip(clear * _PERFORMANCE_RATIO * _clearness(midnight), 0, 1)
        pv_kw: Floats = self._peak_kw[:, None] * share
        return pv_kw


def wind_share(midnight: datetime) -> Floats:
    """A wind that changes over about a day, through a turbine that runs from 3 to 12 m/s."""
    day = midnight.toordinal()
    ends = [8 * np.random.default_rng([day + ahead, 2]).weibull(2) for ahead in range(2)]
    speed = np.linspace(ends[0], ends[1], SLOTS_PER_DAY, endpoint=False)
    return np.clip((speed**3 - 3**3) / (12**3 - 3**3), 0, 1)


def _clearness(midnight: datetime) -> Floats:
    """Weather that lasts about a day, with passing clouds. All homes share it."""
    day = midnight.toordinal()
    levels = [np.random.default_rng(day + ahead).beta(2.2, 1) for ahead in range(2)]
    slots = np.arange(SLOTS_PER_DAY)
    level = np.interp(slots, [0, SLOTS_PER_DAY], levels)
    clouds = np.interp(slots, slots[::4], np.random.default_rng([day, 1]).normal(size=24))
    clearness: Floats = np.clip(level + 0.6 * level * (1 - level) * clouds, 0.08, 1)
    return clearness
