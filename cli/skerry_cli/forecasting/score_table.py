"""Scores as a table, for backtests and for a running system."""

from typing import Any

_COLUMNS = {
    "quantity": ("quantity", ""),
    "level": ("level", ""),
    "horizon": ("horizon", ""),
    "count": ("values", ","),
    "mae": ("MAE", ".4g"),
    "naive_mae": ("naive MAE", ".4g"),
    "wape": ("WAPE", ".1%"),
    "naive_wape": ("naive WAPE", ".1%"),
    "pinball": ("pinball", ".4g"),
    "coverage": ("in 10-90%", ".1%"),
}
HEADINGS = [heading for heading, _ in _COLUMNS.values()]


def score_cells(score: dict[str, Any]) -> list[str]:
    return [
        "-" if score[key] is None else format(score[key], style).replace("_", "-")
        for key, (_, style) in _COLUMNS.items()
    ]


def score_lines(scores: list[dict[str, Any]]) -> list[str]:
    rows = [HEADINGS, *map(score_cells, scores)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    columns = list(zip(widths, _COLUMNS.values(), strict=True))
    return [
        "  ".join(
            cell.rjust(width) if style else cell.ljust(width)
            for cell, (width, (_, style)) in zip(row, columns, strict=True)
        )
        for row in rows
    ]
