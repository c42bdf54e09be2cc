"""LightGBM quantile models: one set for load and one for PV, shared by a community's sites."""

from datetime import datetime, tzinfo
from typing import Self

import lightgbm
import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.slots import HOUR
from skerry_forecast.features import LOOKBACK_HOURS, Description, Quantity, describe

QUANTILES = (0.1, 0.5, 0.9)

_MIN_HISTORY_HOURS = 48
_MIN_ROWS = 1000
_MAX_ROWS = 16_000
_MAX_SITES = 100
_MAX_ISSUES = 120
_TREES = 30
# One thread, so that results do not depend on the machine and cores stay free for control.
_PARAMETERS = {
    "objective": "quantile",
    "learning_rate": 0.2,
    "num_leaves": 12,
    "min_data_in_leaf": 60,
    "max_bin": 63,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbosity": -1,
}


class QuantileModel:
    def __init__(self, boosters: list[lightgbm.Booster]) -> None:
        self._boosters = boosters

    @classmethod
    def train(
        cls, quantity: Quantity, history_kw: Floats, end: datetime, zone: tzinfo, leads: int
    ) -> Self | None:
        """Learn from forecasts that could have been issued in the past. None if too few."""
        random = np.random.default_rng(0)
        hours = history_kw.shape[1]
        known = np.flatnonzero(~np.isnan(history_kw).all(axis=0))
        issues = random.permutation(known[_MIN_HISTORY_HOURS:])[:_MAX_ISSUES]
        features, targets, weights = [], [], []
        for issue in issues.tolist():
            sites = history_kw[random.permutation(len(history_kw))[:_MAX_SITES]]
            past = window(sites, issue - LOOKBACK_HOURS, LOOKBACK_HOURS)
            seen = describe(quantity, past, (end - HOUR * (hours - issue)).astimezone(zone), leads)
            outcome = window(sites, issue, leads)
            usable = (
                ~np.isnan(outcome) & (seen.base_kw > 0) & ~np.isnan(past).all(axis=1, keepdims=True)
            )
            usable &= random.random(usable.shape) * usable.sum() < _MAX_ROWS / len(issues)
            features.append(seen.features[usable])
            targets.append(outcome[usable] / seen.base_kw[usable])
            weights.append(seen.base_kw[usable])
        if sum(map(len, targets)) < _MIN_ROWS:
            return None
        rows = lightgbm.Dataset(
            np.concatenate(features),
            np.concatenate(targets),
            weight=np.concatenate(weights),
            params=_PARAMETERS,
        )
        return cls([lightgbm.train(_PARAMETERS | {"alpha": q}, rows, _TREES) for q in QUANTILES])

    def predict_kw(self, seen: Description) -> Floats:
        """[quantiles, sites, leads]"""
        active = seen.base_kw > 0
        multiples = np.zeros((len(QUANTILES), *active.shape))
        if active.any():
            rows = seen.features[active]
            multiples[:, active] = [
                booster.predict(rows, num_threads=1) for booster in self._boosters
            ]
        # Separate models can cross.
        return np.maximum(np.sort(multiples, axis=0), 0) * seen.base_kw


def from_recent_days(seen: Description) -> Floats:
    """The usual value at each hour, with a band of half of it either way."""
    return np.multiply.outer([0.5, 1, 1.5], np.maximum(seen.usual_kw, 0))
