"""What the scheduler knows of the market, by quarter-hour of a plan."""

from datetime import datetime
from functools import cached_property

import numpy as np

from skerry_domain.arrays import Floats, fill_missing, window
from skerry_domain.markets.trading import Trading
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, day_bounds, slots_between
from skerry_domain.tariff import Dynamic
from skerry_runtime.events import ClearingPrices, Position, Quotes, day_key
from skerry_runtime.stores.store import Store
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.trading.premiums import Premiums

# Quotes come each hour. Older ones than this say too little.
_QUOTES_LAST = 8 * SLOT


class MarketView:
    def __init__(
        self, store: Store, inputs: Inputs, trading: Trading, premiums: Premiums, now: datetime
    ) -> None:
        self._store, self._inputs, self._now = store, inputs, now
        self._market, self.premiums = trading.market, premiums
        self._start, self._slots = inputs.outlook.start, inputs.outlook.slots
        first, last = (self._market.day_of(self._start + SLOT * n) for n in (0, self._slots - 1))
        self._days = [first + DAY * n for n in range((last - first).days + 1)]

    def _placed(self, values: Floats, start: datetime) -> Floats:
        return window(values, slots_between(start, self._start), self._slots)

    @cached_property
    def position_kw(self) -> Floats:
        """NaN until the auction has answered. A day that then has no trade is held at zero."""
        held_kw = np.full(self._slots, np.nan)
        for day in self._days:
            start, end = day_bounds(day, self._market.zone)
            if position := self._store.get(Position, day_key(self._inputs.fleet.community, day)):
                own_kw = position.energy_kwh / SLOT_HOURS
            elif self._now >= self._market.intraday_window(start)[0]:
                own_kw = np.zeros(slots_between(start, end))
            else:
                continue
            held_kw = fill_missing(held_kw, self._placed(own_kw, start))
        return held_kw

    @cached_property
    def quotes_per_mwh(self) -> Floats:
        """The best intraday bid and ask, or NaN."""
        quotes = self._store.get(Quotes, self._inputs.fleet.community)
        if quotes is None or self._now - quotes.issued_at > _QUOTES_LAST:
            return np.full((2, self._slots), np.nan)
        sides = [quotes.bid_price_per_mwh, quotes.ask_price_per_mwh]
        return self._placed(np.repeat(sides, quotes.period_minutes // 15, axis=1), quotes.start)

    @cached_property
    def day_ahead_per_mwh(self) -> Floats:
        """As cleared or as forecast. A fixed tariff forecasts none, so quotes or it stand in."""
        fleet, outlook = self._inputs.fleet, self._inputs.outlook
        if isinstance(tariff := fleet.portfolio.tariff, Dynamic):
            prices = outlook.buy_price_per_mwh - tariff.buy_markup_per_mwh
        else:
            prices = fill_missing(self.quotes_per_mwh.mean(axis=0), outlook.sell_price_per_mwh)
        for day in self._days:
            if cleared := self._store.get(ClearingPrices, day_key(fleet.community, day)):
                prices = fill_missing(self._placed(cleared.price_per_mwh, cleared.start), prices)
        return prices

    @cached_property
    def miss_prices_per_mwh(self) -> tuple[Floats, Floats]:
        """What being short is expected to cost, and being long to earn.

        Quotes that have left the day-ahead price foretell a system that leans the same way.
        """
        price = self.day_ahead_per_mwh
        middle = self.quotes_per_mwh.mean(axis=0)
        short, long = self.premiums.at(price)
        lower = np.fmin(price, middle)
        earned = lower - long
        if not self.premiums.has_surplus_cost:
            # A premium learnt from dearer hours must not have generation curtailed for nothing.
            earned = np.where(lower >= 0, np.maximum(earned, 0), earned)
        return np.fmax(price, middle) + short, earned

    def gap_prices_per_mwh(self, *, may_trade: bool) -> tuple[Floats, Floats]:
        """The better of trading a gap and leaving it, for buying and for selling."""
        short, long = self.miss_prices_per_mwh
        if not may_trade:
            return short, long
        bid, ask = self.quotes_per_mwh
        rules = self._market.on(self._days[0]).intraday
        closed = slots_between(self._start, self._now) + rules.closes_minutes_before // 15
        period = self._market.on(self._days[0]).period // SLOT
        into_period = slots_between(day_bounds(self._days[0], self._market.zone)[0], self._start)
        slots = np.arange(self._slots)
        is_open = slots - (slots + into_period) % period > closed
        buy = np.where(is_open, np.fmin(short, ask), short)
        return buy, np.minimum(np.where(is_open, np.fmax(long, bid), long), buy)
