"""Forecasts one panel: trains on a schedule, issues, and scores.

The service and the backtest both drive this class. A panel that it is given ends where the forecast
starts, so it cannot see what it forecasts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, HOUR, day_bounds, floor_time
from skerry_forecast.effort import Effort, Hyperparameters
from skerry_forecast.features import Surroundings, describe, lookback
from skerry_forecast.features.view import Description
from skerry_forecast.model import from_recent_days
from skerry_forecast.panel import Panel
from skerry_forecast.scorekeeper import Awaited, Record, Scorekeeper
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
    """With the versions and the awaited forecasts, all that a forecaster keeps across a restart."""

    retrain_at: datetime | None
    last_tried_json: str
    records: list[Record]


@dataclass(frozen=True, eq=False)
class Retraining:
    tried_json: str
    retrain_at: datetime
    version: ModelVersion | None = None
    # Of the band, for the first model that is used.
    first_width: float | None = None


def in_use(versions: list[ModelVersion]) -> ModelVersion | None:
    return next((one for one in reversed(versions) if one.is_accepted), None)


def _retrain(
    panel: Panel,
    surroundings: Surroundings,
    leads: int,
    now: datetime,
    effort: Effort,
    versions: list[ModelVersion],
) -> Retraining:
    # A young series learns much from each new day, and an old one little.
    age = panel.step * len(panel.known_steps())
    result = Retraining(
        effort.hyperparameters(panel.quantity).model_dump_json(),
        now + min(max(age / 4, DAY), effort.retrain_every),
    )
    candidate, rival = train_candidate(panel, surroundings, leads, effort), in_use(versions)
    if candidate is None:
        return result
    version = ModelVersion(
        versions[-1].version + 1 if versions else 1,
        now,
        candidate.model,
        trial_loss(candidate.model, candidate.trial),
        trial_loss(rival.model if rival else None, candidate.trial),
    )
    if not version.is_accepted:
        return replace(result, version=version)
    model = with_trial_days(candidate.model, panel, surroundings, leads, effort)
    width = None if rival else candidate.fitting_width()
    return replace(result, version=replace(version, model=model), first_width=width)


class Forecaster:
    def __init__(
        self,
        surroundings: Surroundings,
        versions: list[ModelVersion] | None = None,
        progress: Progress | None = None,
        awaited: Sequence[Awaited] = (),
    ) -> None:
        self._surroundings = surroundings
        self.versions = versions or []
        self.retrain_at = progress.retrain_at if progress else None
        self._last_tried_json = progress.last_tried_json if progress else ""
        self.scorekeeper = Scorekeeper(progress.records if progress else [], awaited)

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

    def training(
        self, panel: Panel, leads: int, now: datetime, effort: Effort
    ) -> Callable[[], Retraining]:
        """A job that any thread may run while this forecaster goes on. `adopt` takes its result."""
        surroundings = replace(self._surroundings, weather=self._surroundings.weather.copy())
        return partial(_retrain, panel, surroundings, leads, now, effort, list(self.versions))

    def adopt(self, result: Retraining) -> None:
        self._last_tried_json, self.retrain_at = result.tried_json, result.retrain_at
        if result.first_width is not None:
            self.scorekeeper.start_at(result.first_width)
        if result.version:
            self.versions.append(result.version)
            kept = [self.in_use, *self.versions[-_KEPT_VERSIONS:]]
            self.versions = [one for one in self.versions if one in kept]

    def retrain(self, panel: Panel, leads: int, now: datetime, effort: Effort) -> None:
        self.adopt(self.training(panel, leads, now, effort)())

    def issue(self, panel: Panel, leads: int, now: datetime, *, is_training: bool = False) -> Issue:
        self.scorekeeper.score(panel)
        seen, version = describe(panel, self._surroundings, panel.end, leads, now), self.in_use
        is_blank = bool(np.isnan(lookback(panel, panel.end)).all())
        if version is None or is_blank:
            issue = Issue(
                from_recent_days(seen), FALLBACK, [self._why_no_model(is_blank, is_training)]
            )
        else:
            quantiles = seen.bounded(self.scorekeeper.widen(version.model.predict(seen), panel))
            issue = Issue(quantiles, MODEL, _weather_notes(seen, version))
        self._track(panel, issue, now)
        return issue

    def _why_no_model(self, is_blank: bool, is_training: bool) -> str:
        if is_blank:
            return "there are no recent readings, so the forecast is a guess from the capacity"
        cause = "no model has beaten them" if self.versions else "there is too little to train on"
        if is_training:
            cause = "a model is still being trained"
        return f"recent days are repeated, because {cause}"

    def _track(self, panel: Panel, issue: Issue, now: datetime) -> None:
        """Choose the parts to be scored, so that each step counts once for each horizon."""
        quantiles = issue.quantiles
        expect = partial(self.scorekeeper.expect, panel, adapts=issue.method == MODEL)
        if panel.quantity == "price":
            expect("day_ahead", panel.end, quantiles[:, :, : panel.steps_per_day])
            return
        if panel.end % (steps := INTRADAY_HOURS * (HOUR // panel.step)) == 0:
            expect("intraday", panel.end, quantiles[:, :, :steps])
        zone = self._surroundings.almanac.zone
        tomorrow = day_bounds(now.astimezone(zone).date() + DAY, zone)
        if floor_time(self._surroundings.gate_before(tomorrow[0]), HOUR) == floor_time(now, HOUR):
            first, end = map(panel.index, tomorrow)
            part = quantiles[:, :, first - panel.end : end - panel.end]
            expect("day_ahead", first, part)


def _weather_notes(seen: Description, version: ModelVersion) -> list[str]:
    if not seen.weather:
        return ["there is no weather forecast, so only the past is used"]
    if not seen.weather.keys() <= set(version.model.features):
        return ["the model was trained without weather, so only the past is used"]
    if seen.weather_share < 1:
        return ["the weather forecast does not cover every site and hour"]
    return []
