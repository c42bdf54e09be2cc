"""Shows the lists of a command's result as tables, with its keys for headings."""

from collections.abc import Mapping, Sequence
from typing import Any

from skerry_cli.output import aligned

Records = Sequence[Mapping[str, Any]]

_MOST_SHOWN = 50


def _cell(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.{3 if key.endswith('_kwh') else 2}f}"
    return "-" if value is None else str(value)


def table_lines(records: Records) -> list[str]:
    if not records:
        return []
    keys = list(records[0])
    rows = [[_cell(key, record[key]) for key in keys] for record in records]
    return aligned([keys, *rows], [isinstance(value, str) for value in records[0].values()])


def named_table(name: str, records: Records, *, shorten: bool = False) -> list[str]:
    """With an empty line after it. Nothing, if there are no records."""
    if not records:
        return []
    shown = records[:_MOST_SHOWN] if shorten else records
    lines = [f"{name}:", *table_lines(shown)]
    if more := len(records) - len(shown):
        lines.append(f"and {more:,} more; --json lists them all")
    return [*lines, ""]
