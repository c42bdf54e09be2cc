"""Reads a column of numbers, with either decimal mark, thousands marks and units in the cells."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry_cli.readers.context import Context
from skerry_cli.readers.limits import MAX_MAGNITUDE
from skerry_cli.readers.table.cells import Codes, Column, Table, is_blank
from skerry_cli.readers.units import contradicts, find_unit, only_unit
from skerry_domain.arrays import Floats, Ints

_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?|-?0\.[0-9]+")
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


def mark_shown_by(texts: list[str]) -> str | None:
    return _mark_shown_by([_parse(text) for text in texts])


def _mark_shown_by(cells: list[_Cell]) -> str | None:
    lead = sum((cell.comma is None) - (cell.point is None) for cell in cells)
    return None if lead == 0 else "point" if lead > 0 else "comma"


def read_numbers(column: Column, table: Table, usual_mark: str | None, context: Context) -> Numbers:
    """`usual_mark` is what the rest of the file suggests, in case the column does not show it."""
    cells = [_parse(text) for text in column.texts]
    flag = context.flag("decimal")

    def refuse(faulty: list[bool], cause: str) -> None:
        if any(faulty):
            raise table.error(column, np.array(faulty)[column.codes], cause)

    refuse([cell.point is None and cell.comma is None for cell in cells], "is not a number")
    own_mark = _mark_shown_by(cells)
    mark = context.hints.decimal or own_mark or usual_mark
    if not context.hints.decimal:
        unclear = [None not in (p, c) and p != c and p == p for p, c, _ in cells]
        if mark is None:
            refuse(unclear, f"may have a decimal or a thousands mark; give {flag} point or comma")
        elif own_mark and not any("." in text and "," in text for text in column.texts):
            # Among 0,5 and 0,25 a lone 1.234 is more likely a slip than a thousand.
            other = "." if mark == "comma" else ","
            refuse(
                [u and other in text for u, text in zip(unclear, column.texts, strict=True)],
                f"differs from the column's decimal {mark}; if it is thousands, give {flag} {mark}",
            )
    mark = mark or "point"
    values = [cell.comma if mark == "comma" else cell.point for cell in cells]
    refuse([value is None for value in values], f"is not a number with a decimal {mark}")
    distinct = np.array(values, float)
    refuse((np.abs(distinct) >= MAX_MAGNITUDE).tolist(), "is too large to be a measurement")
    if not any(cell.unit for cell in cells):
        return Numbers(distinct, column.codes)
    units = Column.coded(column.header, column.position, [c.unit for c in cells], column.codes)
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
