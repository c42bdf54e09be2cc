"""The report of a scenario with a network."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from skerry_cli.grid.study import WAYS, Figures, Result, study_rows, verdict
from skerry_cli.reports.pages import write_page
from skerry_cli.reports.summaries import heading
from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, SLOT
from skerry_twin.script import Script

_COLOURS = {"no_vpp": GREY, "market_only": ORANGE, "hybrid": BLUE}
_LIMIT = "#d62728"
_DETAILED = 4 * (DAY // SLOT)


def _plots(script: Script, limits: Figures, found: dict[str, Result]) -> list[Plot]:
    zone, per_day = script.portfolio.zone, DAY // SLOT
    days = np.arange(0, script.slots, per_day)
    outcome = found["hybrid"].way.outcome
    assert outcome is not None
    buy, sell = outcome.prices_per_mwh

    def running(title: str, unit: str, of: Callable[[Result], Floats]) -> Plot:
        lines = [
            Line(WAYS[name], np.append(0, np.add.reduceat(of(one), days).cumsum()), colour, True)
            for (name, one), colour in zip(found.items(), _COLOURS.values(), strict=True)
        ]
        return Plot.over_time(f"{title} so far", unit, script.start, zone, lines, step=DAY)

    def violated(result: Result) -> Floats:
        return np.asarray((result.judged.excess > 0).any(axis=1), dtype=float)

    length = min(_DETAILED, script.slots)
    in_window = np.convolve(violated(found["market_only"]), np.ones(length), "valid")
    first = int(in_window.argmax())
    worst, begins = slice(first, first + length), script.start + SLOT * first

    def extremes(title: str, unit: str, field: str, limit: str) -> list[Plot]:
        """Of each day, and of each quarter-hour in the worst days."""
        pick = np.fmin if limit.startswith("min") else np.fmax
        series = {
            name: pick.reduce(getattr(one.judged.flows, field), axis=1, initial=np.nan)
            for name, one in found.items()
        }
        plots = []
        for part, cut, start, step in (
            ("of each day", lambda values: pick.reduceat(values, days), script.start, DAY),
            ("in the worst days", lambda values: values[worst], begins, SLOT),
        )[script.slots <= _DETAILED :]:
            lines = [Line(WAYS[name], cut(one), _COLOURS[name]) for name, one in series.items()]
            level = np.full(len(lines[0].values), limits[limit])
            lines.append(Line("limit", level, _LIMIT, is_dotted=True))
            plots.append(
                plot := Plot.over_time(f"{title} {part}", unit, start, zone, lines, (), step)
            )
            plot.figure["layout"]["yaxis"]["rangemode"] = "normal"
        return plots

    hybrid = found["hybrid"]
    available_kw = script.homes.power_kw(begins, length)[1].sum(axis=0)
    units = [
        Line("wind and PV available", available_kw, GREY),
        Line("wind and PV generated", hybrid.way.metered.generation_kw[worst].sum(axis=1), GREEN),
        Line("storages, charging positive", hybrid.way.flows.storage_kw[worst], BLUE),
    ]
    return [
        running("Quarter-hours with a violation", "quarter-hours", violated),
        running("Curtailed energy", "MWh", lambda one: one.curtailed_kwh / 1000),
        running(
            "Energy sold less energy bought",
            script.portfolio.tariff.currency,
            lambda one: (one.way.flows.fed_kwh * sell - one.way.flows.drawn_kwh * buy) / 1000,
        ),
        *extremes("Highest voltage", "pu", "voltage_pu", "max_voltage_pu"),
        *extremes("Lowest voltage", "pu", "voltage_pu", "min_voltage_pu"),
        *extremes("Highest loading", "%", "loading_percent", "max_loading_percent"),
        Plot.over_time("The hybrid's units in the worst days", "kW", begins, zone, units),
    ]


def _revenues(figures: Figures) -> Plot:
    bars = [
        {
            "type": "bar",
            "name": kind,
            "x": list(WAYS.values()),
            "y": [figures["ways"][way][f"{kind}_revenue"] for way in WAYS],
            "marker": {"color": colour},
        }
        for kind, colour in (("energy", GREEN), ("reserve", BLUE))
    ]
    layout = {
        "height": 270,
        "margin": {"l": 60, "r": 20, "t": 25, "b": 40},
        "barmode": "relative",
        "yaxis": {"title": {"text": figures["currency"]}},
    }
    return Plot("Revenue", {"data": bars, "layout": layout})


def write_study_report(
    path: Path, script: Script, figures: Figures, found: dict[str, Result]
) -> None:
    write_page(
        path,
        "grid_study.html",
        title="Skerry grid study",
        heading=heading(figures),
        figures=figures,
        verdict=verdict(figures),
        ways=WAYS,
        rows=study_rows(figures),
        plots=[_revenues(figures), *_plots(script, figures["limits"], found)],
    )
