"""Reads a user's series of output or load, as shares of its rating."""

import re
from datetime import datetime
from pathlib import Path
from typing import Self

import numpy as np

from skerry_cli.planning.fields import Size
from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import (
    DateOrder,
    DecimalMark,
    Duplicates,
    Hints,
    SkippedHour,
    StampEdge,
)
from skerry_cli.readers.quarter_hours import Grid
from skerry_cli.readers.series import Series, iso, list_labels, moment
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.fields import Model, Name
from skerry_domain.portfolio import ZoneName
from skerry_domain.slots import SLOT, slots_between, stamp
from skerry_twin.homes import SLOTS_PER_DAY, fill_gaps

_YEAR_DAYS = 365.2425
_MOST_SHARE, _LEAST_SHARE = 1.1, -0.02
_MOST_MISSING = 0.05
_FLAG = re.compile(r"(?<= )--([a-z-]+)")


class ProfileFile(Model):
    file: Path
    column: Name | None = None
    # In the file's own numbers.
    rating: Size | None = None
    timezone: ZoneName | None = None
    stamps: StampEdge | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    skipped_hour: SkippedHour | None = None
    duplicates: Duplicates | None = None
    sheet: Name | None = None
    encoding: Name | None = None

    def inside(self, folder: Path) -> Self:
        return self.model_copy(update={"file": folder / self.file})


def _as_key(flag: re.Match[str]) -> str:
    key = flag[1].replace("-", "_")
    return f"the profile's {key}" if key in ProfileFile.model_fields else flag[0]


def _series(profile: ProfileFile, timezone: str) -> Series:
    given = profile.model_dump(exclude={"file", "column", "rating"}, exclude_none=True)
    given.setdefault("timezone", timezone)
    hints = Hints(kind=("other",), **given)
    try:
        found = read_file(profile.file, hints).series
    except BadInputError as error:
        # The reader names its flags, which a profile has as keys.
        raise BadInputError(_FLAG.sub(_as_key, str(error))) from None
    meant = [one for one in found if profile.column in (None, one.name, one.label)]
    if len(meant) != 1:
        raise BadInputError(f"{profile.file}: set column to one of {list_labels(found)}")
    return meant[0]


def _rating(profile: ProfileFile, series: Series, is_load: bool) -> tuple[float, list[str]]:
    highest = float(np.nan_to_num(series.values).max())
    if highest <= 0:
        raise BadInputError(f"{profile.file}: {series.label!r} has no value above 0")
    rating = profile.rating or (1 if highest <= _MOST_SHARE and not is_load else highest)
    shares = series.values / rating
    if len(wrong := np.flatnonzero((shares < _LEAST_SHARE) | (shares > _MOST_SHARE))):
        place = f"{series.label!r} at {iso(series.starts[wrong[0]])} is {series.values[wrong[0]]:g}"
        raise BadInputError(f"{profile.file}: {place}, not from 0 to its rating of {rating:g}")
    if profile.rating:
        return rating, []
    return rating, [f"{profile.file.name}: {rating:g} is taken as full power; rating sets another."]


def read_shares(
    profile: ProfileFile, start: datetime, slots: int, timezone: str, *, is_load: bool = False
) -> tuple[Floats, list[str]]:
    """Days that the file lacks come from the same dates of another year."""
    series = _series(profile, timezone)
    (rating, notes), grid = _rating(profile, series, is_load), Grid.covering([series], profile.file)
    at = slots_between(moment(grid.start), start) + np.arange(slots)
    if (is_outside := (at < 0) | (at >= grid.size)).any():
        years = np.floor(at / SLOTS_PER_DAY / _YEAR_DAYS)
        at = np.where(is_outside, at - (years * _YEAR_DAYS).round().astype(int) * SLOTS_PER_DAY, at)
        notes.append(f"{profile.file.name} does not cover the study, so another year stands in.")
    recorded = np.append(grid.mean(series) / rating, np.nan)
    shares = recorded[np.where((at >= 0) & (at < grid.size), at, -1)]
    missing, filled = np.isnan(shares), fill_gaps(shares[None])[0]
    if missing.mean() > _MOST_MISSING or np.isnan(filled).any():
        first = stamp(start + SLOT * int(missing.argmax()))
        raise BadInputError(
            f"{profile.file}: lacks {missing.mean():.0%} of the study, first at {first}"
        )
    if missing.any():
        notes.append(
            f"{profile.file.name} lacks {missing.sum():,} quarter-hours: the nearest day's repeat."
        )
    return filled.clip(0, 1), notes
