"""Splits a plant's energy among participants. All energy is in whole millionths of a kWh.

Each interval is shared by itself. What a participant uses of its share is then laid over the
interval's quarter-hours as its draw is, and what it does not use as the generation is.
"""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Ints
from skerry_domain.billing.sharing_terms import WHOLE
from skerry_settlement.whole_numbers import apportion


class Shares(NamedTuple):
    used: Ints  # [participants, slots]
    surplus: Ints  # [participants, slots]
    given: Ints  # [slots]: what the plant no longer sells


def _by_interval(energy: Ints, slots: int) -> Ints:
    """From [sites, slots] to [slots of an interval, sites, intervals]."""
    return np.moveaxis(energy.reshape(len(energy), -1, slots), 2, 0)


def _laid_over(total: Ints, shape: Ints) -> Ints:
    """Each interval's total, split among its quarter-hours as `shape` is."""
    return np.moveaxis(apportion(total, shape), 0, -1).reshape(*total.shape[:-1], -1)


def cancelling(draw: Ints, feed: Ints, slots: int) -> tuple[Ints, Ints]:
    """The parts of each site's draw and of its feed that cancel within an interval."""
    drawn, fed = _by_interval(draw, slots), _by_interval(feed, slots)
    both_ways = np.minimum(drawn.sum(axis=0), fed.sum(axis=0))
    return _laid_over(both_ways, drawn), _laid_over(both_ways, fed)


def share(
    generation: Ints, draw: Ints, coefficients: Ints | None, slots: int, *, with_surplus: bool
) -> Shares:
    """`coefficients` are millionths, [participants, intervals]. Without them it is pro rata."""
    generated = generation.reshape(-1, slots).T  # [slots, intervals]
    drawn = _by_interval(draw, slots)
    supply, demand = generated.sum(axis=0), drawn.sum(axis=0)
    if coefficients is None:
        allotted = apportion(np.minimum(supply, demand.sum(axis=0)), demand)
    else:
        plants_part = WHOLE - coefficients.sum(axis=0)
        allotted = apportion(supply, np.vstack([coefficients, plants_part]))[:-1]
    used = np.minimum(allotted, demand)
    surplus = (allotted - used) * with_surplus
    given = (used + surplus).sum(axis=0)
    if slots == 1:
        return Shares(used, surplus, given)
    return Shares(
        _laid_over(used, drawn),
        _laid_over(surplus, generated[:, None]),
        _laid_over(given, generated),
    )
