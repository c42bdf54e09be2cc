"""Turns wall-clock times into UTC, across both clock changes.

A wall time is the number of seconds since 1970 that the clock's face would mean in UTC.
"""

import re
from dataclasses import dataclass
from datetime import UTC, date, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from skerry_cli.readers.limits import FIRST_YEAR, LAST_YEAR
from skerry_cli.readers.series import moment
from skerry_domain.arrays import Bools, Ints

HOUR = 3600
DAY = 86_400

ABBREVIATED_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "trt": 3,
    "aest": 10,
    "aedt": 11,
}
# Publishers write CET for the region's clock all year.
_REGIONS = {
    **dict.fromkeys(("cet", "cest", "mez", "mesz"), "Europe/Brussels"),
    **dict.fromkeys(("eet", "eest"), "Europe/Helsinki"),
    "wet": "Europe/Lisbon",
    "bst": "Europe/London",
    "aedt": "Australia/Sydney",
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?")
_ZONE_NAME = re.compile(r"[a-z]+(?:/[a-z_-]+)+")


def wall_of(year: int, month: int, day: int) -> int | None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days * DAY
    except (ValueError, OverflowError):
        return None


def parse_offset(text: str) -> int | None:
    """Seconds ahead of UTC for '+01:00', 'GMT+2', 'Z' or 'CEST'."""
    text = text.lower()
    if text in ABBREVIATED_HOURS:
        return ABBREVIATED_HOURS[text] * HOUR
    found = _OFFSET.fullmatch(text)
    if not found or int(found[2]) > 14:
        return None
    return (int(found[2]) * HOUR + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)


def parse_zone(text: str) -> tzinfo | None:
    text = text.strip().lower()
    if text in _REGIONS:
        return ZoneInfo(_REGIONS[text])
    if (offset := parse_offset(text)) is not None:
        return timezone(timedelta(seconds=offset)) if offset else UTC
    return ZoneInfo(_zone_names()[text]) if text in _zone_names() else None


def find_zone(text: str) -> tzinfo | None:
    """The zone that a header such as 'MTU (CET/CEST)' or 'startUTC' names."""
    for name in _ZONE_NAME.findall(text.lower()):
        if name in _zone_names():
            return parse_zone(name)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    tokens = [t for t in re.findall("[a-z]+", text) if t in ABBREVIATED_HOURS and t != "z"]
    if regions := [token for token in tokens if token in _REGIONS]:
        return parse_zone(regions[0])
    if offset := re.search(r"(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?", text):
        return parse_zone(offset[0])
    return parse_zone(tokens[0]) if tokens else None


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


@lru_cache(maxsize=1 << 16)
def _offset_at(zone: tzinfo, wall: int, fold: int) -> int:
    offset = moment(wall).replace(tzinfo=zone, fold=fold).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def candidates(walls: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """UTC by the offset before and by the offset after a clock change.

    The two are equal away from a change. The first is earlier in a repeated hour, and later in a
    skipped one.
    """
    days, day_of = np.unique(walls // DAY * DAY, return_inverse=True)
    eve = np.array([_offset_at(zone, day - 3 * HOUR, 0) for day in days.tolist()], np.int64)
    morrow = np.array([_offset_at(zone, day + 27 * HOUR, 0) for day in days.tolist()], np.int64)
    before = walls - eve[day_of]
    after = before.copy()
    near = np.flatnonzero((eve != morrow)[day_of])
    for fold, instants in enumerate((before, after)):
        instants[near] = [wall - _offset_at(zone, wall, fold) for wall in walls[near].tolist()]
    return before, after


@dataclass(frozen=True, eq=False)
class Placed:
    instants: Ints
    skipped: Bools  # the clock never showed this time
    twin: Ints  # seconds to the second pass, for a repeated time that the file gives only once

    @property
    def faults(self) -> int:
        real = self.instants[~self.skipped]
        return len(self.instants) - len(np.unique(real))


def place(walls: Ints, zone: tzinfo, *, are_ends: bool) -> Placed:
    """UTC for one series' wall times, whose order in the file tells the repeated hour apart."""
    as_shown = _place(walls, zone)
    if not are_ends:
        return as_shown
    # The interval that ends as clocks change is stamped by the old clock or by the new one.
    inside = _place(walls - 1, zone)
    by_old_clock = Placed(inside.instants + 1, inside.skipped, inside.twin)
    return by_old_clock if by_old_clock.faults <= as_shown.faults else as_shown


def _place(walls: Ints, zone: tzinfo) -> Placed:
    before, after = candidates(walls, zone)
    instants, twin = before.copy(), np.zeros_like(before)
    repeated = np.flatnonzero(before < after)
    if len(repeated) and np.sign(np.diff(walls)).sum() < 0:
        repeated = repeated[::-1]
    for night in np.unique(walls[repeated] // DAY):
        rows = repeated[walls[repeated] // DAY == night]
        second = rows[_second_pass(walls[rows])]
        instants[second] = after[second]
        if not len(second):
            twin[rows] = after[rows] - before[rows]
    return Placed(instants, before > after, twin)


def _second_pass(walls: Ints) -> Bools:
    steps_back = np.flatnonzero(np.diff(walls) < 0)
    if len(steps_back) == 1:
        return np.arange(len(walls)) > int(steps_back[0])
    # The passes are interleaved, or have one row each.
    seen: dict[int, bool] = {}
    second = np.zeros(len(walls), bool)
    for row, wall in enumerate(walls.tolist()):
        second[row] = seen[wall] = not seen.get(wall, True)
    return second
