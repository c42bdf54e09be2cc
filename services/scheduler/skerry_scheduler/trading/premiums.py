"""What a miss has cost, by the day-ahead price, and the volume that this makes best.

Buying one more kWh saves the premium for being short if the draw turns out higher, and costs the
premium for being long if not. The two balance at the quantile short / (short + long).
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.events import ImbalancePrice

MEMORY = 90 * DAY
_FEWEST_SLOTS = 3 * DAY // SLOT
_LEVELS = (0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 1)
# Each price's own estimate is drawn towards the mean of all, as if by this many quarter-hours.
_PRIOR_SLOTS = 100
_GUESSED_SHARE = 0.1
# Forecasts say nothing of what lies beyond these quantiles.
_LOWEST, _HIGHEST = 0.1, 0.9


class Premiums:
    def __init__(self, past: Sequence[ImbalancePrice]) -> None:
        self.prices_per_mwh: Floats = np.empty(0)
        self.has_surplus_cost = any(one.long_per_mwh < 0 for one in past)
        if len(past) < _FEWEST_SLOTS:
            return
        day_ahead, short, long = np.array([one[1:] for one in past]).T
        # A gain from a miss is not counted, so a single price never pays for missing on purpose.
        lost = np.maximum([short - day_ahead, day_ahead - long], 0)
        self.prices_per_mwh = np.unique(np.quantile(day_ahead, _LEVELS))
        width = max(float(day_ahead.std()) / 4, 0.01)
        weights = np.exp(-0.5 * ((day_ahead[:, None] - self.prices_per_mwh) / width) ** 2)
        prior = _PRIOR_SLOTS * lost.mean(axis=1, keepdims=True)
        self._lost = (lost @ weights + prior) / (weights.sum(axis=0) + _PRIOR_SLOTS)

    def at(self, price_per_mwh: Floats) -> tuple[Floats, Floats]:
        """How much worse than the day-ahead price it is to be short, and to be long."""
        if not len(self.prices_per_mwh):
            return _GUESSED_SHARE * np.abs(price_per_mwh), _GUESSED_SHARE * np.abs(price_per_mwh)
        short, long = (np.interp(price_per_mwh, self.prices_per_mwh, one) for one in self._lost)
        return short, long

    def lean(self, price_per_mwh: Floats) -> Floats:
        """The best draw, as a share of the way from the median to p90, or if negative to p10."""
        short, long = self.at(price_per_mwh)
        both = short + long
        quantile = np.divide(short, both, out=np.full(both.shape, 0.5), where=both > 0)
        share: Floats = ndtri(np.clip(quantile, _LOWEST, _HIGHEST)) / ndtri(_HIGHEST)
        return share
