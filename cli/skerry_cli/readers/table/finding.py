"""Finds the separator, the header and the rows of a table among titles, units and totals."""

import re
from array import array
from collections import Counter
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np

from skerry_cli.readers import words
from skerry_cli.readers.context import Context, NothingToReadError, Origin, quote
from skerry_cli.readers.limits import MAX_CELLS, MAX_COLUMNS, MAX_TITLE_ROWS
from skerry_cli.readers.table.cells import Row, Rows, Table, clean, stream_rows
from skerry_cli.readers.table.collecting import ColumnCollector
from skerry_cli.readers.table.day_rows import are_times_of_day
from skerry_cli.readers.table.layouts import recognise
from skerry_cli.readers.table.numbers import is_number
from skerry_cli.readers.table.stamps import is_date
from skerry_cli.readers.units import only_unit
from skerry_domain.errors import BadInputError

_SEPARATORS = ";\t,|"
_HEAD_ROWS = MAX_TITLE_ROWS + 50
_ROWS_PER_BLOCK = 300  # larger blocks outlive the garbage collector's cheap passes
_COMMENT = re.compile(r"#(?!#*$|[A-Z/0]+[!?]?$)")  # not a spreadsheet's #### or #REF!
_SUBSTANCE = re.compile(r"[\w€£$%]")


@dataclass(frozen=True)
class _Shape:
    headers: list[str]
    header_line: int
    title_rows: list[list[str]]
    first_line: int  # rows before this line are not data
    time_position: int
    dated_rows: int


def peek(rows: Rows) -> tuple[list[Row], Rows]:
    """The first rows that are not empty, without padding, and all the rows still to be read."""
    head, seen = [], []
    for line, cells in rows:
        if any(map(_SUBSTANCE.search, cells)):
            head.append((line, _trimmed([clean(cell) for cell in cells[: MAX_COLUMNS + 1]])))
        if any(cells):
            seen.append((line, cells))
        if len(head) == _HEAD_ROWS:
            break
    return head, chain(seen, rows)


def choose_separator(head: str, origin: Origin) -> str:
    if stated := re.match(r'"?sep=(.)"?\n', head):
        return stated[1] if stated[1] in _SEPARATORS else ","
    lines = head.split("\n", _HEAD_ROWS)[:_HEAD_ROWS]

    def merit(separator: str) -> tuple[int, ...]:
        try:
            shape = _find_shape(peek(stream_rows([head], separator, origin))[0])
        except BadInputError:
            shape = None
        spread = sum(separator in line for line in lines)
        has_header = bool(shape and sum(map(bool, shape.headers)) > 1)
        return has_header, shape.dated_rows if shape else 0, spread

    present = [separator for separator in _SEPARATORS if separator in head] or [","]
    return max(present, key=merit) if len(present) > 1 else present[0]


def find_table(
    head: list[Row], rows: Rows, origin: Origin, separator: str | None, context: Context
) -> Table:
    if not head:
        raise NothingToReadError(f"{origin.at(1)}: empty, with no header and no rows")
    shape = _find_shape(head)
    if shape is None:
        line, cells = max(head[:10], key=lambda row: len(row[1]))
        raise NothingToReadError(
            f"{origin.at(line)}: no column of dates among {', '.join(map(quote, cells[:8]))}. A "
            f"table needs a header within {MAX_TITLE_ROWS} lines, dated rows, and commas, "
            "semicolons, tabs or bars between its cells"
        )
    body = (row for row in rows if row[0] >= shape.first_line)
    return _without_strays(_collect(body, shape, origin, separator), shape, context)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_shape(head: list[Row]) -> _Shape | None:
    for index, (line, cells) in enumerate(head[:10]):
        if len(cells) == 1 and (headers := recognise(cells).headers):
            titles = [cells for _, cells in head[: index + 1]]
            return _Shape(list(headers), line, titles, line + 1, 0, len(head))

    dated = [tuple(i for i, cell in enumerate(cells[:40]) if is_date(cell)) for _, cells in head]
    tally = Counter(positions for positions in reversed(dated) if positions)
    if tally:
        positions, count = tally.most_common(1)[0]
        first = dated.index(positions)
        if 3 * count >= len(head) - first:
            return _shape_above(head, _past_dated_titles(head, dated, first), positions[0], count)

    # Dates in digits alone, or in several columns, look like any other number.
    headers_at = [i for i, (_, cells) in enumerate(head[:MAX_TITLE_ROWS]) if _is_header(cells)]
    if not headers_at:
        return None
    at = max(headers_at, key=lambda index: len(head[index][1]))
    position = next(i for i, cell in enumerate(head[at][1]) if _names_time(cell))
    return _shape_from(head, at, position, 0)


