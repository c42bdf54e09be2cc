"""Gives each row its interval in UTC."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

import numpy as np

from skerry_cli.readers import words
from skerry_cli.readers.clock import (
    DAY,
    HOUR,
    Placed,
    candidates,
    find_zone,
    parse_offset,
    parse_zone,
    place,
)
from skerry_cli.readers.context import Context
from skerry_cli.readers.table import titles
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.dates import Times, read_times
from skerry_cli.readers.table.layouts import Layout
from skerry_cli.readers.table.lengths import (
    are_irregular,
    lengths_after,
    lengths_before,
    usual_step,
)
from skerry_cli.readers.table.periods import days_from_parts, period_ends, whole_numbers
from skerry_cli.readers.table.roles import Moment, Roles
from skerry_cli.readers.table.stamps import parse_length
from skerry_domain.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Intervals:
    starts: Ints
    ends: Ints
    stamps: Ints  # when a counter on this row was read
    skipped: Bools
    twin: Ints


@dataclass(frozen=True, eq=False)
class _Ends:
    walls: Ints
    offsets: Floats
    may_be_next_day: bool = False
    are_stated: bool = True


class Timeline:
    def __init__(
        self, table: Table, roles: Roles, layout: Layout, valued: Bools, context: Context
    ) -> None:
        self._table, self._layout, self._context = table, layout, context
        self._column = roles.stamp.columns[0]
        times, range_ends = self._read(roles.stamp)
        if times.days is None:
            raise table.error(self._column, np.ones(1, bool), "has no date")
        self._seconds = np.zeros_like(times.days) if times.seconds is None else times.seconds
        self._walls = times.days + self._seconds
        self._offsets = _with_stated_offsets(times.offsets, roles.time_zone)
        self.zone = self._find_zone(roles)
        self._lengths = _stated_lengths(roles.length, table)
        self.absent = np.zeros(len(self._walls), bool)
        self._ends: _Ends | None = None
        self._edge: str | None = None

        if "period" in roles.stamp.parts and "minute" not in roles.stamp.parts:
            zone = self._need_zone(np.ones(1, bool))
            periods = period_ends(
                roles.stamp.parts["period"], times.days, valued, zone, table, context
            )
            self._walls, self._offsets, self._lengths = (
                periods.walls,
                periods.offsets,
                periods.lengths,
            )
            self.absent, self._edge = periods.absent, "end"
            return
        if np.isnan(self._offsets).any():
            self._need_zone(np.isnan(self._offsets))
        end_times = self._read(roles.end)[0] if roles.end else range_ends
        self._ends = self._stated_ends(end_times) if end_times else self._calendar_ends()
        headers = [column.header for column in roles.stamp.columns]
        self._edge = "start" if self._ends else self._stated_edge(headers)

    def intervals(self, rows: Ints, *, for_counter: bool = False) -> Intervals:
        """For the rows of one series, in the file's order."""
        walls, late_midnights = self._walls[rows], self._late_midnights(rows)
        walls = walls + DAY * late_midnights
        if for_counter and not (self._ends and self._ends.are_stated):
            placed = self._place(walls, self._offsets[rows], are_ends=True)
            return Intervals(
                placed.instants, placed.instants, placed.instants, placed.skipped, placed.twin
            )
        if self._edge is None:
            self._edge = "end" if late_midnights.any() else self._guess_edge()
        placed = self._place(walls, self._offsets[rows], are_ends=self._edge == "end")
        stamps = placed.instants
        if self._ends:
            ends = stamps + self._lengths_to_ends(rows, placed, self._ends)
            read_at = stamps if self._context.hints.stamps == "start" else ends
            return Intervals(stamps, ends, read_at, placed.skipped, placed.twin)
        lengths = self._lengths_from_stamps(rows, placed)
        starts = stamps - lengths if self._edge == "end" else stamps
        return Intervals(starts, starts + lengths, stamps, placed.skipped, placed.twin)

    def _read(self, moment: Moment) -> tuple[Times, Times | None]:
        table, parts = self._table, moment.parts
        days = seconds = ends = None
        offsets: Floats = np.broadcast_to(np.nan, len(table.lines))
        for column in filter(None, (moment.date, moment.clock)):
            times, range_ends = read_times(column, table, self._layout.date_order, self._context)
            days, seconds = times.days if days is None else days, times.seconds
            offsets, ends = times.offsets, range_ends
        if days is None and "year" in parts:
            days = days_from_parts(parts, table)
        if {"period", "minute"} <= parts.keys():
            hours, minutes = (
                whole_numbers(parts[n], table, top) for n, top in (("period", 24), ("minute", 59))
            )
            seconds = hours * HOUR + minutes * 60
        return Times(days, seconds, offsets), ends

    def _find_zone(self, roles: Roles) -> tzinfo | None:
        flagged = self._context.zone
        in_header = next(filter(None, (find_zone(c.header) for c in roles.stamp.columns)), None)
        if in_header is UTC:
            self._offsets = np.nan_to_num(self._offsets)
            if "period" in roles.stamp.parts:
                return UTC
            return flagged or parse_zone(self._layout.timezone or "")
        in_column = None
        if roles.time_zone and len(roles.time_zone.texts) == 1:
            in_column = parse_zone(roles.time_zone.texts[0])
        stated = in_header or in_column or titles.zone_in(self._table.title_rows)
        return flagged or stated or parse_zone(self._layout.timezone or "")

    def _need_zone(self, rows: Bools) -> tzinfo:
        if self.zone is None:
            raise self._table.error(
                self._column,
                rows,
                f"has no time zone; give {self._context.flag('timezone')} with one such as "
                "Europe/Madrid, UTC or +10:00",
            )
        return self.zone

    def _place(self, walls: Ints, offsets: Floats, *, are_ends: bool) -> Placed:
        local = np.isnan(offsets)
        instants = walls - np.nan_to_num(offsets).astype(np.int64)
        skipped, twin = np.zeros(len(walls), bool), np.zeros_like(walls)
        if self.zone and local.any():
            placed = place(walls[local], self.zone, are_ends=are_ends)
            instants[local], skipped[local], twin[local] = (
                placed.instants,
                placed.skipped,
                placed.twin,
            )
        return Placed(instants, skipped, twin)

    def _stated_ends(self, times: Times) -> _Ends:
        first_days = self._walls - self._seconds
        days = first_days if times.days is None else times.days
        if times.seconds is None:
            # "1 May to 31 May" includes its last day, unless the next period starts on it.
            follows_on = np.isin(days, first_days).any() and (days > first_days).all()
            lasts_a_day = (days - first_days == DAY).all()
            return _Ends(days + (0 if follows_on or lasts_a_day else DAY), times.offsets)
        offsets = times.offsets
        if self.zone is None or self._is_utc():
            offsets = np.where(np.isnan(offsets), self._offsets, offsets)
        # Ends such as 00:14 and 00:14:59 name the last minute or second inside the interval.
        seconds, starts_on_grid = times.seconds, not (self._seconds % 300).any()
        rest = next((s for s in (1, 60) if starts_on_grid and not ((seconds + s) % 300).any()), 0)
        return _Ends(days + seconds + rest, offsets, times.days is None)

    def _is_utc(self) -> bool:
        return bool((self._offsets == 0).all())

    def _calendar_ends(self) -> _Ends | None:
        """Days and months differ in length, so rows that are dated but not timed get real ends."""
        hints = self._context.hints
        if self._seconds.any() or hints.interval or hints.stamps == "end":
            return None
        if len(days := np.unique(self._walls)) < 2:
            return None
        months = self._walls.astype("datetime64[s]").astype("datetime64[M]")
        unknown = (
            np.full(len(self._walls), np.nan) if self.zone and not self._is_utc() else self._offsets
        )
        if (months.astype("datetime64[s]").astype(np.int64) == self._walls).all():
            return _Ends(
                (months + 1).astype("datetime64[s]").astype(np.int64), unknown, are_stated=False
            )
        if np.diff(days).min() == DAY and self.zone:
            return _Ends(self._walls + DAY, unknown, are_stated=False)
        return None

    def _stated_edge(self, headers: list[str]) -> str | None:
        starts, ends = (any(map(terms.within, headers)) for terms in (words.START, words.END))
        in_header = "start" if starts else "end" if ends else None
        by_clock = "end" if (self._seconds == DAY).any() else None
        return self._context.hints.stamps or in_header or self._layout.stamps or by_clock

    def _guess_edge(self) -> str:
        walls, flag = np.unique(self._walls), self._context.flag("stamps")
        step = usual_step(np.diff(walls)) if len(walls) > 1 else DAY
        begins_late = step < DAY and walls[0] % DAY == step
        if begins_late and walls[-1] % DAY == 0:
            self._context.note(
                "Stamps are taken as interval ends, as they run from just after midnight to "
                f"midnight; {flag} changes this."
            )
            return "end"
        if begins_late and not self._is_utc():
            raise self._table.error(
                self._column,
                self._walls == walls[0],
                f"may be the start or the end of the first interval; give {flag} start or end",
            )
        self._context.note(f"Stamps are taken as interval starts; {flag} changes this.")
        return "start"

    def _late_midnights(self, rows: Ints) -> Bools:
        """Rows of 00:00 that close a day under that day's date."""
        late = np.zeros(len(rows), bool)
        if self._edge == "start":
            return late
        seconds = self._seconds[rows]
        days = self._walls[rows] - seconds
        late[1:] = (seconds[1:] == 0) & (days[1:] == days[:-1]) & (seconds[:-1] >= DAY - HOUR)
        return late if late.sum() == (seconds == 0).sum() else np.zeros(len(rows), bool)

    def _lengths_to_ends(self, rows: Ints, placed: Placed, ends: _Ends) -> Ints:
        walls, offsets = ends.walls[rows], ends.offsets[rows]
        options = []
        for shift in (0, DAY) if ends.may_be_next_day else (0,):
            exact = walls + shift - np.nan_to_num(offsets).astype(np.int64)
            before, after = candidates(walls + shift, self.zone) if self.zone else (exact, exact)
            local = np.isnan(offsets)
            options += [np.where(local, end, exact) - placed.instants for end in (before, after)]
            # Some publishers add the length to the start's clock time even when clocks change.
            by_face = walls + shift - self._walls[rows]
            options.append(np.where(local & (by_face <= HOUR), by_face, 0))
        never = np.iinfo(np.int64).max
        lengths: Ints = np.min([np.where(option > 0, option, never) for option in options], axis=0)
        if (wrong := (lengths == never) & ~placed.skipped).any():
            raise self._table.origin.error(
                self._table.lines[rows[wrong.argmax()]], "the interval does not end after it starts"
            )
        return np.where(lengths == never, HOUR, lengths)

    def _lengths_from_stamps(self, rows: Ints, placed: Placed) -> Ints:
        minutes = self._context.hints.interval
        if self._lengths is not None and not minutes:
            return self._lengths[rows]
        stamps = np.unique(placed.instants[~placed.skipped])
        if len(stamps) < 2:
            walls = np.unique(self._walls)
            if not minutes and len(walls) < 2:
                raise self._table.origin.error(
                    self._table.lines[rows[0]],
                    "every row has the same time, so the interval has no known length; check for "
                    f"a missing column of times, or give {self._context.flag('interval')} MINUTES",
                )
            return np.full(len(rows), minutes * 60 if minutes else usual_step(np.diff(walls)))
        is_irregular = are_irregular(stamps)
        if minutes and not is_irregular:
            return np.full(len(rows), minutes * 60)
        if minutes:
            gaps = np.diff(stamps)
            lengths = np.minimum(
                np.insert(gaps, 0 if self._edge == "end" else len(gaps), minutes * 60), minutes * 60
            )
        else:
            lengths = lengths_before(stamps) if self._edge == "end" else lengths_after(stamps)
        if is_irregular and not minutes:
            self._context.note(
                "The stamps are unevenly spaced. A value lasts until the next one, or is followed "
                f"by a gap if that is late; {self._context.flag('interval')} sets the longest "
                "that it lasts."
            )
        found: Ints = lengths[np.searchsorted(stamps, placed.instants).clip(max=len(stamps) - 1)]
        return found


def _with_stated_offsets(offsets: Floats, column: Column | None) -> Floats:
    if column is None or (len(column.texts) == 1 and column.texts[0].isalpha()):
        return offsets
    stated = np.array([parse_offset(text) for text in column.texts], float)[column.codes]
    return np.where(np.isnan(offsets), stated, offsets)


def _stated_lengths(column: Column | None, table: Table) -> Ints | None:
    if column is None:
        return None
    lengths = [parse_length(text + "m" * text.isdigit()) or 0 for text in column.texts]
    seconds = np.array(lengths, np.int64)[column.codes]
    if not seconds.all():
        raise table.error(column, seconds == 0, "is not a length of time")
    return seconds
