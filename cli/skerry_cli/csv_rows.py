"""Reads and writes small CSV files whose columns have fixed names."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from skerry_cli.readers.context import Origin, quote
from skerry_cli.readers.table.cells import clean, split_rows
from skerry_cli.text_files import read_text
from skerry_domain.errors import BadInputError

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
