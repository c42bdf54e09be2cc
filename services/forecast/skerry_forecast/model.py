"""One model for all series of a quantity.

A linear model of least absolute error weighs simple estimates against each other, which takes
little data. LightGBM then learns each quantile from those estimates and from the conditions.
With enough data, neural networks have a say in the median.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import lightgbm
import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.effort import Hyperparameters
from skerry_forecast.examples import Rows
from skerry_forecast.features.view import Description
from skerry_forecast.networks import Networks
from skerry_forecast.panel import QUANTILES

FEWEST_ROWS = 300
_FEWEST_ROWS_FOR_NETWORKS = 4000
_REWEIGHTINGS = 6
# One thread, so that results do not depend on the machine and cores stay free for control.
_LIGHTGBM = {
    "objective": "quantile",
    "max_bin": 63,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbosity": -1,
}


@dataclass(frozen=True, eq=False)
class QuantileModel:
    """In the form in which it is stored."""

    features: list[str]
    coefficients: list[float]  # one for each estimate, and then the intercept
    trees: list[str]  # LightGBM's text for each quantile
    hyperparameters_json: str
    networks: Networks | None = None

    @classmethod
    def train(cls, rows: Rows, shape: Hyperparameters) -> Self:
        weights = rows.weights / rows.weights.mean()
        coefficients = _least_absolute(rows.features[:, : rows.estimates], rows.targets, weights)
        linear = _linear(rows.features, coefficients)
        parameters = _LIGHTGBM | {
            "learning_rate": shape.learning_rate,
            "num_leaves": shape.leaves,
            "min_data_in_leaf": min(shape.min_leaf_rows, len(linear) // 10),
            "feature_fraction": shape.feature_share,
        }
        rest = rows.targets - shape.linear_start * linear
        data = lightgbm.Dataset(
            _with_linear(rows.features, linear), rest, weight=weights, params=parameters
        )
        trees = [
            lightgbm.train(parameters | {"alpha": level}, data, shape.trees).model_to_string()
            for level in QUANTILES
        ]
        networks = None
        if shape.networks and len(rest) >= _FEWEST_ROWS_FOR_NETWORKS:
            networks = Networks.train(rows, rest, shape.networks)
        return cls(rows.names, coefficients, trees, shape.model_dump_json(), networks)

    @cached_property
    def hyperparameters(self) -> Hyperparameters:
        return Hyperparameters.model_validate_json(self.hyperparameters_json)

    @cached_property
    def _boosters(self) -> list[lightgbm.Booster]:
        return [lightgbm.Booster(model_str=text) for text in self.trees]

    def predict(self, seen: Description) -> Floats:
        """[quantiles, series, leads]"""
        shares = np.zeros((len(QUANTILES), *seen.active.shape))
        if seen.active.any():
            features, shape = seen.matrix(self.features, seen.active), self.hyperparameters
            linear = _linear(features, self.coefficients)
            rows = _with_linear(features, linear)
            boosted = np.array([booster.predict(rows, num_threads=1) for booster in self._boosters])
            if self.networks:
                boosted[1] += shape.network_weight * (self.networks.predict(features) - boosted[1])
            boosted += shape.linear_start * linear
            boosted[1] += (1 - shape.tree_weight) * (linear - boosted[1])
            # Separate models can cross.
            shares[:, seen.active] = np.sort(boosted, axis=0)
        if reach := seen.blur_steps:
            neighbours = shares[..., : -2 * reach] + shares[..., 2 * reach :]
            shares[..., reach:-reach] = (shares[..., reach:-reach] + neighbours) / 3
        return seen.bounded(seen.offset + shares * seen.scale)


def from_recent_days(seen: Description) -> Floats:
    """The fallback: the usual value, in a band of half the scale either way."""
    return seen.bounded(seen.usual + np.reshape([-0.5, 0, 0.5], (3, 1, 1)) * seen.scale)


def _with_linear(features: Floats, linear: Floats) -> Floats:
    return np.column_stack([features, linear.astype(features.dtype)])


def _linear(features: Floats, coefficients: list[float]) -> Floats:
    estimates = features[:, : len(coefficients) - 1]
    return np.where(np.isnan(estimates), 0, estimates) @ coefficients[:-1] + coefficients[-1]


def _least_absolute(estimates: Floats, targets: Floats, weights: Floats) -> list[float]:
    """Iteratively reweighted least squares, with a ridge that is stronger on little data."""
    design = np.column_stack([np.nan_to_num(estimates), np.ones(len(targets))])
    ridge = np.diag([0.0005 + 20 / len(targets)] * estimates.shape[1] + [0])
    current = weights
    for _ in range(_REWEIGHTINGS):
        weighted = design.T * (current / current.sum())
        solution = np.linalg.solve(weighted @ design + ridge, weighted @ targets)
        errors = np.abs(targets - design @ solution)
        current = weights / np.maximum(errors, 0.1 * np.average(errors, weights=weights) + 1e-9)
    return [float(value) for value in solution]
