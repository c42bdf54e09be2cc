"""Replays the last quarter of a history to the forecaster that the service uses."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.portfolio import horizon_hours
from skerry_domain.slots import DAY, HOUR, day_bounds, floor_time
from skerry_forecast.effort import Effort
from skerry_forecast.features import Surroundings, lookback
from skerry_forecast.forecaster import Forecaster
from skerry_forecast.panel import QUANTILES, Panel
from skerry_forecast.scores import INTRADAY_HOURS, Horizon, Tally, seasonal_naive, without_night


@dataclass(frozen=True, eq=False)
class Backtest:
    outcome: Panel
    naive: Floats
    # [quantiles, series, steps], NaN where there was no past to forecast from.
    forecasts: dict[Horizon, Floats]
    issues: int
    notes: Counter[str]
    models_trained: int

    def tally(self, horizon: Horizon) -> Tally:
        quantiles = self.forecasts[horizon]
        outcome = without_night(self.outcome, quantiles, self.outcome.values)
        return Tally.of(quantiles, outcome, self.naive)


def last_quarter(panel: Panel) -> int:
    return panel.first + (panel.end - panel.first) * 3 // 4


def horizon_steps(panel: Panel, surroundings: Surroundings) -> int:
    return horizon_hours(surroundings.gate_closure) * (HOUR // panel.step)


def _calls(
    panel: Panel, surroundings: Surroundings, split: int
) -> Iterator[tuple[datetime, Horizon, int, int]]:
    """When a forecast is issued, and the first and the last steps of it that count."""
    zone = surroundings.almanac.zone
    day = panel.moment(split).astimezone(zone).date()
    while (bounds := day_bounds(day, zone))[0] < panel.moment(panel.end):
        gate = floor_time(surroundings.gate_before(bounds[0]), HOUR)
        yield gate, "day_ahead", panel.index(bounds[0]), panel.index(bounds[1])
        day += DAY
    if panel.quantity != "price":
        steps = INTRADAY_HOURS * (HOUR // panel.step)
        for first in range(split // steps * steps, panel.end, steps):
            yield panel.moment(first), "intraday", first, first + steps


def backtest(
    panel: Panel,
    surroundings: Surroundings,
    effort: Effort,
    on_progress: Callable[[float], None] = lambda _: None,
) -> Backtest:
    """`on_progress` is told the share that is done."""
    split, leads = last_quarter(panel), horizon_steps(panel, surroundings)
    outcome = panel.between(split, panel.end)
    forecaster, kept = Forecaster(surroundings), effort.history(len(panel.names))
    forecasts: dict[Horizon, Floats] = {}
    notes, issues = Counter[str](), 0
    calls = sorted(_calls(panel, surroundings, split))
    for done, (now, horizon, first, end) in enumerate(calls):
        on_progress(done / len(calls))
        if horizon not in forecasts:
            forecasts[horizon] = np.full((len(QUANTILES), *outcome.values.shape), np.nan)
        # At gate closure, all of today's prices have been known since yesterday.
        origin = first if panel.quantity == "price" else panel.index(now)
        known = panel.between(origin - kept // panel.step, origin)
        if known.end != origin or np.isnan(lookback(known, origin)).all():
            continue
        if forecaster.is_due(now, effort.hyperparameters(panel.quantity)):
            forecaster.retrain(known, leads, now, effort)
        issue = forecaster.issue(known, leads, now)
        first, end = max(first, split), min(end, panel.end)
        part = issue.quantiles[:, :, first - origin : end - origin]
        forecasts[horizon][:, :, first - split : end - split] = part
        notes.update(issue.notes)
        issues += 1
    naive = seasonal_naive(panel, split, panel.end - split)
    trained = forecaster.versions[-1].version if forecaster.versions else 0
    return Backtest(outcome, naive, forecasts, issues, notes, trained)
