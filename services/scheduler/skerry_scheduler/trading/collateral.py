"""Keeps the trader's orders within the collateral, as the gateway will count it."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from skerry_domain.markets.auction_bids import Bids, Curve
from skerry_domain.markets.collateral import trade_cost, worst_cost
from skerry_domain.markets.rules import Rules, from_cents, to_cents
from skerry_domain.markets.trading import Trading
from skerry_domain.slots import day_bounds
from skerry_runtime.events import CurveBid, IntradayOrder, Trade, Trades
from skerry_runtime.stores.store import Store

log = logging.getLogger(__name__)

# The search for a price limit ends when it is this near, as a share of the limit.
_NEAR_ENOUGH = 0.01


@dataclass(frozen=True)
class CostlyTrades:
    """A community's trades that cost money, until their day of delivery has passed."""

    trades: list[Trade]


def _counted(store: Store, community: str, trading: Trading, now: datetime) -> list[Trade]:
    today = day_bounds(trading.market.day_of(now), trading.market.zone)[0]
    known = store.get(CostlyTrades, community) or CostlyTrades([])
    return [one for one in known.trades if one.start >= today]


def keep_trades(store: Store, event: Trades, trading: Trading, now: datetime) -> None:
    if new := [one for one in event.trades if trade_cost(one.energy_kwh, one.price_per_mwh)]:
        known = _counted(store, event.community, trading, now)
        distinct = {(one.start, one.trade_id): one for one in (*known, *new)}
        store.put(event.community, CostlyTrades(list(distinct.values())))


def left_after_trades(
    store: Store, community: str, trading: Trading, now: datetime
) -> Decimal | None:
    """None where no collateral is set."""
    if trading.limits.collateral is None:
        return None
    trades = _counted(store, community, trading, now)
    spent = sum(trade_cost(one.energy_kwh, one.price_per_mwh) for one in trades)
    return max(trading.limits.collateral - spent, Decimal(0))


def curves_cost(curves: Sequence[CurveBid], rules: Rules) -> Decimal:
    hourly = [
        Curve("", period, [to_cents(price) for price in one.price_per_mwh], one.lots)
        for period, one in enumerate(curves)
    ]
    return worst_cost(Bids(hourly), rules)


def _paying_under(trading: Trading, day: date, cents: int) -> Trading:
    """Neither a purchase nor a sale at a negative price may cost that much for a MWh."""
    limits, most = trading.limits, from_cents(cents)
    changes = {}
    if limits.max_buy_price_per_mwh is None or most < limits.max_buy_price_per_mwh:
        changes["max_buy_price_per_mwh"] = most
    lowest = trading.market.on(day).day_ahead.min_price_per_mwh
    if limits.min_sell_price_per_mwh is not None:
        lowest = max(lowest, limits.min_sell_price_per_mwh)
    if -most > lowest:
        changes["min_sell_price_per_mwh"] = -most
    return trading.replaced(limits=limits.replaced(**changes))


def affordable_curves(
    curves_for: Callable[[Trading], list[CurveBid]],
    trading: Trading,
    day: date,
    left: Decimal | None,
) -> list[CurveBid]:
    """The volumes stay, and are given up from the highest price at which they still fit.

    A curve that buys at any price counts at the market's cap, far above what it is likely to cost.
    """
    rules, curves = trading.market.on(day), curves_for(trading)
    if left is None or curves_cost(curves, rules) <= left:
        return curves
    fits, too_dear = 0, max(map(abs, rules.day_ahead.limits_cents)) + 1
    curves = curves_for(_paying_under(trading, day, fits))
    while too_dear - fits > max(fits * _NEAR_ENOUGH, 1):
        cents = (fits + too_dear) // 2
        tried = curves_for(_paying_under(trading, day, cents))
        if curves_cost(tried, rules) <= left:
            fits, curves = cents, tried
        else:
            too_dear = cents
    details = {"day": day, "price_per_mwh": str(from_cents(fits))}
    log.info("the collateral limits the bid's price", extra=details)
    return curves


def affordable_order(order: IntradayOrder, rules: Rules, left: Decimal) -> IntradayOrder | None:
    """With as many of its lots as fit."""
    sign = 1 if order.lots > 0 else -1
    if not (each := trade_cost(sign * rules.lot_kwh, order.price_per_mwh)):
        return order
    lots = min(abs(order.lots), int(left // each))
    return order._replace(lots=sign * lots) if lots > 0 else None
