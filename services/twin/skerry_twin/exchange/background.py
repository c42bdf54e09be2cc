"""The rest of the market, played from a price history. docs/exchange.md states the model.

The intraday price is a Brownian bridge from the day-ahead price towards the system marginal price.
Its noise is as large as the recent gaps between those two, so that a move tells no more about the
outcome than it has already priced in.
"""

import logging
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, fill_missing, window
from skerry_domain.markets.auction_bids import Curve
from skerry_domain.markets.rules import Market
from skerry_domain.slots import DAY, HOUR, SLOT, day_bounds, slots_between
from skerry_runtime.avro import Series
from skerry_runtime.stores.store import Store

log = logging.getLogger(__name__)

_DEMAND_LOTS = 300_000
# The background's net demand falls by this much from the floor to the cap.
_DEPTH_LOTS = 200_000
_HALF_SPREAD = 0.01
_LEVELS, _LEVEL_LOTS = 3, 100
_RECENT_DAYS = 28
_USUAL_GAP = 0.1
# By whole hours to delivery: the share of the gap's variance that the market has learnt.
_LEARNT = 0.5 * np.exp(-np.maximum(np.arange(52) - 2, 0) / 6)
_SYNTHETIC_LEVEL = 100


@dataclass(frozen=True, eq=False)
class RecordedDay:
    """One price for each quarter-hour, NaN where there is none."""

    day_ahead_per_mwh: Series
    system_per_mwh: Series


class _Model(NamedTuple):
    start: datetime
    # [periods][hours to delivery], NaN where the period has no price.
    mid_cents: list[list[float]]
    half_spread_cents: int


class Background:
    def __init__(self, market: Market, store: Store) -> None:
        self._market, self._store = market, store
        self._models: dict[date, _Model] = {}

    def record(self, start: datetime, day_ahead: Floats, system: Floats) -> None:
        """Prices for quarter-hours from `start`. NaN leaves what is known as it is."""
        day = self._market.day_of(start)
        while day <= self._market.day_of(start + SLOT * (len(day_ahead) - 1)):
            first, end = day_bounds(day, self._market.zone)
            span = slots_between(start, first), slots_between(first, end)
            new = [window(values, *span).copy() for values in (day_ahead, system)]
            if known := self._store.get(RecordedDay, str(day)):
                old = known.day_ahead_per_mwh, known.system_per_mwh
                new = [fill_missing(*pair) for pair in zip(new, old, strict=True)]
            self._store.put(str(day), RecordedDay(*new))
            day += DAY
        self._models.clear()

    def _prices(self, day: date) -> tuple[Floats, Floats]:
        """The day-ahead and the system price of each period, in cents."""
        market, rules = self._market, self._market.on(day)
        if (known := self._store.get(RecordedDay, str(day))) is not None:
            both = np.array([known.day_ahead_per_mwh, known.system_per_mwh])
            day_ahead, system = both.reshape(2, -1, rules.period // SLOT).mean(axis=2) * 100
            return day_ahead.clip(*rules.day_ahead.limits_cents), system
        hours = np.array([start.astimezone(market.zone).hour for start in market.periods(day)])
        unknown = np.full(len(hours), np.nan)
        if self._store.all(RecordedDay):
            log.warning("the price history lacks a day, so nobody else trades", extra={"day": day})
            return unknown, unknown
        log.info("there is no price history, so prices are synthetic", extra={"day": day})
        shape = 1 + 0.3 * np.cos((hours - 19) * np.pi / 6) + 0.2 * np.cos((hours - 22) * np.pi / 12)
        return (shape * _SYNTHETIC_LEVEL * 100).clip(*rules.day_ahead.limits_cents), unknown

    def curves(self, day: date) -> list[Curve]:
        """Demand at any price, and supply that meets it at the recorded price."""
        floor, cap = self._market.on(day).day_ahead.limits_cents
        curves = []
        for period, price in enumerate(self._prices(day)[0].tolist()):
            if not np.isnan(price):
                points = sorted({floor, round(price), cap})
                more = [_DEPTH_LOTS * (point - round(price)) / (cap - floor) for point in points]
                # Rounded outwards, so that the curve is never flat at the recorded price.
                supply = [-_DEMAND_LOTS - int(lots) - (lots > 0) + (lots < 0) for lots in more]
                curves.append(Curve(f"demand {period}", period, [cap], [_DEMAND_LOTS]))
                curves.append(Curve(f"supply {period}", period, points, supply))
        return curves

    def _recent_gap_cents(self, day: date) -> float | None:
        """From the days that were over when this day's trading opened."""
        days = (
            self._store.get(RecordedDay, str(day - DAY * n)) for n in range(2, _RECENT_DAYS + 2)
        )
        gaps = np.concatenate(
            [[], *(one.system_per_mwh - one.day_ahead_per_mwh for one in days if one)]
        )
        gaps = gaps[~np.isnan(gaps)]
        return float(np.sqrt(np.mean(gaps**2))) * 100 if len(gaps) else None

    def _model(self, day: date) -> _Model:
        if day not in self._models:
            day_ahead, system = self._prices(day)
            known = np.abs(day_ahead[~np.isnan(day_ahead)])
            level = float(known.mean()) if len(known) else 0
            recent = self._recent_gap_cents(day)
            steps = np.diff(_LEARNT[::-1], prepend=0, append=1)
            draws = np.random.default_rng(day.toordinal()).normal(size=(len(day_ahead), len(steps)))
            walk = (draws * np.sqrt(steps)).cumsum(axis=1)
            walk *= _USUAL_GAP * level if recent is None else recent
            pull = np.nan_to_num(system - day_ahead - walk[:, -1])
            mid = day_ahead[:, None] + walk[:, -2::-1] + pull[:, None] * _LEARNT
            mid = mid.round().clip(*self._market.on(day).intraday.limits_cents)
            start = day_bounds(day, self._market.zone)[0]
            self._models = {one: model for one, model in self._models.items() if one >= day - DAY}
            self._models[day] = _Model(start, mid.tolist(), max(round(level * _HALF_SPREAD), 1))
        return self._models[day]

    def best_quotes(self, day: date, first: datetime, hour: datetime) -> list[list[int]]:
        """During an hour: bid, its lots, ask and its lots, for the day's periods from `first`."""
        model, rules = self._model(day), self._market.on(day)
        (floor, cap), half = rules.intraday.limits_cents, model.half_spread_cents
        skipped, per_hour = (first - model.start) // rules.period, HOUR // rules.period
        to_day = (model.start - hour) // rules.period
        quotes = []
        for period, path in enumerate(model.mid_cents[skipped:], skipped):
            if (mid := path[(to_day + period) // per_hour]) != mid:
                quotes.append([0, 0, 0, 0])
                continue
            bid, ask = int(mid) - half, int(mid) + half
            quotes.append([bid, _LEVEL_LOTS * (bid >= floor), ask, _LEVEL_LOTS * (ask <= cap)])
        return quotes

    def maker_orders(self, start: datetime, hour: datetime) -> list[tuple[int, int]]:
        """The market maker's prices and lots for one period, during an hour."""
        day = self._market.day_of(start)
        model, rules = self._model(day), self._market.on(day)
        mid = model.mid_cents[(start - model.start) // rules.period][(start - hour) // HOUR]
        if np.isnan(mid):
            return []
        floor, cap = rules.intraday.limits_cents
        return [
            (price, sign * min(_LEVEL_LOTS, rules.intraday.max_lots))
            for level in range(1, _LEVELS + 1)
            for sign in (1, -1)
            if floor <= (price := int(mid) - sign * level * model.half_spread_cents) <= cap
        ]
