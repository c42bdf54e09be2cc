"""The tables of a pandapower file, read as plain JSON.

pandapower's own reader makes objects of whatever classes a file names, so it never sees a user's.
"""

import json
from math import isfinite
from typing import Any

from skerry_domain.errors import BadInputError

_SMALLEST, _LARGEST = 1e-15, 1e15


class Row:
    def __init__(self, file: str, label: str, cells: dict[str, Any]) -> None:
        self.file, self.label, self._cells = file, label, cells

    def refuse(self, cause: str) -> BadInputError:
        named = f" ({self.name!r})" if self.name else ""
        return BadInputError(f"{self.file}: {self.label}{named}: {cause}")

    def has(self, column: str) -> bool:
        value = self._cells.get(column)
        return value is not None and value == value

    def number(self, column: str, default: float | None = None) -> float:
        if not self.has(column):
            if default is None:
                raise self.refuse(f"{column} is missing")
            return default
        value = self._cells[column]
        if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > _LARGEST:
            raise self.refuse(f"{column} must be a finite number, not {str(value)[:40]!r}")
        return float(value)

    def positive(self, column: str, default: float | None = None) -> float:
        if (value := self.number(column, default)) < _SMALLEST:
            raise self.refuse(f"{column} must be above 0, not {value:g}")
        return value

    def rating(self, column: str) -> float:
        """NaN for none."""
        value = self._cells.get(column)
        is_none = (
            not self.has(column) or value == 0 or (type(value) is float and not isfinite(value))
        )
        return float("nan") if is_none else self.positive(column)

    def flag(self, column: str, default: bool = False) -> bool:
        if not self.has(column):
            return default
        if self._cells[column] not in (True, False):
            raise self.refuse(f"{column} must be true or false")
        return bool(self._cells[column])

    def text(self, column: str) -> str:
        return str(self._cells[column]) if self.has(column) else ""

    @property
    def name(self) -> str:
        return self.text("name").strip()

    @property
    def is_in_service(self) -> bool:
        return self.flag("in_service", True)


def read_tables(content: dict[str, Any], file: str) -> dict[str, list[Row]]:
    """Every table that has rows, but for results."""
    tables = {}
    for name, wrapped in content.items():
        is_table = isinstance(wrapped, dict) and "DataFrame" in str(wrapped.get("_class"))
        if not is_table or name.startswith(("res_", "_")) or name.endswith("_geodata"):
            continue
        try:
            table = wrapped["_object"]
            table = json.loads(table) if isinstance(table, str) else table
            rows = [
                Row(file, f"{name}[{index}]", dict(zip(table["columns"], cells, strict=True)))
                for index, cells in zip(table["index"], table["data"], strict=True)
            ]
        except (KeyError, TypeError, ValueError, RecursionError):
            cause = "needs columns, index and data that fit each other"
            raise BadInputError(f"{file}: the table {name} {cause}") from None
        if len({row.label for row in rows}) < len(rows):
            raise BadInputError(f"{file}: the table {name} uses an index twice")
        if rows:
            tables[name] = rows
    return tables
