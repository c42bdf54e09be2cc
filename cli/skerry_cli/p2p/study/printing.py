"""A study's figures for the terminal."""

from typing import Any

from skerry_cli.output import aligned
from skerry_cli.reports.summaries import heading

_WAYS = {
    "at_rest": "Batteries at rest",
    "timetable": "Fixed timetable",
    "ebroker": "eBroker",
    "central_plan": "Central plan",
    "central_optimum": "Central optimum",
}
_COLUMNS = {
    "cost": ("cost", ",.2f"),
    "share_of_best_saving": ("of best saving", ".1%"),
    "cost_without_trades": ("without trades", ",.2f"),
    "cost_on_one_meter": ("on one meter", ",.2f"),
    "self_sufficiency": ("self-sufficient", ".1%"),
}


def lines(figures: dict[str, Any]) -> list[str]:
    rows = [[f"in {figures['currency']}", *(title for title, _ in _COLUMNS.values())]]
    for name, way in figures["ways"].items():
        cells = (
            "-" if way[key] is None else format(way[key], form)
            for key, (_, form) in _COLUMNS.items()
        )
        rows.append([_WAYS[name], *cells])
    timetable = (
        "The timetable charges from {charge_from} to {charge_until}, "
        "and covers its home from {discharge_from}."
    )
    markets = [
        f"{_WAYS[name]}: {p2p['delivered_kwh']:,.1f} of {p2p['contracted_kwh']:,.1f} kWh traded "
        f"were delivered, with {p2p['penalties']:,.2f} in penalties."
        for name, p2p in figures["p2p"].items()
    ]
    return [
        f"{heading(figures)}, {figures['batteries']} with a battery",
        *figures["notes"],
        "",
        *aligned(rows, [True, *[False] * len(_COLUMNS)]),
        "",
        timetable.format(**figures["timetable"]),
        *markets,
    ]
