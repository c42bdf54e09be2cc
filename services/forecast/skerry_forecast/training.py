"""Trains a candidate, and tries it against the model in use on days that neither has seen."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_forecast.effort import Effort
from skerry_forecast.examples import Example, examples, origins, training_rows
from skerry_forecast.features import Surroundings
from skerry_forecast.model import FEWEST_ROWS, QuantileModel, from_recent_days
from skerry_forecast.panel import Panel
from skerry_forecast.scorekeeper import COVERAGE
from skerry_forecast.scores import pinball

_FEWEST_DAYS = 4
_MOST_TRIAL_DAYS = 7
_TRIAL_ISSUES = 30
_FEW_VALUES = 20_000


@dataclass(frozen=True, eq=False)
class ModelVersion:
    version: int
    trained_at: datetime
    model: QuantileModel
    # Mean pinball losses in the trial. The rival is the model then in use, or the fallback.
    loss: float
    rival_loss: float

    @property
    def is_accepted(self) -> bool:
        return self.loss <= self.rival_loss


@dataclass(frozen=True, eq=False)
class Candidate:
    model: QuantileModel
    trial: list[Example]

    def fitting_width(self) -> float:
        """By how much the band had to be stretched to hold its share of the trial's outcomes."""
        stretches = []
        for example in self.trial:
            low, median, high = self.model.predict(example.seen)
            error = example.outcome - median
            half = np.where(error > 0, high - median, median - low)
            counted = (high > low) & ~np.isnan(error)
            stretches.append(np.abs(error[counted]) / np.maximum(half[counted], 1e-9))
        needed = np.concatenate(stretches)
        # A trial is short, so it is only half believed.
        return float(np.sqrt(np.quantile(needed, COVERAGE))) if len(needed) else 1


def trial_loss(model: QuantileModel | None, trial: list[Example]) -> float:
    predict = model.predict if model else from_recent_days
    losses = [pinball(predict(example.seen), example.outcome).ravel() for example in trial]
    return float(np.nanmean(np.concatenate(losses)))


def train_candidate(
    panel: Panel, surroundings: Surroundings, leads: int, effort: Effort
) -> Candidate | None:
    """None while there is too little to learn from and to try on."""
    known, per_day = panel.known_steps(), panel.steps_per_day
    if len(known) < _FEWEST_DAYS * per_day:
        return None
    split = int(known[-1]) + 1 - min(max(len(known) // per_day // 5, 1), _MOST_TRIAL_DAYS) * per_day
    panel = panel.between(int(known[0]), int(known[-1]) + 1)
    earlier = panel.between(panel.first, split)
    rows = training_rows(earlier, surroundings, panel.first + per_day, leads, effort)
    starts = origins(panel, split, _TRIAL_ISSUES)
    trial = list(examples(panel, surroundings, starts, leads, with_gaps=False))
    if rows is None or len(rows.targets) < FEWEST_ROWS or not trial:
        return None
    return Candidate(QuantileModel.train(rows, effort.hyperparameters(panel.quantity)), trial)


def with_trial_days(
    model: QuantileModel, panel: Panel, surroundings: Surroundings, leads: int, effort: Effort
) -> QuantileModel:
    """A winner is trained again on everything, where data is so scarce that a week counts."""
    if effort.is_light or np.count_nonzero(~np.isnan(panel.values)) > _FEW_VALUES:
        return model
    first = int(panel.known_steps()[0]) + panel.steps_per_day
    rows = training_rows(panel, surroundings, first, leads, effort)
    return QuantileModel.train(rows, model.hyperparameters) if rows else model
