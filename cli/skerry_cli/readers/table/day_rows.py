"""Turns a table with a row for each day and a column for each time of day into one row a value."""

import re
from dataclasses import replace

import numpy as np

from skerry_cli.readers import words
from skerry_cli.readers.table.cells import Column, Table
from skerry_cli.readers.table.stamps import is_clock, parse_time_cell
from skerry_cli.readers.units import without_unit

_FEWEST_TIMES = 23
_NUMBERED = re.compile(r"(?:h|he|hh|hour|hora|ora|stunde|heure|uur|p|period|q|qh|sp)? ?(\d{1,3})")
_UNIT_SUFFIX = re.compile(r"\s*[(\[].*[)\]]$")


def _label(header: str) -> str | None:
    """A time of day, a range of two, or the number of a period."""
    text = _UNIT_SUFFIX.sub("", header)
    if is_clock(text) or (re.fullmatch(r"\d\d? ?- ?\d\d?", text) and parse_time_cell(text)):
        return text
    numbered = _NUMBERED.fullmatch(without_unit(header))
    return numbered[1] if numbered and "-" not in text else None


def are_times_of_day(headers: list[str]) -> bool:
    if len(headers) < _FEWEST_TIMES:
        return False
    labels = [label for label in map(_label, headers) if label]
    numbers = [int(label) for label in labels if label.isdigit()]
    counts_up = not numbers or (numbers[0] <= 1 and (np.diff(numbers) == 1).all())
    return len(labels) >= _FEWEST_TIMES and bool(counts_up)


def has_day_rows(table: Table) -> bool:
    if not are_times_of_day([column.header for column in table.columns]):
        return False
    # With a time on each row, numbered columns are sites and not hours.
    times = (
        c for c in table.columns if not _label(c.header) and not words.BOOKKEEPING.within(c.header)
    )
    return not any(
        len({span[0].seconds for text in column.sample if (span := parse_time_cell(text))}) > 1
        for column in times
        if any(":" in text for text in column.sample)
    )


def one_row_a_value(table: Table) -> tuple[Table, Column]:
    """The long table, and its column of values."""
    timed = [column for column in table.columns if _label(column.header)]
    labels = [_label(column.header) or "" for column in timed]
    # Only days on which clocks go back fill the last columns of a numbered table.
    table.check_row_widths(timed[:_FEWEST_TIMES] if labels[0].isdigit() else timed)
    # A midnight that stands next to the day's last time closes the day.
    for edge, neighbour in ((-1, -2), (0, 1)):
        if re.fullmatch(r"0?0:00(:00)?", labels[edge]) and labels[neighbour].startswith("23"):
            labels[edge] = "24:00"
    days = np.repeat(np.arange(len(table.lines)), len(timed))
    others = [column for column in table.columns if column not in timed]
    columns = [replace(column, codes=column.codes[days]) for column in others]

    header = "period" if labels[0].isdigit() else "time"
    order = np.tile(np.arange(len(timed), dtype=np.int32), len(table.lines))
    firsts = np.cumsum([0, *(len(column.texts) for column in timed[:-1])])
    codes = (np.column_stack([column.codes for column in timed]) + firsts).ravel()
    texts = [text for column in timed for text in column.texts]
    unit = _UNIT_SUFFIX.search(timed[0].header)
    values = Column.coded(f"value{unit[0] if unit else ''}", timed[0].position, texts, codes)
    columns += [Column.coded(header, timed[0].position, labels, order), values]
    return replace(table, columns=columns, lines=table.lines[days], widths=None), values
