"""The report of a demo or a simulation."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from skerry_cli.demo.trading import trading_plot
from skerry_cli.p2p.reporting import p2p_lines
from skerry_cli.reports.kpis import kpi_rows
from skerry_cli.reports.pages import write_page
from skerry_cli.reports.summaries import Figures, demo_rows, heading, simulation_rows
from skerry_console.plots import BLUE, COLOURS, GREEN, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, SLOT, slot_starts
from skerry_runtime.calls.wire import moment_of
from skerry_twin.outcome import Flows, Outcome
from skerry_twin.script import Script

if TYPE_CHECKING:
    from skerry_cli.demo.live_run import LiveOutcome
    from skerry_cli.scenarios.comparison import Comparison

_DETAILED = 7 * DAY
_MOST_MODELLED_SITES = 8


def _day_plots(
    script: Script, outcome: Outcome, uncontrolled: Flows, more: list[Line]
) -> list[Plot]:
    zone, start = script.portfolio.zone, script.start
    slots = min(script.slots, _DETAILED // SLOT)
    part = "" if slots == script.slots else ", first week"
    lights = [light for light in outcome.lights if moment_of(light.start) < start + _DETAILED]
    orders = [one for one in outcome.services if moment_of(one.start) < start + _DETAILED]
    spans = [(moment_of(light.start), moment_of(light.end)) for light in lights]
    spans += [(moment_of(order.start), moment_of(order.end)) for order in orders]
    baseline_kw = np.full(script.slots, np.nan)
    for slot in (slot for light in lights for slot in light.slots if slot.HasField("baseline_kw")):
        baseline_kw[(moment_of(slot.start) - start) // SLOT] = slot.baseline_kw
    load_kw, pv_kw = script.homes.power_kw(start, slots)

    modelled: dict[str, list[Line]] = {}
    for (site, asset), power_kw in outcome.modelled_kw.items():
        own = modelled.setdefault(site, [])
        own.append(Line(escape(asset, quote=False), power_kw, COLOURS[len(own) % len(COLOURS)]))

    def plot(title: str, unit: str, *lines: Line) -> Plot:
        cut = [line._replace(values=line.values[: slots + line.is_level]) for line in lines]
        return Plot.over_time(title + part, unit, start, zone, cut, spans)

    draw = [
        Line("without control", uncontrolled.draw_kw, GREY),
        Line("metered, with control", outcome.flows.draw_kw, BLUE),
        *([Line("baseline of the light", baseline_kw, ORANGE)] if lights else []),
    ]
    plots = [plot("Draw from the grid", "kW", *draw)]
    if script.tso:
        ordered = Line("ordered", outcome.activated_kw[0], ORANGE, is_dotted=True)
        delivered = Line("delivered", outcome.activated_kw[1], BLUE)
        plots.append(plot("Activated reserve, up negative", "kW", delivered, ordered))
    if outcome.p2p:
        plots.append(plot("Traded among members", "kW", *p2p_lines(outcome.p2p)))
    for site, lines in list(modelled.items())[:_MOST_MODELLED_SITES]:
        plots.append(plot(f"Modelled assets at {site}", "kW", *lines))
    if any(site.storages for site in script.portfolio.sites):
        metered = Line("metered", outcome.flows.storage_kw, BLUE)
        stored = Line("all storages", outcome.energy_kwh, GREEN, is_level=True)
        plots.append(plot("Storages' power, charging positive", "kW", metered, *more))
        plots.append(plot("Stored energy", "kWh", stored))
    load, pv = Line("load", load_kw.sum(axis=0), BLUE), Line("PV", pv_kw.sum(axis=0), ORANGE)
    buy, sell = outcome.prices_per_mwh
    prices = Line("buying", buy, BLUE), Line("selling", sell, GREEN)
    return [
        *plots,
        plot("Load and PV", "kW", load, pv),
        plot("Prices", f"{script.portfolio.tariff.currency}/MWh", *prices),
    ]


def _write(
    path: Path,
    title: str,
    figures: Figures,
    rows: list[tuple[str, str]],
    plots: list[Plot],
    outcome: Outcome,
) -> None:
    write_page(
        path,
        "report.html",
        title=title,
        heading=heading(figures),
        figures=figures,
        rows=rows,
        plots=plots,
        has_spans=bool(outcome.lights or outcome.services),
        bills=outcome.bills,
        kpis=kpi_rows(figures["kpis"]),
        kpi_notes=outcome.kpis.notes,
    )


def write_demo_report(
    path: Path, script: Script, figures: Figures, live: "LiveOutcome", uncontrolled: Flows
) -> None:
    registers = Line("in the WSet registers", -np.array(live.w_set_kw), ORANGE, is_dotted=True)
    plots = _day_plots(script, live.outcome, uncontrolled, [registers])
    if live.traded is not None:
        plots.append(trading_plot(script, live.traded, live.outcome.flows.draw_kw))
    _write(path, "Skerry demo", figures, demo_rows(figures), plots, live.outcome)


def write_simulation_report(
    path: Path, script: Script, figures: Figures, comparison: "Comparison"
) -> None:
    outcome, zone = comparison.forecast, script.portfolio.zone
    days = np.array(
        [start.astimezone(zone).toordinal() for start in slot_starts(script.start, script.end)]
    )

    def running_bill(flows: Flows) -> Floats:
        daily = np.bincount(days - days[0], flows.energy_bill(outcome.prices_per_mwh))
        return np.append(0, daily.cumsum())

    lines = [
        Line("without control", running_bill(comparison.uncontrolled), GREY, is_level=True),
        Line("with forecasts", running_bill(outcome.flows), BLUE, is_level=True),
        Line(
            "with perfect foresight",
            running_bill(comparison.foresight),
            GREEN,
            is_level=True,
            is_dotted=True,
        ),
    ]
    plots = [
        Plot.over_time(
            "Energy bill so far", figures["currency"], script.start, zone, lines, step=DAY
        ),
        *_day_plots(script, outcome, comparison.uncontrolled, []),
    ]
    _write(path, "Skerry simulation", figures, simulation_rows(figures), plots, outcome)
