"""Forecasts that could have been issued in the past, with their outcomes, to learn from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import HOUR
from skerry_forecast.effort import Effort
from skerry_forecast.features import Surroundings, describe, lookback
from skerry_forecast.features.view import LOOKBACK_DAYS, Description
from skerry_forecast.panel import Panel

_SERIES_PER_ISSUE = 40
_SHORTEST_STRIDE_HOURS = 5
# One model also learns what to do without weather, and for a site without history.
_EVERY_NTH_WITHOUT_WEATHER = 12
_SHARE_WITHOUT_HISTORY = 0.03
_FEWEST_PEERS = 3
# Bids need the first unpublished day's prices. Too many examples of the second blur it.
_SHARE_OF_LATER_PRICES = 0.15


@dataclass(frozen=True, eq=False)
class Example:
    seen: Description
    outcome: Floats  # [series, leads]


@dataclass(frozen=True, eq=False)
class Rows:
    names: list[str]
    estimates: int  # the first so many features
    features: Floats
    targets: Floats
    weights: Floats


def origins(panel: Panel, first: int, most: int) -> Ints:
    """Steps from `first` on, spread over the days and over the hours of a day."""
    per_hour = HOUR // panel.step
    if panel.quantity == "price":
        # Prices are published by the day, so their forecasts all start at the same hour.
        stride = 24 * -((first - panel.end) // (most * panel.steps_per_day))
    else:
        stride = max((panel.end - first) // per_hour // most, _SHORTEST_STRIDE_HOURS)
        while np.gcd(stride, 24 * 7) > 1:
            stride += 1
    steps = max(stride, 1) * per_hour
    return np.arange(panel.end - steps, first - 1, -steps)


def examples(
    panel: Panel, surroundings: Surroundings, starts: Ints, leads: int, *, with_gaps: bool
) -> Iterator[Example]:
    random = np.random.default_rng(0)
    for number, origin in enumerate(starts.tolist(), 1):
        part = panel
        if len(panel.names) > _SERIES_PER_ISSUE:
            near = panel.between(origin - LOOKBACK_DAYS * panel.steps_per_day, origin + leads)
            part = near.rows(random.choice(len(panel.names), _SERIES_PER_ISSUE, replace=False))
        past, outcome = lookback(part, origin), part.span(origin, leads)
        if with_gaps and len(past) > _FEWEST_PEERS:
            past = np.where(random.random((len(past), 1)) < _SHARE_WITHOUT_HISTORY, np.nan, past)
        if np.isnan(past).all() or np.isnan(outcome).all():
            continue
        moment = panel.moment(origin)
        if panel.quantity == "price":
            moment = surroundings.gate_before(moment + 12 * HOUR)
        is_blind = with_gaps and number % _EVERY_NTH_WITHOUT_WEATHER == 0
        known = replace(part, first=origin - past.shape[1], values=past)
        yield Example(
            describe(known, surroundings, origin, leads, None if is_blind else moment), outcome
        )


def training_rows(
    panel: Panel, surroundings: Surroundings, first: int, leads: int, effort: Effort
) -> Rows | None:
    random = np.random.default_rng(1)
    starts = origins(panel, first, effort.most_issues)
    parts, names, estimates = [], list[str](), 0
    for example in examples(panel, surroundings, starts, leads, with_gaps=True):
        seen, usable = example.seen, example.seen.active & ~np.isnan(example.outcome)
        usable &= random.random(usable.shape) * usable.sum() < effort.most_rows / len(starts)
        if panel.quantity == "price":
            later = usable[:, panel.steps_per_day :]
            later &= random.random(later.shape) < _SHARE_OF_LATER_PRICES
        scale = np.broadcast_to(seen.scale, usable.shape)[usable]
        targets = (example.outcome - seen.offset)[usable] / scale
        parts.append((seen.matrix(seen.names, usable), targets, scale))
        names, estimates = max(names, seen.names, key=len), len(seen.estimates)
    if not parts:
        return None
    matrices, all_targets, scales = zip(*parts, strict=True)
    # The weather's features come last, and are missing where there was none.
    padded = [
        np.pad(matrix, [(0, 0), (0, len(names) - matrix.shape[1])], constant_values=np.nan)
        for matrix in matrices
    ]
    return Rows(names, estimates, *map(np.concatenate, (padded, all_targets, scales)))
