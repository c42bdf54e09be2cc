"""Small tables with named columns: read from CSV, written to CSV, and shown."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from pathlib import Path
from typing import Any

from skerry_cli.readers.context import Origin, quote
from skerry_cli.readers.table.cells import clean, split_rows
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError
from skerry_domain.market_rules import to_cents

# Three decimals are refused, because 1,234 and 1.234 may be thousands.
_NUMBER = re.compile(r"[+-]?\d{1,9}([.,]\d{1,2})?", re.ASCII)
# With decimals after them, marks between thousands are certain.
_GROUPED = re.compile(r"[+-]?\d{1,3}([., \xa0])\d{3}(\1\d{3})?(?!\1)[.,]\d{1,2}", re.ASCII)
_DOTTED_DAY = re.compile(r"^(\d\d)\.(\d\d)\.(\d{4})")
_FORMULA_SIGNS = ("=", "+", "-", "@")


def read_rows(
    path: Path, needed: Sequence[str], optional: Sequence[str]
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line and cells. The header is the first line that names a needed column."""
    text, origin = read_text(path), Origin(str(path))
    heading = re.search(rf"^.*\b{needed[0]}\b.*$", text, re.IGNORECASE | re.MULTILINE)
    separator = max(",;\t|", key=(heading[0] if heading else "").count)
    names: list[str] = []
    for line, raw in split_rows(text, separator, origin):
        cells = [clean(cell) for cell in raw]
        lowered = [cell.lower().replace(" ", "_") for cell in cells]
        if not names and set(lowered) & set(needed):
            names = lowered
            _check_header(names, needed, optional, origin.at(line))
        elif names and any(cells) and lowered != names:
            if any(cell for n, cell in enumerate(cells) if n >= len(names) or not names[n]):
                raise origin.error(line, "has a value in a column without a name")
            given = dict(zip(names, map(_without_guard, cells), strict=False))
            yield line, {name: given.get(name, "") for name in (*needed, *optional)}
    if not names:
        raise origin.error(1, f"needs a header with the columns {', '.join(needed)}")


def _check_header(
    names: list[str], needed: Sequence[str], optional: Sequence[str], place: str
) -> None:
    known = [*needed, *optional]
    for name in filter(None, names):
        if name not in known or names.count(name) > 1:
            cause = "comes twice" if name in known else f"is none of {', '.join(known)}"
            raise BadInputError(f"{place}: the column {quote(name)} {cause}")
    if missing := [name for name in needed if name not in names]:
        raise BadInputError(f"{place}: the column {missing[0]} is missing")


@contextmanager
def at_line(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except BadInputError as error:
        raise Origin(str(path)).error(line, str(error)) from None


def _number(text: str, name: str, wanted: str) -> Decimal:
    if grouped := _GROUPED.fullmatch(plain := text.replace("\u2212", "-")):
        plain = plain.replace(grouped[1], "")
    if not _NUMBER.fullmatch(plain):
        raise BadInputError(f"{name} should be {wanted}, not {quote(text)}")
    return Decimal(plain.replace(",", "."))


def cents_in(text: str) -> int:
    return to_cents(_number(text, "price", "a plain number with at most two decimals"))


def lots_in(text: str) -> int:
    if (lots := _number(text, "lots", "a plain whole number")) != int(lots):
        raise BadInputError(f"lots should be a whole number, not {quote(text)}")
    return int(lots)


def moment_in(text: str, name: str, zone: tzinfo) -> datetime:
    """Without an offset it is the market's local time."""
    try:
        moment = datetime.fromisoformat(_DOTTED_DAY.sub(r"\3-\2-\1", text))
    except ValueError:
        moment = None
    if moment is None or not 2000 <= moment.year < 2100:
        raise BadInputError(
            f"{name} should be a time like 2025-06-02T14:30+03:00, not {quote(text)}"
        )
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise BadInputError(f"{name} {quote(text)} is in a clock change; give its offset")
    return moment.astimezone(UTC)


def _without_guard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_SIGNS) else cell


def write_rows(path: Path, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(names)
        for row in rows:
            writer.writerow(
                f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_SIGNS) else cell
                for cell in row
            )


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.2f}" if isinstance(value, float) else "-" if value is None else str(value)


def table_lines(rows: Sequence[dict[str, Any]]) -> list[str]:
    if not rows:
        return []
    cells = [list(rows[0]), *([_shown(row[name]) for name in rows[0]] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = ["<" if isinstance(value, str) else ">" for value in rows[0].values()]
    return [
        "  ".join(f"{c:{a}{w}}" for c, a, w in zip(row, aligns, widths, strict=True)).rstrip()
        for row in cells
    ]
