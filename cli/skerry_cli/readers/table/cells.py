"""A table of text. Each column keeps its distinct texts once, so each is parsed once."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skerry_cli.readers.context import Origin, quote
from skerry_cli.readers.limits import MAX_CELLS, MAX_LINE_CHARACTERS, MAX_LINES
from skerry_domain.arrays import Bools, Ints
from skerry_domain.errors import BadInputError

Row = tuple[int, list[str]]  # the line on which it starts, and its cells
Rows = Iterator[Row]
Codes = NDArray[np.int32]

_NO_VALUE = frozenset(
    {"", "-", "--", "---", "\u2013", "\u2014", "?", "na", "n/a", "n.a.", "#n/a", "n/e", "nan"}
    | {"null", "none", "unknown", "unavailable", "missing"}
)
_SAMPLE_SIZE = 200
_PIECE = 1 << 20
_END = ["\0"]  # a line that no text has; inside a cell it shows an open quotation mark


def is_blank(text: str) -> bool:
    return text.lower() in _NO_VALUE


def clean(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # keeps Excel from rounding long codes
        cell = cell[2:-1]
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell)


def number_as_text(number: float) -> str:
    """Text in which the point cannot be taken for a thousands mark."""
    text = repr(number).removesuffix(".0")
    return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def check_limits(text: Iterable[str], separator: str, origin: Origin) -> None:
    """A quick pass, so that a file that is too large is refused before it is parsed."""
    lines = cells = 0
    unfinished = ""
    for piece in text:
        block, position = unfinished + piece, 0
        while position + MAX_LINE_CHARACTERS < len(block):
            last_end = block.rfind("\n", position, position + MAX_LINE_CHARACTERS + 1)
            if last_end < 0:
                raise origin.error(
                    lines + block.count("\n", 0, position) + 1,
                    f"longer than the limit of {MAX_LINE_CHARACTERS:,} characters",
                )
            position = last_end + 1
        unfinished = block[block.rfind("\n") + 1 :]
        lines, cells = lines + piece.count("\n"), cells + piece.count(separator)
    for count, most, what in ((lines, MAX_LINES, "lines"), (cells, MAX_CELLS, "cells")):
        if count > most:
            raise BadInputError(f"{origin.name}: past the limit of {most:,} {what}; split the file")


def split_rows(text: str, separator: str, origin: Origin) -> Rows:
    # StringIO takes four bytes a character, so it gets a piece at a time.
    pieces = [text[first : first + _PIECE] for first in range(0, len(text), _PIECE)]
    check_limits(pieces, separator, origin)
    return stream_rows(pieces, separator, origin)


def stream_rows(text: Iterable[str], separator: str, origin: Origin) -> Rows:
    reader = csv.reader(chain(_lines(text), _END), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_swallows_rows(cell, separator) for cell in cells):
                raise origin.error(line, "a quotation mark is never closed")
            if cells != _END:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise origin.error(
            line,
            "a quotation mark is never closed, or a cell passes the limit of "
            f"{csv.field_size_limit():,} characters",
        ) from None


def _swallows_rows(cell: str, separator: str) -> bool:
    return _END[0] in cell or (cell.count("\n") > 1 and cell.count(separator) > 1)


def _lines(text: Iterable[str]) -> Iterator[str]:
    unfinished = ""
    for piece in text:
        block = unfinished + piece
        end = block.rfind("\n") + 1
        yield from io.StringIO(block[:end])
        unfinished = block[end:]
    if unfinished:
        yield unfinished


class Codebook(dict[str, int]):
    """Numbers texts in the order in which they first appear."""

    def __missing__(self, text: str) -> int:
        code = self[text] = len(self)
        return code

    def encode(self, texts: Sequence[str]) -> Codes:
        return np.fromiter(map(self.__getitem__, texts), np.int32, len(texts))


@dataclass(frozen=True, eq=False)
class Column:
    header: str
    position: int
    texts: Sequence[str]  # a list, or an array where there are very many
    codes: Codes  # for each row, an index into `texts`

    @classmethod
    def of(cls, header: str, position: int, cells: Sequence[str]) -> "Column":
        book = Codebook()
        codes = book.encode(cells)
        return cls.coded(header, position, list(book), codes)

    @classmethod
    def coded(cls, header: str, position: int, texts: list[str], codes: Codes | Ints) -> "Column":
        book = Codebook()
        recoded = book.encode([clean(text) for text in texts])
        return cls(header, position, list(book), recoded[codes])

    @property
    def title(self) -> str:
        return f"column {quote(self.header)}" if self.header else f"column {self.position + 1}"

    def take(self, rows: Ints | Bools) -> "Column":
        codes, is_used = self.codes[rows], np.zeros(len(self.texts), bool)
        is_used[codes] = True
        held: Any = self.texts
        texts = list(compress(held, is_used.tolist())) if isinstance(held, list) else held[is_used]
        return replace(self, texts=texts, codes=(is_used.cumsum(dtype=np.int32) - 1)[codes])

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    @cached_property
    def filled(self) -> Bools:
        return ~self.where(is_blank)

    @cached_property
    def sample(self) -> list[str]:
        """Cells that are not blank, from all along the column."""
        codes = self.codes[self.filled]
        picks = np.linspace(0, len(codes) - 1, min(len(codes), _SAMPLE_SIZE)).astype(int)
        return [self.texts[code] for code in codes[picks].tolist()]

    def mostly(self, test: Callable[[str], object]) -> bool:
        return bool(self.sample) and 2 * sum(map(bool, map(test, self.sample))) >= len(self.sample)


@dataclass(frozen=True, eq=False)
class Table:
    origin: Origin
    header_line: int
    title_rows: list[list[str]]
    columns: list[Column]
    lines: Ints
    widths: Codes | None = None  # cells in each row, where a row can be cut short
    separator: str | None = None

    def take(self, rows: Ints | Bools) -> "Table":
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            lines=self.lines[rows],
            widths=None if self.widths is None else self.widths[rows],
        )

    def error(self, column: Column, rows: Bools, cause: str) -> BadInputError:
        """An error about the first of these rows."""
        row = int(rows.argmax())
        text = column.texts[column.codes[row]]
        cell = f"{quote(text)} in {column.title}" if text else f"the empty cell in {column.title}"
        return self.origin.error(self.lines[row], f"{cell} {cause}")

    def header_error(self, cause: str) -> BadInputError:
        return self.origin.error(self.header_line, cause)

    def check_row_widths(self, needed: Sequence[Column]) -> None:
        last = max(needed, key=lambda column: column.position)
        if self.widths is not None and (short := self.widths <= last.position).any():
            row = int(short.argmax())
            raise self.origin.error(
                self.lines[row], f"short row: it has {self.widths[row]} cells and no {last.title}"
            )
