"""Takes in weather forecasts, checks them and keeps them."""

import logging
import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from skerry_domain.errors import BadInputError, SkerryError
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, EPOCH, HOUR, floor_time, stamp
from skerry_forecast import open_meteo
from skerry_forecast.weather import RANGES, WeatherArchive
from skerry_runtime.events import WeatherHour
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Table

log = logging.getLogger(__name__)

WEATHER = Table("weather", WeatherHour, key_fields=3)
MOST_HOURS = 100_000
_FURTHEST_AHEAD = 30 * DAY
_FETCH_EVERY = 3 * HOUR


def check(hours: Sequence[WeatherHour], fleet: Fleet) -> None:
    if len(hours) > MOST_HOURS:
        raise BadInputError(f"at most {MOST_HOURS:,} hours of weather are taken at once")
    for index, hour in enumerate(hours):
        place = f"hours[{index}] ({stamp(hour.start)})"
        if hour.start != floor_time(hour.start, HOUR):
            raise BadInputError(f"{place}: start is not on a whole hour of UTC")
        if hour.site and hour.site not in fleet.site_index:
            raise BadInputError(f"{place}: {fleet.community!r} has no site {hour.site!r}")
        for (name, (low, high)), value in zip(RANGES.items(), hour[3:], strict=True):
            if not (math.isnan(value) or low <= value <= high):
                raise BadInputError(f"{place}: {name} is {value:g}, not from {low} to {high}")


def _file(hours: Sequence[WeatherHour], archive: WeatherArchive) -> None:
    by_site = defaultdict(list)
    for hour in hours:
        by_site[hour.site].append(hour)
    for site, rows in by_site.items():
        archive.add(
            site,
            np.array([(row.start - EPOCH) // HOUR for row in rows]),
            np.array([row.available_at.timestamp() for row in rows]),
            np.transpose([row[3:] for row in rows]),
        )


class WeatherDesk:
    def __init__(self, context: Context) -> None:
        self._store, self._url = context.store, context.settings.open_meteo_url
        if self._url and not self._url.get_secret_value().startswith(("http://", "https://")):
            raise BadInputError("the setting SKERRY_OPEN_METEO_URL: must start with http or https")
        self._fetched_at: dict[str, datetime] = {}

    def keep(self, hours: list[WeatherHour], fleet: Fleet, archive: WeatherArchive | None) -> None:
        check(hours, fleet)
        distinct = list({hour[: WEATHER.key_fields]: hour for hour in hours}.values())
        self._store.upsert(WEATHER, fleet.community, distinct)
        if archive is not None:
            _file(distinct, archive)

    def restore(
        self, fleet: Fleet, archive: WeatherArchive, start: datetime, now: datetime
    ) -> None:
        _file(self._store.select(WEATHER, fleet.community, start, now + _FURTHEST_AHEAD), archive)

    def fetch(self, fleet: Fleet, archive: WeatherArchive, now: datetime) -> list[str]:
        """Ask Open-Meteo, if it is configured and due. A failure is returned as a note."""
        hour, last = floor_time(now, HOUR), self._fetched_at.get(fleet.community)
        if self._url is None or (last and hour < last + _FETCH_EVERY):
            return []
        if (location := fleet.portfolio.location) is None:
            return ["Open-Meteo is not asked, because the portfolio has no location"]
        try:
            hours = open_meteo.fetch(self._url.get_secret_value(), location, now)
            hours = [one for one in hours if one.start >= hour - _FETCH_EVERY]
            check(hours, fleet)
        except SkerryError as error:
            log.warning("no new weather", extra={"community": fleet.community, "cause": str(error)})
            return [f"no new weather: {error}"]
        self.keep(hours, fleet, archive)
        self._fetched_at[fleet.community] = hour
        return []
