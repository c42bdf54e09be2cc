"""How good forecasts were."""

from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np

from skerry_domain.arrays import Floats
from skerry_forecast.panel import QUANTILES, Panel, Quantity

Horizon = Literal["day_ahead", "intraday"]
HORIZONS: tuple[Horizon, ...] = get_args(Horizon)
INTRADAY_HOURS = 4
# Two days back is the last whole day that is known at gate closure.
NAIVE_DAYS: dict[Quantity, int] = {"load": 7, "price": 7, "pv": 2, "wind": 2}
_ROUNDING = 1e-6
# Of its peak, what an array's meter may show in the dark.
_STANDBY_SHARE = 0.002


def seasonal_naive(panel: Panel, first: int, count: int) -> Floats:
    return panel.span(first - NAIVE_DAYS[panel.quantity] * panel.steps_per_day, count)


def pinball(quantiles: Floats, outcome: Floats) -> Floats:
    """The mean over the quantiles, for each outcome."""
    errors = np.moveaxis(outcome - quantiles, 0, -1)
    loss: Floats = (errors * (np.array(QUANTILES) - (errors < 0))).mean(axis=-1)
    return loss


@dataclass(frozen=True)
class Tally:
    """Sums over scored values. They add up across days."""

    count: float = 0
    size: float = 0
    error: float = 0
    pinball: float = 0
    inside: float = 0
    naive_count: float = 0
    naive_size: float = 0
    naive_error: float = 0

    @classmethod
    def of(cls, quantiles: Floats, outcome: Floats, naive: Floats) -> Self:
        known = ~np.isnan(outcome + quantiles[1])
        quantiles, outcome, naive = quantiles[:, known], outcome[known], naive[known]
        (low, median, high), has_naive = quantiles, ~np.isnan(naive)
        slack = _ROUNDING * np.abs(outcome)
        sums = (
            known,
            np.abs(outcome),
            np.abs(outcome - median),
            pinball(quantiles, outcome),
            (low - slack <= outcome) & (outcome <= high + slack),
            has_naive,
            np.abs(outcome[has_naive]),
            np.abs(outcome - naive)[has_naive],
        )
        return cls(*(float(values.sum()) for values in sums))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def figures(self) -> dict[str, float | None]:
        """None where there is nothing to divide by."""
        fractions = {
            "mae": (self.error, self.count),
            "wape": (self.error, self.size),
            "pinball": (self.pinball, self.count),
            "coverage": (self.inside, self.count),
            "naive_mae": (self.naive_error, self.naive_count),
            "naive_wape": (self.naive_error, self.naive_size),
        }
        return {name: part / whole if whole else None for name, (part, whole) in fractions.items()}


def without_night(panel: Panel, quantiles: Floats, outcome: Floats) -> Floats:
    """PV that was rightly forecast to be nothing would flatter every score."""
    if panel.quantity != "pv":
        return outcome
    standby = _STANDBY_SHARE * np.fmax.reduce(panel.values, axis=1, keepdims=True)
    return np.where((quantiles[-1] <= 0) & (outcome <= standby), np.nan, outcome)
