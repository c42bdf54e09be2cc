"""What is known of any hour long before it comes: the clock, holidays and the sun."""

import re
import threading
from collections.abc import Container
from contextlib import suppress
from datetime import date, timedelta, tzinfo
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Location
from skerry_domain.slots import DAY, EPOCH

_BLOCK = 1024


class Dates(NamedTuple):
    """A value per step. The sun's are NaN without a location."""

    hour: Floats
    weekday: Floats
    holiday: Floats
    sun_height: Floats  # the sine of its elevation, and zero at night
    sun_azimuth: Floats


def country_of(zone: tzinfo) -> str | None:
    """The country that the tz database lists a zone under."""
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == str(zone)), None)


def holidays_of(region: str) -> Container[date]:
    import holidays

    country, _, part = region.partition("-")
    if re.fullmatch("[A-Z]{2}", country):
        with suppress(NotImplementedError):
            return holidays.country_holidays(country, subdiv=part or None)
    cause = "write a country or a part of one, such as TR or AU-NSW"
    raise BadInputError(f"no holidays are known for {region!r}; {cause}")


class Almanac:
    def __init__(self, zone: tzinfo, location: Location | None, region: str | None = None) -> None:
        """`region` is a code such as TR or AU-NSW. By default it is the zone's country."""
        self.zone, self.location = zone, location
        self.region = region
        self._holidays: Container[date] = holidays_of(region) if region else ()
        if not region and (country := country_of(zone)):
            with suppress(BadInputError):
                self._holidays, self.region = holidays_of(country), country
        # The holidays fill in a year when first asked, and training asks from another thread.
        self._asking = threading.Lock()
        self._block = lru_cache(256)(self._make_block)

    def dates(self, step: timedelta, first: int, count: int) -> Dates:
        numbers = range(first // _BLOCK, (first + count - 1) // _BLOCK + 1)
        blocks = np.concatenate([self._block(step, number) for number in numbers], axis=1)
        return Dates(*blocks[:, first % _BLOCK :][:, :count])

    def _make_block(self, step: timedelta, number: int) -> Floats:
        middles = [EPOCH + step * (number * _BLOCK + index + 0.5) for index in range(_BLOCK)]
        local = [moment.astimezone(self.zone) for moment in middles]
        with self._asking:
            off = {day: self._holiday(day) for day in {moment.date() for moment in local}}
        block = np.full((len(Dates._fields), _BLOCK), np.nan)
        block[:3] = np.transpose(
            [(at.hour + at.minute / 60, at.weekday(), off[at.date()]) for at in local]
        )
        if self.location:
            import pandas as pd
            from pvlib.solarposition import ephemeris

            place = self.location
            sun = ephemeris(pd.DatetimeIndex(middles), place.latitude, place.longitude)
            block[3] = np.maximum(np.sin(np.radians(sun["apparent_elevation"])), 0)
            block[4] = sun["azimuth"]
        return block

    def _holiday(self, day: date) -> float:
        """1 on a holiday, and a little on its eve, when many stop early."""
        return 1 if day in self._holidays else 0.25 if day + DAY in self._holidays else 0
