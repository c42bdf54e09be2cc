"""Moves old readings to the shared archive, and erases what has no consent."""

import logging
from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from pydantic import Field
from pydantic_settings import SettingsConfigDict

from skerry_domain.fleet import Fleet
from skerry_domain.readings import Reading
from skerry_domain.slots import DAY, HOUR, floor_time
from skerry_ingest.findings import FINDINGS
from skerry_runtime.service import Context
from skerry_runtime.settings import EnvironmentSettings
from skerry_runtime.stores.store import Table
from skerry_runtime.stores.tables import READINGS

log = logging.getLogger(__name__)

REPLACED = Table("replaced_readings", Reading, key_fields=3)
_TABLES = READINGS, REPLACED, FINDINGS
_READINGS_PER_TURN = 500_000

Days = Annotated[int, Field(ge=1, le=36_500)]


class RetentionSettings(EnvironmentSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_INGEST_")

    keep_days: Days | None = None
    archive_dir: Path | None = None
    archive_days: Days | None = None


class Retention:
    def __init__(self, context: Context, settings: RetentionSettings) -> None:
        self._context, self._store, self._settings = context, context.store, settings

    def _folder(self, fleet: Fleet) -> Path | None:
        root = self._settings.archive_dir
        return root and root / f"community={quote(fleet.community, safe='')}"

    def _archived(self, fleet: Fleet) -> list[Path]:
        folder = self._folder(fleet)
        return sorted(folder.glob("????-??-??.parquet")) if folder else []

    def on_consent(self, fleet: Fleet) -> None:
        for site in fleet.portfolio.sites_without("keep"):
            for table in _TABLES:
                self._store.erase(table, fleet.community, site=site)
        withheld = fleet.portfolio.sites_without("share")
        for path in self._archived(fleet) if withheld else ():
            from skerry_ingest.parquet import read_readings, sites_in, write_readings

            if not withheld.isdisjoint(sites_in(path)):
                parts = read_readings(path)
                write_readings(
                    path, ([one for one in part if one.site not in withheld] for part in parts)
                )

    def work(self, fleet: Fleet) -> None:
        today, settings = floor_time(self._context.clock.now(), DAY), self._settings
        if settings.keep_days is not None:
            for _ in range(max(_READINGS_PER_TURN // (96 * len(fleet.meters)), 1)):
                oldest = self._store.oldest(READINGS, fleet.community)
                if oldest is None or oldest >= today - DAY * settings.keep_days:
                    break
                self._retire(fleet, floor_time(oldest, DAY))
        if settings.archive_days is not None:
            for path in self._archived(fleet):
                if date.fromisoformat(path.stem) < (today - DAY * settings.archive_days).date():
                    path.unlink()

    def _retire(self, fleet: Fleet, day: datetime) -> None:
        """The file is on disk before the rows go, so a crash between the two loses nothing."""
        shared = set(fleet.site_ids) - fleet.portfolio.sites_without("share")
        if shared and (folder := self._folder(fleet)):
            from skerry_ingest.parquet import write_readings

            folder.mkdir(parents=True, exist_ok=True)
            path = folder / f"{day.date()}.parquet"
            write_readings(path, self._merged(fleet, day, shared, path))
        for table in _TABLES:
            self._store.erase(table, fleet.community, before=day + DAY)
        log.info("readings retired", extra={"community": fleet.community, "day": day.date()})

    def _merged(
        self, fleet: Fleet, day: datetime, shared: set[str], path: Path
    ) -> Iterator[list[Reading]]:
        """Readings that came after their day was archived join it, or correct it."""
        from skerry_ingest.parquet import read_readings

        is_late, written = path.exists(), set[tuple[object, ...]]()
        for hour in range(0, 24, 4):
            start = day + HOUR * hour
            part = self._store.select(READINGS, fleet.community, start, start + 4 * HOUR)
            yield [one for one in part if one.site in shared]
            if is_late:
                written.update(one[:3] for one in part if one.site in shared)
        for part in read_readings(path) if is_late else ():
            yield [one for one in part if one[:3] not in written]
