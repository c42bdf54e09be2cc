"""Reads a column of dates or times, and settles whether the day or the month comes first."""

import re
from dataclasses import dataclass

import numpy as np

from skerry_cli.readers.clock import DAY, wall_of
from skerry_cli.readers.context import Context
from skerry_cli.readers.limits import FIRST_YEAR, LAST_YEAR
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.stamps import Date, Stamp, full_year, parse_time_cell
from skerry_domain.arrays import Floats, Ints

_ORDERS = ("dmy", "mdy", "ymd")
_ORDER_IN_HEADER = {
    "dmy": re.compile(r"(dd|tt|jj|gg)\W?mm\W?(yy|jj|aa)"),
    "mdy": re.compile(r"mm\W?dd\W?yy"),
    "ymd": re.compile(r"yy\W?mm\W?dd"),
}
_DASH_TAIL = re.compile(r"(?<![T:\d])\d\d?:\d\d ?- ?(\d\d?:\d\d)$")


@dataclass(frozen=True, eq=False)
class Times:
    """For each row. A part that the column lacks is None."""

    days: Ints | None  # the wall time of midnight
    seconds: Ints | None
    offsets: Floats  # NaN where the cell has none


def read_times(
    column: Column, table: Table, usual_order: str | None, context: Context
) -> tuple[Times, Times | None]:
    """The column's times, and the ends too if it holds ranges."""
    # In "2024-01-01 00:00-01:00" the tail is an end, not an offset, if it keeps changing.
    tails = {tail[1] for text in column.texts[:200] if (tail := _DASH_TAIL.search(text))}
    dash_is_range = len(tails) > 2 or len(tails) == len(column.texts) > 1
    parsed = [parse_time_cell(text, dash_is_range=dash_is_range) for text in column.texts]
    if None in parsed:
        unreadable = np.array([span is None for span in parsed])[column.codes]
        raise table.error(column, unreadable, "is not a date or a time")
    spans = [span for span in parsed if span]
    for part, has in (
        ("date", [start.date is not None for start, _ in spans]),
        ("end", [end is not None for _, end in spans]),
    ):
        if any(has) and not all(has):
            rows = np.array(has)[column.codes]
            if rows.mean() < 0.5:
                raise table.error(column, rows, "is not written like the other rows")
            raise table.error(column, ~rows, f"has no {part}, unlike other rows")

    starts, ends = [start for start, _ in spans], [end for _, end in spans if end]
    order = _choose_order(starts, column, table, usual_order, context)
    return (
        _times(starts, order, column, table),
        _times(ends, order, column, table) if ends else None,
    )


def _midnight(date: Date, order: str) -> int | None:
    if date.orders == "ymd" or (order == "ymd" and date.third < 100):
        return wall_of(full_year(date.first), date.second, date.third)
    if order == "mdy":
        return wall_of(full_year(date.third), date.first, date.second)
    return wall_of(full_year(date.third), date.second, date.first) if order == "dmy" else None


def _choose_order(
    stamps: list[Stamp], column: Column, table: Table, usual: str | None, context: Context
) -> str:
    if context.hints.date_order:
        return context.hints.date_order
    dates = list({stamp.date for stamp in stamps if stamp.date and stamp.date.orders != "ymd"})
    if not dates:
        return "ymd"
    readings = {
        order: [_midnight(date, order) for date in dates]
        for order in _ORDERS
        if any(order in date.orders for date in dates)
    }
    fewest_faults = min(days.count(None) for days in readings.values())
    possible = [order for order, days in readings.items() if days.count(None) == fewest_faults]
    stated = [o for o, pattern in _ORDER_IN_HEADER.items() if pattern.search(column.header.lower())]
    if stated or usual in possible:
        return stated[0] if stated else str(usual)
    if fewest_faults or len({tuple(readings[order]) for order in possible}) == 1:
        return possible[0]

    # Rows finer than a day that run on over days in one order would leap by months in the other.
    unbroken = [order for order in possible if _are_consecutive(readings[order])]
    is_shown = len(unbroken) == 1 and len(column.codes) >= 12 * len(dates)
    if "mdy" not in readings and unbroken != ["ymd"]:
        return "dmy"  # as dates with dots nearly always are
    if is_shown:
        context.note(
            f"Dates are read as {unbroken[0]}, the only order in which the days follow each other; "
            f"{context.flag('date_order')} changes this."
        )
        return unbroken[0]
    unclear = [
        bool(s.date and len({_midnight(s.date, order) for order in possible}) > 1) for s in stamps
    ]
    raise table.error(
        column,
        np.array(unclear)[column.codes],
        f"does not show which part is the day; give {context.flag('date_order')} "
        + " or ".join(possible),
    )


def _are_consecutive(days: list[int | None]) -> bool:
    in_order = np.unique([day for day in days if day is not None])
    return len(in_order) > 1 and bool((np.diff(in_order) == DAY).all())


def _times(stamps: list[Stamp], order: str, column: Column, table: Table) -> Times:
    days = seconds = None
    if dates := [stamp.date for stamp in stamps if stamp.date]:
        midnights = {date: _midnight(date, order) for date in set(dates)}
        if None in midnights.values() or len(dates) < len(stamps):
            wrong = np.array([not s.date or midnights[s.date] is None for s in stamps])
            cause = f"is not a date that exists between {FIRST_YEAR} and {LAST_YEAR}"
            raise table.error(column, wrong[column.codes], cause)
        days = np.array([midnights[date] for date in dates], np.int64)[column.codes]
    if any(stamp.seconds is not None for stamp in stamps):
        # Spreadsheets write midnight as the date alone.
        seconds = np.array([stamp.seconds or 0 for stamp in stamps], np.int64)[column.codes]
    offsets = np.array([stamp.offset for stamp in stamps], float)
    if len(np.unique(offsets)) == 1:
        return Times(days, seconds, np.broadcast_to(offsets[0], column.codes.shape))
    return Times(days, seconds, offsets[column.codes])
