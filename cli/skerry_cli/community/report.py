"""A study's table and page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from skerry_cli.community.cases import Cases
from skerry_cli.community.figures import ramps_kw
from skerry_cli.community.inputs import Inputs
from skerry_cli.community.labels import BASELINE, LABELS, MONEY
from skerry_cli.reports.kpis import kpi_rows
from skerry_cli.reports.pages import write_page
from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, SLOT

_DIGITS = {"kW": 2, "%": 1, MONEY: 2}


def heading(figures: Mapping[str, Any], inputs: Inputs) -> str:
    span = f"{figures['first_day']} to {figures['last_day']}"
    return f"{figures['name']}: {len(inputs.homes)} homes, {span}"


def table(figures: Mapping[str, Any]) -> list[list[str]]:
    """Its first row has the headings."""
    own, head = figures["figures"], ["Figure", "Unit", "Baseline", "Skerry"]
    sources = [own]
    if reference := figures["reference"]:
        sources.append(reference["figures"])
        head += [f"{reference['source']}, baseline", reference["source"]]
    rows = [head]
    for key, (label, unit) in LABELS.items():
        values = [source.get(name) for source in sources for name in (BASELINE + key, key)]
        if key in own and any(one is not None for one in values):
            cells = ["" if one is None else f"{one:,.{_DIGITS.get(unit, 0)}f}" for one in values]
            rows.append([label, figures["currency"] if unit == MONEY else unit, *cells])
    return rows


def _plots(inputs: Inputs, cases: Cases) -> list[Plot]:
    days, baseline, last = inputs.days, cases.baseline, cases.last

    def around(slot: int, count: int, title: str, unit: str, *lines: Line) -> Plot:
        middle = next(n for n, day in enumerate(days) if slot < day.stop)
        shown = days[max(middle - count // 2, 0) :][:count]
        cut = [one._replace(values=one.values[shown[0].start : shown[-1].stop]) for one in lines]
        return Plot.over_time(title, unit, inputs.start + SLOT * shown[0].start, inputs.zone, cut)

    def daily(title: str, unit: str, *lines: Line) -> Plot:
        # From noon, so that a clock change moves no value to another date.
        return Plot.over_time(title, unit, inputs.start + DAY / 2, inputs.zone, lines, step=DAY)

    def peaks(values: Floats) -> Floats:
        return np.array([values[day].max() for day in days])

    name = "with peak shaving" if cases.shaved else "joint dispatch"
    draws = [Line("baseline", baseline.draw_kw, GREY), Line(name, last.draw_kw, BLUE)]
    if cases.shaved:
        limit_kw = np.where(np.isinf(cases.shaved.limit_kw), np.nan, cases.shaved.limit_kw)
        draws.append(Line("limit", limit_kw, ORANGE, is_dotted=True))
    peak = int(baseline.draw_kw.argmax())
    moves = (
        Line("controllable loads, change", last.moved_kw, ORANGE),
        Line("battery", last.battery_kw, GREEN),
    )
    plots = [
        daily(
            "Each day's peak draw",
            "kW",
            *(one._replace(values=peaks(one.values), is_level=True) for one in draws),
        ),
        around(peak, 3, "Draw around the baseline's peak", "kW", *draws),
        around(peak, 3, "What moves it, more draw positive", "kW", *moves),
    ]
    if smoothed := cases.smoothed:
        steepest = int(ramps_kw(smoothed.baseline).argmax())
        before = Line("baseline", smoothed.baseline.draw_kw, GREY)
        after = Line("with ramp reduction", smoothed.dispatch.draw_kw, BLUE)
        plots.append(
            around(steepest, 7, "Draw in the week of the steepest ramp", "kW", before, after)
        )
    return plots


def _islanding(inputs: Inputs, islanded: Floats) -> list[tuple[str, str, str]]:
    months = np.array([f"{inputs.first_day + DAY * n:%Y-%m}" for n in range(islanded.shape[1])])
    shares = {month: islanded[:, months == month].mean(axis=1) for month in np.unique(months)}
    return [(str(month), f"{one[0]:.0%}", f"{one[1]:.0%}") for month, one in shares.items()]


def write_report(path: Path, inputs: Inputs, cases: Cases, figures: Mapping[str, Any]) -> None:
    write_page(
        path,
        "community.html",
        title="Skerry community study",
        heading=heading(figures, inputs),
        figures=figures,
        table=table(figures),
        kpis=kpi_rows(figures["kpis"]),
        plots=_plots(inputs, cases),
        islanding=[] if cases.islanded is None else _islanding(inputs, cases.islanded),
    )
