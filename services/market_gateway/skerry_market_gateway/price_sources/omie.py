"""OMIE's public `marginalpdbc` files, which hold one day for Portugal and Spain."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

from skerry_domain.markets.bidding_zones import QUARTER_HOURS_SINCE
from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import HOUR, SLOT, day_bounds
from skerry_domain.zip_faults import ZIP_FAULTS
from skerry_market_gateway.price_sources.failures import BadReplyError, FetchError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import Interval, PriceSource, Span
from skerry_market_gateway.price_sources.web import Web

_FAMILY = "marginalpdbc"
# A corrected file takes the next number, and the earlier one is withdrawn.
_VERSIONS = range(1, 6)
_LAST_ARCHIVED_YEAR = 2022
_MOST_BYTES_A_DAY = 1 << 16
_PRICE = r"-?\d{1,9}(?:\.\d+)?"
_ROW = re.compile(
    rf"(\d{{4}});(\d\d?);(\d\d?);(\d{{1,3}});(?P<PT>{_PRICE})?;(?P<ES>{_PRICE})?;", re.ASCII
)


class Omie(PriceSource):
    name = "OMIE"
    timezone = ZoneInfo("Europe/Madrid")
    publishes_at = time(13)
    longest_span_days = 1

    def __init__(self, settings: PriceSettings) -> None:
        self._url = settings.need("omie_url")
        self._web = Web(self.name, settings, ban=timedelta(minutes=10))
        self._archive: tuple[int, bytes] = 0, b""

    def _intervals(self, market: PriceMarket, span: Span) -> Iterator[Interval]:
        for day in span.days():
            for version in _VERSIONS:
                name = f"{_FAMILY}_{day:%Y%m%d}.{version}"
                is_archived = day.year <= _LAST_ARCHIVED_YEAR
                if content := self._unpack(day.year, name) if is_archived else self._download(name):
                    yield from self._read(content, name, day, market.zone)
                    break

    def _download(self, name: str) -> bytes:
        """Empty if there is no such file."""
        status, body = self._web.get(self._url, {"parents": _FAMILY, "filename": name})
        if status not in (200, 404):
            raise FetchError(f"OMIE answered with status {status}")
        return body if status == 200 and body.strip() else b""

    def _unpack(self, year: int, name: str) -> bytes:
        archive_name = f"{_FAMILY}_{year}.zip"
        if self._archive[0] != year:
            self._archive = year, self._download(archive_name)
        if not self._archive[1]:
            return b""
        try:
            with zipfile.ZipFile(io.BytesIO(self._archive[1])) as archive:
                for member in archive.namelist():
                    if member.rpartition("/")[2] == name:
                        with archive.open(member) as file:
                            return file.read(_MOST_BYTES_A_DAY)
        except ZIP_FAULTS:
            self._archive = 0, b""
            raise BadReplyError(f"OMIE's {archive_name} is not a sound zip file") from None
        return b""

    def _read(self, content: bytes, name: str, day: date, zone: str) -> Iterator[Interval]:
        lines = [line.strip() for line in content.decode("utf-8-sig", "replace").splitlines()]
        while lines and not lines[-1]:
            lines.pop()
        if lines[:1] != [f"{_FAMILY.upper()};"] or lines[-1] != "*":
            raise BadReplyError(f"OMIE's {name} is not a price file, or is cut short")
        # Periods count real time from midnight, so a clock change only alters their number.
        start, end = day_bounds(day, self.timezone)
        length, rows = HOUR if start < QUARTER_HOURS_SINCE else SLOT, lines[1:-1]
        if rows and len(rows) != (count := (end - start) // length):
            raise BadReplyError(f"OMIE's {name} has {len(rows)} periods, and the day has {count}")
        for index, line in enumerate(rows):
            row, expected = _ROW.fullmatch(line), (day.year, day.month, day.day, index + 1)
            if row is None or tuple(map(int, row.groups()[:4])) != expected:
                raise BadReplyError(
                    f"OMIE's {name}, line {index + 2}: not the prices of period {index + 1} "
                    f"of {day}"
                )
            yield Interval(start + length * index, length, float(row[zone] or "nan"))
