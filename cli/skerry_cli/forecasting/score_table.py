"""Scores as a table, for backtests and for a running system."""

from typing import Any

from skerry_cli.output import aligned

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
    return aligned(rows, [not style for _, style in _COLUMNS.values()])
