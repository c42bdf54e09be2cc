"""A few small neural networks that estimate the median together.

They are smooth where trees move in steps, so the two err differently and their blend beats both.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.examples import Rows
from skerry_forecast.panel import mean_of_known
from skerry_runtime.avro import Matrix, Series

_HIDDEN = 64, 32
_EPOCHS = 16
_LEARNING_RATE = 0.002
_BATCH = 256
# Divided by the number of rows, so that little data is held to a simpler shape.
_PENALTY = 1500
# Their numbers name things and measure nothing.
_CATEGORIES = "farm", "weekday", "hour"
_MOST_VALUES = 48
_MOST_DEVIATIONS = 4


@dataclass(frozen=True, eq=False)
class Category:
    feature: int
    values: Series


@dataclass(frozen=True, eq=False)
class Encoding:
    """Turns features into inputs of about unit size, none of them missing."""

    means: Series
    gains: Series  # zero for a feature that is a category or never varies
    categories: list[Category]

    @classmethod
    def of(cls, rows: Rows) -> Self:
        features = rows.features.astype(float)
        means = np.nan_to_num(mean_of_known(features, axis=0))
        spreads = np.sqrt(mean_of_known((features - means) ** 2, axis=0))
        gains, categories = 1 / np.where(spreads > 1e-6, spreads, np.inf), []
        for index, (name, column) in enumerate(zip(rows.names, features.T, strict=True)):
            if name in _CATEGORIES:
                values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
                commonest = np.argsort(-counts, kind="stable")[:_MOST_VALUES]
                categories.append(Category(index, values[commonest]))
                gains[index] = 0
        return cls(means, gains, categories)

    def inputs(self, features: Floats) -> Floats:
        used = self.gains > 0
        scaled = (features[:, used] - self.means[used].astype("f4")) * self.gains[used].astype("f4")
        is_missing = np.isnan(scaled)
        return np.column_stack(
            [
                np.where(is_missing, 0, scaled).clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS),
                _MOST_DEVIATIONS * is_missing.mean(axis=1, dtype="f4"),
                *(features[:, [one.feature]] == one.values for one in self.categories),
            ]
        )


@dataclass(frozen=True, eq=False)
class Networks:
    encoding: Encoding
    # For each network, each layer's weights, with its biases as the last row.
    members: list[list[Matrix]]

    @classmethod
    def train(cls, rows: Rows, targets: Floats, count: int) -> Self:
        from threadpoolctl import threadpool_limits

        encoding = Encoding.of(rows)
        inputs, size = encoding.inputs(rows.features), np.abs(targets - np.median(targets)).mean()
        scaled = (targets / (size or 1)).astype("f4")
        with threadpool_limits(1):
            members = [_least_absolute(inputs, scaled, rows.weights, seed) for seed in range(count)]
        for layers in members:
            layers[-1] *= size or 1
        return cls(encoding, members)

    def predict(self, features: Floats) -> Floats:
        inputs, total = self.encoding.inputs(features), np.zeros(len(features))
        for layers in self.members:
            signal = inputs
            for layer in layers:
                output = signal @ layer[:-1].astype("f4") + layer[-1].astype("f4")
                signal = np.maximum(output, 0)
            total += output[:, 0]
        return total / len(self.members)


def _least_absolute(inputs: Floats, targets: Floats, weights: Floats, seed: int) -> list[Floats]:
    """scikit-learn fits squared errors, so each epoch weighs a row down by its last error."""
    from sklearn.neural_network import MLPRegressor

    network = MLPRegressor(
        hidden_layer_sizes=_HIDDEN,
        alpha=_PENALTY / len(targets),
        batch_size=min(_BATCH, len(targets) // 50),
        learning_rate_init=_LEARNING_RATE,
        random_state=np.random.RandomState(seed),
    )
    current, epochs = weights, []
    for _ in range(_EPOCHS):
        network.partial_fit(inputs, targets, (current / current.mean()).astype("f4"))
        errors = np.abs(network.predict(inputs) - targets)
        current = weights / np.maximum(errors, 0.3 * errors.mean() + 1e-9)
        layers = zip(network.coefs_, network.intercepts_, strict=True)
        epochs.append([np.vstack(layer) for layer in layers])
    # The mean of the later epochs is steadier than the last.
    return [np.mean(layer, axis=0) for layer in zip(*epochs[_EPOCHS // 2 :], strict=True)]
