"""A random search for hyperparameters. It leaves a history's last quarter to the backtest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skerry_forecast.backtest import horizon_steps, last_quarter
from skerry_forecast.effort import Effort, Hyperparameters
from skerry_forecast.examples import examples, origins, training_rows
from skerry_forecast.features import Surroundings
from skerry_forecast.model import FEWEST_ROWS, QuantileModel
from skerry_forecast.panel import Panel
from skerry_forecast.training import trial_loss

_VALIDATION_ISSUES = 120


@dataclass(frozen=True)
class Tuned:
    hyperparameters: Hyperparameters
    loss: float
    default_loss: float


def _draw(random: np.random.Generator, networks: int) -> Hyperparameters:
    trees = int(random.choice([40, 70, 120, 200]))
    return Hyperparameters(
        trees=trees,
        learning_rate=round(random.uniform(3, 14) / trees, 3),
        leaves=int(random.choice([7, 15, 31])),
        min_leaf_rows=int(random.choice([40, 100, 300, 1000])),
        feature_share=float(random.choice([0.3, 0.5, 0.8])),
        linear_start=float(random.choice([0, 0.5, 1])),
        tree_weight=float(random.choice([0.5, 0.75, 1, 1])),
        networks=networks,
    )


def tune(
    panel: Panel,
    surroundings: Surroundings,
    effort: Effort,
    trials: int,
    on_progress: Callable[[float], None] = lambda _: None,
) -> Tuned | None:
    """The best of the defaults and `trials` others. None if there is too little to train on."""
    panel = panel.between(panel.first, last_quarter(panel))
    per_day, leads = panel.steps_per_day, horizon_steps(panel, surroundings)
    split = panel.end - (panel.end - last_quarter(panel)) // per_day * per_day
    earlier = panel.between(panel.first, split)
    rows = training_rows(earlier, surroundings, panel.first + per_day, leads, effort)
    starts = origins(panel, split, _VALIDATION_ISSUES)
    validation = list(examples(panel, surroundings, starts, leads, with_gaps=False))
    if rows is None or len(rows.targets) < FEWEST_ROWS or not validation:
        return None
    random = np.random.default_rng(0)
    default = effort.hyperparameters(panel.quantity)
    shapes = [default, *(_draw(random, default.networks) for _ in range(trials))]
    losses: list[float] = []
    for shape in shapes:
        on_progress(len(losses) / len(shapes))
        losses.append(trial_loss(QuantileModel.train(rows, shape), validation))
    return Tuned(shapes[int(np.argmin(losses))], min(losses), losses[0])
