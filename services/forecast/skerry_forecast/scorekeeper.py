"""Scores forecasts as their outcomes come in, and keeps the band honest.

The band's width follows its own misses, as in adaptive conformal inference: it grows while more
than a fifth of outcomes fall outside, and shrinks while fewer do.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import align
from skerry_domain.slots import HOUR
from skerry_forecast.panel import QUANTILES, Panel
from skerry_forecast.scores import (
    HORIZONS,
    INTRADAY_HOURS,
    Horizon,
    Tally,
    seasonal_naive,
    without_night,
)
from skerry_runtime.avro import Matrix

SCORED_DAYS = 28
COVERAGE = QUANTILES[-1] - QUANTILES[0]
_WAIT_FOR_READINGS_DAYS = 3
_ADAPTATION_PER_DAY = 0.25
_WIDTHS = 0.5, 3
_DAY_AHEAD_HOURS = 12


@dataclass(frozen=True)
class DayScore:
    day: int  # since 1970
    tally: Tally


@dataclass(frozen=True)
class Record:
    horizon: str
    width: float
    days: list[DayScore]

    @property
    def total(self) -> Tally:
        return sum((day.tally for day in self.days), Tally())


@dataclass(frozen=True, eq=False)
class Awaited:
    """A forecast whose outcome is not yet in."""

    horizon: str
    step_seconds: int
    first: int
    series: list[str]
    quantiles: list[Matrix]  # each is [series, steps]
    adapts: bool


def _identities(panel: Panel) -> list[str]:
    """A pool that has gained or lost a site is another series."""
    if panel.level != "pool":
        return panel.names
    return [
        f"{name}/{zlib.crc32(repr(sorted(sites)).encode())}"
        for name, sites in zip(panel.names, panel.places, strict=True)
    ]


class Scorekeeper:
    def __init__(self, records: list[Record], awaited: Sequence[Awaited] = ()) -> None:
        self.records = {horizon: Record(horizon, 1, []) for horizon in map(str, HORIZONS)}
        self.records |= {record.horizon: record for record in records}
        self._waiting = {(one.horizon, one.first): one for one in awaited}

    @property
    def awaited(self) -> list[Awaited]:
        return list(self._waiting.values())

    def start_at(self, width: float) -> None:
        width = float(np.clip(width, *_WIDTHS))
        self.records = {name: replace(old, width=width) for name, old in self.records.items()}

    def widen(self, quantiles: Floats, panel: Panel) -> Floats:
        far = self.records["day_ahead"].width
        near = far if panel.quantity == "price" else self.records["intraday"].width
        hours = np.arange(quantiles.shape[2]) * (panel.step / HOUR)
        width = np.interp(hours, [INTRADAY_HOURS, _DAY_AHEAD_HOURS], [near, far])
        widened: Floats = quantiles[1] + width * (quantiles - quantiles[1])
        return widened

    def expect(
        self, panel: Panel, horizon: Horizon, first: int, quantiles: Floats, *, adapts: bool
    ) -> None:
        self._waiting[horizon, first] = Awaited(
            horizon, panel.step.seconds, first, _identities(panel), list(quantiles.copy()), adapts
        )

    def score(self, panel: Panel) -> None:
        """Score the forecasts whose outcomes are in, or overdue."""
        for (horizon, first), awaited in list(self._waiting.items()):
            if awaited.step_seconds != panel.step.seconds:
                del self._waiting[horizon, first]
                continue
            count = awaited.quantiles[0].shape[1]
            if (waited := panel.end - first - count) < 0:
                continue
            # The portfolio may have changed since. A series that it has gained has no forecast.
            series, outcome = _identities(panel), panel.span(first, count)
            quantiles = np.array([align(one, awaited.series, series) for one in awaited.quantiles])
            is_late = (np.isnan(outcome) & ~np.isnan(quantiles[1])).any()
            if is_late and waited < _WAIT_FOR_READINGS_DAYS * panel.steps_per_day:
                continue
            del self._waiting[horizon, first]
            outcome = without_night(panel, quantiles, outcome)
            tally = Tally.of(quantiles, outcome, seasonal_naive(panel, first, count))
            self._add(horizon, first // panel.steps_per_day, tally)
            if awaited.adapts:
                # Nights say nothing of PV.
                per_day = panel.steps_per_day // (2 if panel.quantity == "pv" else 1)
                self._adapt(horizon, quantiles, outcome, per_day)

    def _add(self, horizon: str, day: int, tally: Tally) -> None:
        record = self.records[horizon]
        days = {score.day: score.tally for score in record.days if score.day > day - SCORED_DAYS}
        days[day] = days.get(day, Tally()) + tally
        self.records[horizon] = replace(record, days=[DayScore(*pair) for pair in days.items()])

    def _adapt(self, horizon: str, quantiles: Floats, outcome: Floats, per_day: int) -> None:
        low, _, high = quantiles
        # No width can move a band that has none.
        counted = (high > low) & ~np.isnan(outcome)
        excess = (((outcome < low) | (outcome > high))[counted] - (1 - COVERAGE)).sum()
        record = self.records[horizon]
        width = record.width * np.exp(_ADAPTATION_PER_DAY * excess / (len(low) * per_day))
        self.records[horizon] = replace(record, width=float(np.clip(width, *_WIDTHS)))