def _past_dated_titles(head: list[Row], dated: list[tuple[int, ...]], first: int) -> int:
    """A title row may be dated like the data. It has no numbers, and the header follows it."""
    for index in range(first, min(len(head) - 1, MAX_TITLE_ROWS)):
        cells = head[index][1]
        if dated[index] == dated[first] and any(map(is_number, cells)):
            break
        is_new_header = _is_header(cells) and all(cells != above for _, above in head[:first])
        if is_new_header and dated[index + 1] == dated[first]:
            return index + 1
    return first


def _names_time(cell: str) -> bool:
    return any(w.within(cell) for w in (words.TIME, words.START, words.END, words.YEAR))


def _is_header(cells: list[str]) -> bool:
    has_data = any(is_number(cell) or is_date(cell) for cell in cells)
    return len(cells) > 1 and not has_data and any(map(_names_time, cells))


def _is_label_row(cells: list[str]) -> bool:
    has_data = any(is_number(cell) or is_date(cell) for cell in cells)
    return are_times_of_day(cells) or not has_data


def _shape_above(head: list[Row], first: int, position: int, count: int) -> _Shape:
    width = Counter(len(cells) for _, cells in head[first:]).most_common(1)[0][0]
    nearby = [
        index
        for index in range(first - 1, max(-1, first - 12), -1)
        if _is_label_row(cells := head[index][1]) and len(cells) > 1 and 2 * len(cells) >= width
    ]
    if not nearby:
        # Rows just above that have numbers are data with a bad date, and must be reported.
        while first and len(head[first - 1][1]) == width and is_number(head[first - 1][1][-1]):
            first -= 1
        titles = [cells for _, cells in head[:first]]
        return _Shape([""] * width, head[first][0], titles, head[first][0], position, count)
    names = [i for i in nearby if not _is_unit_row(head[i][1], position)] or nearby
    timed = [i for i in names[:3] if _names_time("".join(head[i][1][position : position + 1]))]
    nearest = names[0]
    if timed and len(head[timed[0]][1]) >= len(head[nearest][1]):
        nearest = timed[0]
    return _shape_from(head, nearest, position, count)


def _is_unit_row(cells: list[str], position: int) -> bool:
    others = [cell for index, cell in enumerate(cells) if cell and index != position]
    over_time = "".join(cells[position : position + 1])
    is_format = not over_time or re.search(r"^[\[(]|^-$|dd|yy|hh|^(utc|cet)$", over_time.lower())
    return bool(is_format) and any(only_unit(cell) or cell[0] in "[(" for cell in others)


