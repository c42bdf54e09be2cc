"""Local calendar months, named as YYYY-MM. Those names sort in order of time."""

import re
from datetime import date, datetime, time, tzinfo

from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, local_time


def parse_month(text: str, name: str = "month") -> str:
    if not re.fullmatch(r"20[0-9]{2}-(0[1-9]|1[0-2])", text):
        raise BadInputError(f"{name} must be YYYY-MM, from 2000 to 2099, not {text[:40]!r}")
    return text


def month_of(moment: datetime, zone: tzinfo) -> str:
    return f"{moment.astimezone(zone):%Y-%m}"


def first_day(month: str) -> date:
    return date.fromisoformat(f"{month}-01")


def next_month(month: str) -> str:
    day = first_day(month)
    return f"{day.year + day.month // 12}-{day.month % 12 + 1:02}"


def previous_month(month: str) -> str:
    return f"{first_day(month) - DAY:%Y-%m}"


def month_bounds(month: str, zone: tzinfo) -> tuple[datetime, datetime]:
    first, following = first_day(month), first_day(next_month(month))
    return local_time(first, time(), zone), local_time(following, time(), zone)
