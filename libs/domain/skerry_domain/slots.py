"""Quarter-hours. Time is UTC, and an interval is named by its start."""

from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

SLOT = timedelta(minutes=15)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
SLOT_HOURS = SLOT / HOUR
SLOTS_PER_HOUR = HOUR // SLOT
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def floor_time(moment: datetime, step: timedelta = SLOT) -> datetime:
    return EPOCH + (moment - EPOCH) // step * step


def slots_between(start: datetime, end: datetime) -> int:
    return (end - start) // SLOT


def slot_starts(start: datetime, end: datetime) -> list[datetime]:
    return [start + SLOT * index for index in range(slots_between(start, end))]


def local_time(day: date, clock: time, zone: tzinfo) -> datetime:
    return datetime.combine(day, clock, zone).astimezone(UTC)


def day_bounds(day: date, zone: tzinfo) -> tuple[datetime, datetime]:
    """The start and end of a local day, which has 92, 96 or 100 quarter-hours."""
    return local_time(day, time(), zone), local_time(day + DAY, time(), zone)


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@cache
def parse_zone(name: str) -> tzinfo:
    """An IANA name such as Europe/Vienna, or a fixed offset such as UTC+10:00."""
    try:
        if name.startswith(("UTC+", "UTC-", "+", "-")):
            hours, _, minutes = name.removeprefix("UTC").partition(":")
            offset = timedelta(hours=int(hours), minutes=int(hours[0] + (minutes or "0")))
            if offset % SLOT:
                raise ValueError(name)
            return timezone(offset)
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OverflowError, OSError):
        raise ValueError(
            f"{name!r} is not a time zone; write a name like Europe/Vienna, or UTC+10:00"
        ) from None


def seasonal_offsets(zone: tzinfo) -> list[timedelta | None]:
    """From UTC, in January and in July."""
    return [datetime(2025, month, 15, tzinfo=zone).utcoffset() for month in (1, 7)]