def _shape_from(head: list[Row], at: int, position: int, count: int) -> _Shape:
    header_line, headers = head[at]
    last = at
    for _, cells in head[at + 1 : at + 4]:
        has_no_time = not any(cells[position : position + 1])
        if not (_is_label_row(cells) and (has_no_time or _is_unit_row(cells, position))):
            break
        headers = [" ".join(pair).strip() for pair in zip_longest(headers, cells, fillvalue="")]
        last += 1
    named = [header for header in headers if header]
    vague = len(set(named)) < len(named) or sum(bool(only_unit(h)) for h in named) > 1
    if at and vague and len(groups := head[at - 1][1]) > 1:
        group, headers = "", list(headers)
        for index in range(position + 1, len(headers)):
            group = "".join(groups[index : index + 1]) or group
            headers[index] = f"{group} {headers[index]}".strip()
        at -= 1
    titles = [cells for _, cells in head[:at]]
    return _Shape(headers, header_line, titles, head[last][0] + 1, position, count)


def _collect(body: Rows, shape: _Shape, origin: Origin, separator: str | None) -> Table:
    collectors: list[ColumnCollector] = []
    lines, widths, height, width = array("q"), array("i"), 0, len(shape.headers)
    while block := list(islice(body, _ROWS_PER_BLOCK)):
        block_lines, cells = zip(*block, strict=True)
        block_widths = list(map(len, cells))
        lines.extend(block_lines)
        widths.extend(block_widths)
        width = max(width, *block_widths)
        if width > MAX_COLUMNS or width * (height + len(block)) > MAX_CELLS:
            raise origin.error(
                block_lines[np.argmax(block_widths)],
                f"past the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells; split the file",
            )
        by_column = list(zip_longest(*cells, fillvalue=""))
        for index in range(width):
            if index == len(collectors):
                collectors.append(ColumnCollector())
                collectors[index].add([""] * height)
            collectors[index].add(by_column[index] if index < len(by_column) else [""] * len(block))
        height += len(block)
    if not height:
        raise _no_rows(origin, shape)
    headers = shape.headers + [""] * (width - len(shape.headers))
    columns = [collectors.pop(0).column(header, index) for index, header in enumerate(headers)]
    row_widths = np.frombuffer(widths, np.int32) if separator else None
    all_lines = np.frombuffer(lines, np.int64)
    return Table(
        origin, shape.header_line, shape.title_rows, columns, all_lines, row_widths, separator
    )


def _no_rows(origin: Origin, shape: _Shape) -> NothingToReadError:
    return NothingToReadError(f"{origin.at(shape.header_line)}: a header with no rows under it")


def _without_strays(table: Table, shape: _Shape, context: Context) -> Table:
    """Drops blank rows, repeated headers, comments, totals and footers, and nothing else."""
    dated = table.columns[shape.time_position].where(
        lambda text: text[:1].isdigit() or (not text.startswith("#") and is_date(text))
    )
    keep = np.ones(len(dated), bool)
    suspects = np.flatnonzero(~dated)
    is_empty = ~np.any([c.take(suspects).where(_SUBSTANCE.search) for c in table.columns], axis=0)
    keep[suspects[is_empty]] = False
    last_dated = int(np.flatnonzero(dated).max(initial=-1))
    for row in suspects[~is_empty].tolist():
        cells = _trimmed([column.texts[column.codes[row]] for column in table.columns])
        first = next(filter(None, cells))
        is_prose = len(cells) < len(shape.headers) and not any(map(is_number, cells))
        if (
            (row > last_dated >= 0 and is_prose)
            or _COMMENT.match(first)
            or words.TOTAL.within(first)
        ):
            context.note(
                f"{table.origin.at(table.lines[row])}: the row {quote(first)} has no date and is "
                "not read.",
                "rows without dates",
            )
        elif cells != shape.headers and cells not in shape.title_rows:
            break  # reading its date reports it
        keep[row] = False
    if not keep.any():
        raise _no_rows(table.origin, shape)
    _check_last_line(table, shape)
    return table if keep.all() else table.take(keep)


def _check_last_line(table: Table, shape: _Shape) -> None:
    closing = recognise([cells[0] for cells in shape.title_rows]).last_line
    if closing and closing not in table.columns[0].texts:
        raise table.origin.error(
            table.lines[-1], f"the file is cut short: it lacks its closing {quote(closing)}"
        )
