"""Reads a column of numbers, with either decimal mark, thousands marks and units in the cells."""

import math
import re
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from skerry_cli.readers.context import Context
from skerry_cli.readers.limits import MAX_MAGNITUDE
from skerry_cli.readers.table.cells import Codes, Column, Table, is_blank
from skerry_cli.readers.units import contradicts, find_unit, only_unit
from skerry_domain.arrays import Bools, Floats, Ints

_TEXTS_PER_BLOCK = 500
# Whole numbers, and those whose point cannot be a thousands mark.
_PLAIN = re.compile(
    r"-?(?:(?:0|[1-9][0-9]{3,})(?:\.[0-9]+)?|[1-9][0-9]{0,2}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?)"
)
_WITH_UNIT = re.compile(
    r"([+-]?)([€£$₺]?) ?([+-]?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][+-]?\d+)?) ?(.*)"
)
_ACCOUNTANTS_MINUS = re.compile(r"^(?:\(([\d.,]+)\)|([\d.,]+)-)$")
_SPELLINGS = [
    re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}([{thousands}' ])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, thousands in (".,", ",.")
]


class _Cell(NamedTuple):
    """The cell's value under each decimal mark; None if it is no number under that mark."""

    point: float | None
    comma: float | None
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Numbers:
    distinct: Floats
    codes: Codes  # for each row, an index into `distinct`
    unit: str = ""  # what is written beside the numbers

    def on(self, rows: Ints) -> Floats:
        return self.distinct[self.codes[rows]]


def _parse(text: str) -> _Cell:
    if _PLAIN.fullmatch(text):
        value = float(text)
        return _Cell(value, None if "." in text else value)
    if is_blank(text):
        return _Cell(math.nan, math.nan)
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
    text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text)
    found = _WITH_UNIT.fullmatch(text) if len(text) < 100 else None
    if not found:
        return _Cell(None, None)
    digits, unit = found[1] + found[3], found[2] + found[4]
    if unit and (unit[0] in "/,.-" or not (only_unit(unit) or unit in ("V", "A"))):
        return _Cell(None, None)
    bare = digits.replace(" ", "").replace("'", "")
    point, comma = (spelling.fullmatch(digits) for spelling in _SPELLINGS)
    return _Cell(
        float(bare.replace(",", "")) if point else None,
        float(bare.replace(".", "").replace(",", ".")) if comma else None,
        unit,
    )


def is_number(text: str) -> bool:
    cell = _parse(text)
    return not is_blank(text) and (cell.point is not None or cell.comma is not None)


@dataclass(frozen=True, eq=False)
class _Cells:
    """`_Cell` for each of many texts. A running counter has millions."""

    values: Floats  # [point and comma, texts]
    is_number: Bools  # likewise; a blank counts as one
    units: dict[int, str]  # by the text's index, where it has one

    @classmethod
    def of(cls, texts: Sequence[str]) -> "_Cells":
        values, is_number = np.empty((2, len(texts))), np.empty((2, len(texts)), bool)
        units: dict[int, str] = {}
        unread = iter(texts)
        for first in range(0, len(texts), _TEXTS_PER_BLOCK):
            parsed = map(_parse, islice(unread, _TEXTS_PER_BLOCK))
            points, commas, beside = zip(*parsed, strict=True)
            block = slice(first, first + len(points))
            values[:, block] = np.array([points, commas], float)
            is_number[:, block] = [[one is not None for one in way] for way in (points, commas)]
            units.update((first + at, sys.intern(unit)) for at, unit in enumerate(beside) if unit)
        return cls(values, is_number, units)

    @property
    def shown_mark(self) -> str | None:
        points, commas = self.is_number.sum(axis=1)
        return None if points == commas else "point" if points > commas else "comma"

    @property
    def depends_on_mark(self) -> Bools:
        points, commas = self.values
        differs: Bools = (points < commas) | (points > commas)
        return differs


def mark_shown_by(texts: list[str]) -> str | None:
    return _Cells.of(texts).shown_mark


def read_numbers(column: Column, table: Table, usual_mark: str | None, context: Context) -> Numbers:
    """`usual_mark` is what the rest of the file suggests, in case the column does not show it."""
    cells, flag = _Cells.of(column.texts), context.flag("decimal")

    def refuse(faulty: Bools, cause: str) -> None:
        if faulty.any():
            raise table.error(column, faulty[column.codes], cause)

    refuse(~(cells.is_number[0] | cells.is_number[1]), "is not a number")
    own_mark = cells.shown_mark
    mark = context.hints.decimal or own_mark or usual_mark
    if not context.hints.decimal and (unclear := cells.depends_on_mark).any():
        if mark is None:
            refuse(unclear, f"may have a decimal or a thousands mark; give {flag} point or comma")
        elif own_mark and not any("." in text and "," in text for text in column.texts):
            # Among 0,5 and 0,25 a lone 1.234 is more likely a slip than a thousand.
            other = "." if mark == "comma" else ","
            refuse(
                unclear & np.array([other in text for text in column.texts]),
                f"differs from the column's decimal {mark}; if it is thousands, give {flag} {mark}",
            )
    mark = mark or "point"
    way = int(mark == "comma")
    refuse(~cells.is_number[way], f"is not a number with a decimal {mark}")
    distinct = cells.values[way].copy()
    refuse(np.abs(distinct) >= MAX_MAGNITUDE, "is too large to be a measurement")
    if not cells.units:
        return Numbers(distinct, column.codes)
    beside = [cells.units.get(index, "") for index in range(len(distinct))]
    units = Column.coded(column.header, column.position, beside, column.codes)
    _check_against_header(units, column, table)
    ratios = np.ones(len(distinct))
    ratios[column.codes] = _unit_ratios(units, table)
    return Numbers(distinct * ratios, column.codes, units.sample[0])


def _check_against_header(units: Column, column: Column, table: Table) -> None:
    stated = find_unit(column.header)
    if stated is None and 2 * units.filled.sum() < column.filled.sum():
        raise table.error(column, units.filled, "has a unit, unlike the other rows")
    wrong = units.where(lambda text: stated and text and contradicts(only_unit(text), stated))
    if wrong.any():
        raise table.error(column, wrong, "contradicts the header's unit")


def _unit_ratios(units: Column, table: Table) -> Floats:
    """For each row, what brings its number to the unit of the column's first number."""
    first = only_unit(units.sample[0])
    ratios = []
    for text in units.texts:
        unit = only_unit(text) if text else first
        if text in ("", units.sample[0]):
            ratios.append(1.0)
        elif (
            unit and first and (unit.dimension, unit.currency) == (first.dimension, first.currency)
        ):
            ratios.append(unit.factor / first.factor)
        else:
            ratios.append(math.nan)
    by_row = np.array(ratios)[units.codes]
    if np.isnan(by_row).any():
        raise table.error(units, np.isnan(by_row), f"is another unit than {units.sample[0]}")
    return by_row
