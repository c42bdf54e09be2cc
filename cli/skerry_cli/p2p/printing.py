"""Tables for the terminal."""

from typing import Any

from skerry_cli.output import aligned

_MOST_SHOWN = 50


def _cell(name: str, value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.{3 if name.endswith('_kwh') else 2}f}"
    return "-" if value is None else str(value)


def listed(result: dict[str, Any], key: str) -> list[str]:
    """One of a result's lists under its name, and an empty line. Nothing if it is empty."""
    if not (rows := result[key]):
        return []
    cells = [[_cell(*item) for item in row.items()] for row in rows[:_MOST_SHOWN]]
    table = aligned([list(rows[0]), *cells], [isinstance(one, str) for one in rows[0].values()])
    if (more := len(rows) - _MOST_SHOWN) > 0:
        table.append(f"and {more:,} more; --json lists them all")
    return [f"{key}:", *table, ""]
