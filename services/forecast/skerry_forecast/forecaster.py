"""Forecasts one panel: trains on a schedule, issues, and scores.

The service and the backtest both drive this class. A panel that it is given ends where the forecast
starts, so it cannot see what it forecasts.
"""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, HOUR, day_bounds, floor_time
from skerry_forecast.effort import Effort, Hyperparameters
from skerry_forecast.features import Surroundings, describe, lookback
from skerry_forecast.features.view import Description
from skerry_forecast.model import from_recent_days
from skerry_forecast.panel import Panel
from skerry_forecast.scorekeeper import Record, Scorekeeper
from skerry_forecast.scores import INTRADAY_HOURS
from skerry_forecast.training import ModelVersion, train_candidate, trial_loss, with_trial_days

MODEL, FALLBACK = "lightgbm", "recent_days"
_KEPT_VERSIONS = 5


@dataclass(frozen=True, eq=False)
class Issue:
    quantiles: Floats  # [quantiles, series, leads]
    method: str
    notes: list[str]


@dataclass(frozen=True)
class Progress:
    """With the versions, all that a forecaster keeps across a restart."""

    retrain_at: datetime | None
    last_tried_json: str
    records: list[Record]


def in_use(versions: list[ModelVersion]) -> ModelVersion | None:
    return next((one for one in reversed(versions) if one.is_accepted), None)


class Forecaster:
    def __init__(
        self,
        surroundings: Surroundings,
        versions: list[ModelVersion] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._surroundings = surroundings
        self.versions = versions or []
        self.retrain_at = progress.retrain_at if progress else None
        self._last_tried_json = progress.last_tried_json if progress else ""
        self.scorekeeper = Scorekeeper(progress.records if progress else [])

    @property
    def progress(self) -> Progress:
        records = list(self.scorekeeper.records.values())
        return Progress(self.retrain_at, self._last_tried_json, records)

    @property
    def in_use(self) -> ModelVersion | None:
        return in_use(self.versions)

    def is_due(self, now: datetime, shape: Hyperparameters) -> bool:
        is_untried = shape.model_dump_json() != self._last_tried_json
        return is_untried or self.retrain_at is None or now >= self.retrain_at

    def retrain(self, panel: Panel, leads: int, now: datetime, effort: Effort) -> None:
        self._last_tried_json = effort.hyperparameters(panel.quantity).model_dump_json()
        # A young series learns much from each new day, and an old one little.
        age = panel.step * len(panel.known_steps())
        self.retrain_at = now + min(max(age / 4, DAY), effort.retrain_every)
        candidate = train_candidate(panel, self._surroundings, leads, effort)
        if candidate is None:
            return
        rival = self.in_use
        version = ModelVersion(
            self.versions[-1].version + 1 if self.versions else 1,
            now,
            candidate.model,
            trial_loss(candidate.model, candidate.trial),
            trial_loss(rival.model if rival else None, candidate.trial),
        )
        if version.is_accepted:
            if rival is None:
                self.scorekeeper.start_at(candidate.fitting_width())
            model = with_trial_days(candidate.model, panel, self._surroundings, leads, effort)
            version = replace(version, model=model)
        self.versions.append(version)
        kept = [self.in_use, *self.versions[-_KEPT_VERSIONS:]]
        self.versions = [one for one in self.versions if one in kept]

    def issue(self, panel: Panel, leads: int, now: datetime) -> Issue:
        self.scorekeeper.score(panel)
        seen, version = describe(panel, self._surroundings, panel.end, leads, now), self.in_use
        is_blank = bool(np.isnan(lookback(panel, panel.end)).all())
        if version is None or is_blank:
            issue = Issue(from_recent_days(seen), FALLBACK, [self._why_no_model(is_blank)])
        else:
            quantiles = seen.bounded(self.scorekeeper.widen(version.model.predict(seen), panel))
            issue = Issue(quantiles, MODEL, _weather_notes(seen, version))
        self._track(panel, issue, now)
        return issue

    def _why_no_model(self, is_blank: bool) -> str:
        if is_blank:
            return "there are no recent readings, so the forecast is a guess from the capacity"
        cause = "no model has beaten them" if self.versions else "there is too little to train on"
        return f"recent days are repeated, because {cause}"

    def _track(self, panel: Panel, issue: Issue, now: datetime) -> None:
        """Choose the parts to be scored, so that each step counts once for each horizon."""
        quantiles, adapts, expect = issue.quantiles, issue.method == MODEL, self.scorekeeper.expect
        if panel.quantity == "price":
            expect("day_ahead", panel.end, quantiles[:, :, : panel.steps_per_day], adapts=adapts)
            return
        if panel.end % (steps := INTRADAY_HOURS * (HOUR // panel.step)) == 0:
            expect("intraday", panel.end, quantiles[:, :, :steps], adapts=adapts)
        zone = self._surroundings.almanac.zone
        tomorrow = day_bounds(now.astimezone(zone).date() + DAY, zone)
        if floor_time(self._surroundings.gate_before(tomorrow[0]), HOUR) == floor_time(now, HOUR):
            first, end = map(panel.index, tomorrow)
            part = quantiles[:, :, first - panel.end : end - panel.end]
            expect("day_ahead", first, part, adapts=adapts)


def _weather_notes(seen: Description, version: ModelVersion) -> list[str]:
    if not seen.weather:
        return ["there is no weather forecast, so only the past is used"]
    if not seen.weather.keys() <= set(version.model.features):
        return ["the model was trained without weather, so only the past is used"]
    if seen.weather_share < 1:
        return ["the weather forecast does not cover every site and hour"]
    return []
