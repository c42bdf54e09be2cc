"""Runs the backtests of a history, and shows their scores as text and as a page."""

from datetime import UTC, datetime, time, timedelta, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from skerry_cli.forecasting.histories import History
from skerry_cli.forecasting.score_table import HEADINGS, score_cells, score_lines
from skerry_cli.output import printable
from skerry_cli.progress import progress
from skerry_cli.reports.pages import write_page
from skerry_console.plots import BLUE, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_domain.slots import DAY, stamp
from skerry_forecast.backtest import Backtest, backtest
from skerry_forecast.effort import Effort
from skerry_forecast.scores import NAIVE_DAYS

_PLOTTED_DAYS = 7


def run_backtests(history: History, effort: Effort) -> tuple[dict[str, Any], list[Backtest]]:
    panels, runs = history.panels(), []
    with progress() as steps:
        for number, panel in enumerate(panels):
            show = steps.part(f"Forecasting {panel.quantity} by {panel.level}", number, len(panels))
            runs.append(backtest(panel, history.surroundings, effort, show))
    scores, notes = [], list(history.notes)
    for run in runs:
        panel = run.outcome
        for horizon in run.forecasts:
            figures, capacity = (tally := run.tally(horizon)).figures(), panel.capacity.mean()
            is_rated = panel.quantity in ("pv", "wind") and tally.count and not np.isnan(capacity)
            scores.append(
                {
                    "quantity": panel.quantity,
                    "level": panel.level,
                    "horizon": horizon,
                    "series": len(panel.names),
                    "start": stamp(panel.moment(panel.first)),
                    "end": stamp(panel.moment(panel.end)),
                    "step_minutes": panel.step // timedelta(minutes=1),
                    "count": int(tally.count),
                    **figures,
                    "accuracy": 1 - tally.error / tally.count / capacity if is_rated else None,
                    "naive_days": NAIVE_DAYS[panel.quantity],
                    "models_trained": run.models_trained,
                }
            )
        notes += [
            f"{panel.quantity} by {panel.level}, in {count} of {run.issues} forecasts: {note}."
            for note, count in run.notes.items()
        ]
    if not any(score["count"] for score in scores):
        raise BadInputError(f"{history.path}: no value in its last quarter follows recent values")
    return {"file": str(history.path), "unit": history.unit, "scores": scores, "notes": notes}, runs


def _heading(figures: dict[str, Any]) -> str:
    first = figures["scores"][0]
    lags = {score["quantity"]: score["naive_days"] for score in figures["scores"]}
    naive = " and ".join(f"{name} from {days} days before" for name, days in lags.items())
    return (
        f"{figures['file']}: {first['start']} to {first['end']}, in steps of "
        f"{first['step_minutes']} minutes. Errors are in {figures['unit']}. Naive repeats {naive}."
    )


def summary_lines(figures: dict[str, Any]) -> list[str]:
    accuracies = [
        f"1 - MAE/capacity for {' '.join(score_cells(score)[:3])}: {score['accuracy']:.3f}"
        for score in figures["scores"]
        if score["accuracy"] is not None
    ]
    lines = [_heading(figures), "", *score_lines(figures["scores"]), *accuracies, ""]
    lines += [*(f"Note: {note}" for note in figures["notes"]), f"Plots: {figures['report']}"]
    return [printable(line) for line in lines]


def _plots(run: Backtest, history: History) -> list[Plot]:
    zone = history.surroundings.almanac.zone
    # The unit may be the user's text, which plotly would read as markup.
    unit = history.unit.translate({ord("<"): "&lt;", ord("&"): "&amp;"})
    quantity = run.outcome.quantity.replace("pv", "PV")
    return [_last_days(run, quantity, unit, zone), _daily_errors(run, quantity, unit, zone)]


def _last_days(run: Backtest, quantity: str, unit: str, zone: tzinfo) -> Plot:
    panel, quantiles = run.outcome, run.forecasts["day_ahead"]
    first = max(panel.first, panel.end - _PLOTTED_DAYS * panel.steps_per_day)
    shown = slice(first - panel.first, None)
    lines = [
        Line("10%", quantiles[0, 0, shown], BLUE),
        Line("10-90% band", quantiles[2, 0, shown], BLUE),
        Line("naive", run.naive[0, shown], GREY, is_dotted=True),
        Line("median", quantiles[1, 0, shown], BLUE),
        Line("outcome", panel.values[0, shown], ORANGE),
    ]
    title = f"Day-ahead {quantity}, {panel.names[0]}: the last days"
    plot = Plot.over_time(title, unit, panel.moment(first), zone, lines, step=panel.step)
    low, high = plot.figure["data"][:2]
    low["line"]["width"] = high["line"]["width"] = 0
    low["showlegend"], high["fill"], high["fillcolor"] = False, "tonexty", f"{BLUE}33"
    return plot


def _daily_errors(run: Backtest, quantity: str, unit: str, zone: tzinfo) -> Plot:
    panel = run.outcome
    steps = range(panel.first, panel.end)
    dates = [panel.moment(step).astimezone(zone).date() for step in steps]
    days = np.array([(date - dates[0]).days for date in dates])

    def by_day(forecast: Floats) -> Floats:
        errors = np.abs(forecast - panel.values)
        counts = np.bincount(days, (~np.isnan(errors)).sum(axis=0))
        return np.bincount(days, np.nansum(errors, axis=0)) / np.where(counts, counts, np.nan)

    median = run.forecasts["day_ahead"][1]
    lines = [Line("naive", by_day(run.naive), GREY), Line("forecast", by_day(median), BLUE)]
    title = f"Mean absolute error by day, {quantity} by {panel.level}"
    # On a clock that never changes, each day starts at midnight.
    first = datetime.combine(dates[0], time(), UTC)
    return Plot.over_time(title, unit, first, UTC, lines, step=DAY)


def write_report(
    path: Path, history: History, figures: dict[str, Any], runs: list[Backtest]
) -> None:
    write_page(
        path,
        "backtest.html",
        title="Skerry backtest",
        heading=_heading(figures),
        headings=HEADINGS,
        rows=[score_cells(score) for score in figures["scores"]],
        notes=figures["notes"],
        plots=[plot for run in runs for plot in _plots(run, history)],
    )
