"""Trades what is left of a period's gap, just before its contract closes."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.markets.rules import Market, to_tick
from skerry_domain.markets.trading import Trading
from skerry_domain.slots import SLOT, floor_time, slots_between, stamp
from skerry_runtime.events import IntradayOrder
from skerry_scheduler.trading.market_view import MarketView
from skerry_scheduler.trading.nowcast import lasting_share
from skerry_scheduler.trading.prospect import Prospect, leaning_kw


def closing_periods(market: Market, now: datetime) -> Iterator[datetime]:
    """Those for which this quarter-hour is the last in which to trade."""
    slot = floor_time(now)
    notice = market.on(market.day_of(now)).intraday.closes_minutes_before
    first = floor_time(slot + timedelta(minutes=notice))
    for start in (first, first + SLOT):
        opens, closes = market.intraday_window(start)
        if opens <= now < closes <= slot + SLOT and start in market.periods(market.day_of(start)):
            yield start


def close_gap(
    prospect: Prospect,
    view: MarketView,
    trading: Trading,
    start: datetime,
    now: datetime,
    generation_kw: Floats,
    *,
    leans: bool,
) -> IntradayOrder | None:
    """An order at the worst price that still beats the imbalance, if a lot or more is missing.

    The plan has already used storage where that is cheaper. `generation_kw` may be newer than it.
    """
    rules, limits = trading.market.on(trading.market.day_of(start)), trading.limits
    first = slots_between(prospect.schedule.start, start)
    slots = slice(first, first + rules.period // SLOT)
    if slots.stop > (outlook := prospect.inputs.outlook).slots:
        return None
    change_kw = (outlook.pv_kw[outlook.sites] - generation_kw)[:, slots]
    if leans:
        lean = view.premiums.lean(view.day_ahead_per_mwh[slots])
        known = lasting_share(np.arange(len(lean)) + slots_between(floor_time(now), start))
        change_kw = change_kw + leaning_kw(prospect.errors_kw(slots, np.sqrt(1 - known**2)), lean)
    # A site that is curtailed holds its draw, whatever the weather.
    change_kw = np.where(prospect.schedule.curtailed_kw[:, slots] > 1e-3, 0, change_kw)
    held = float(view.position_kw[slots].mean()) / rules.lot_kw
    gap = float(prospect.total_kw(slots, change_kw).mean()) / rules.lot_kw - held
    if not abs(gap) >= 1 - 1e-6:
        return None
    sign = 1 if gap > 0 else -1
    room = limits.max_position_kw / rules.lot_kw - sign * held
    most = min(room, (limits.max_order_kw or np.inf) / rules.lot_kw, rules.intraday.max_lots)
    if (lots := min(round(abs(gap)), int(most + 1e-9))) < 1:
        return None
    price = to_tick(float(view.miss_prices_per_mwh[sign < 0][slots].mean()))
    if sign > 0 and limits.max_buy_price_per_mwh is not None:
        price = min(price, limits.max_buy_price_per_mwh)
    if sign < 0 and limits.min_sell_price_per_mwh is not None:
        price = max(price, limits.min_sell_price_per_mwh)
    price = min(max(price, rules.intraday.min_price_per_mwh), rules.intraday.max_price_per_mwh)
    # The gateway ignores an id that it has seen, so a restart cannot trade a period twice.
    return IntradayOrder(f"gap-{stamp(start)}", start, start + rules.period, price, sign * lots)
