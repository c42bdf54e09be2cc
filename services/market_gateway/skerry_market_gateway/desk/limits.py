"""Holds orders to a community's limits. Whatever is open counts as if it went the worst way."""

from collections import Counter
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from skerry_domain.errors import BadInputError
from skerry_domain.markets.auction_bids import Bids, Block
from skerry_domain.markets.collateral import trade_cost, worst_cost
from skerry_domain.markets.rules import Market, Rules, from_cents, to_cents
from skerry_domain.markets.trading import Limits
from skerry_domain.slots import day_bounds, stamp
from skerry_market_gateway.desk.records import OpenOrder, Records
from skerry_market_gateway.desk.trade_book import TRADES, trade_of
from skerry_runtime.calls.venue_wire import bids_in
from skerry_runtime.events.orders import DAY_AHEAD
from skerry_runtime.stores.store import END_OF_TIME
from skerry_runtime.stubs.venue.v1.venue_pb2 import SubmitBidRequest

_ROUNDING_KW = 1e-9


class _Reach(NamedTuple):
    """The most that an order can buy and sell in each period, both without a sign."""

    bought: Counter[datetime]
    sold: Counter[datetime]


def _as_bids(order: OpenOrder, rules: Rules) -> Bids:
    """With periods counted from its start. What is open of an intraday order is like a block."""
    row = order.row
    if row.market == DAY_AHEAD:
        return bids_in(SubmitBidRequest.FromString(order.request))
    last, price = (row.end - row.start) // rules.period - 1, to_cents(Decimal(row.price_per_mwh))
    return Bids(blocks=[Block("", 0, last, price, row.lots - row.matched_lots)])


def _reach(order: OpenOrder, rules: Rules) -> _Reach:
    bids, reach = _as_bids(order, rules), _Reach(Counter(), Counter())
    periods = range((order.row.end - order.row.start) // rules.period)
    for curve in bids.hourly:
        start = order.row.start + rules.period * curve.period
        reach.bought[start] += max(curve.lots[0], 0)
        reach.sold[start] += max(-curve.lots[-1], 0)
    spans = [(block.lots, periods[block.first : block.last + 1]) for block in bids.blocks]
    for lots, span in [*spans, *((bid.lots, periods) for bid in bids.flexible)]:
        for period in span:
            reach[lots < 0][order.row.start + rules.period * period] += abs(lots)
    return reach


def _worst_cost(order: OpenOrder, market: Market) -> Decimal:
    rules = market.on(market.day_of(order.row.start))
    return worst_cost(_as_bids(order, rules), rules)


def collateral_used(records: Records, orders: list[OpenOrder]) -> Decimal:
    """Sales do not offset purchases. Of a day's bids only one can clear: the dearest counts."""
    market = records.market
    today = day_bounds(market.day_of(records.now), market.zone)[0]
    costs: dict[object, Decimal] = {}
    for order in orders:
        key = order.row.start if order.row.market == DAY_AHEAD else order.row.client_id
        costs[key] = max(costs.get(key, Decimal(0)), _worst_cost(order, market))
    for row in records.store.select(TRADES, records.community, today, END_OF_TIME):
        trade = trade_of(row, market)
        costs[row] = trade_cost(trade.energy_kwh, trade.price_per_mwh)
    return sum(costs.values(), Decimal(0))


def _check_prices(bids: Bids, limits: Limits) -> None:
    offers = [(one.price_cents, one.lots) for one in bids.indivisible]
    for curve in bids.hourly:
        offers += zip(curve.price_cents, curve.lots, strict=True)
        for (low, before), (high, after) in pairwise(
            zip(curve.price_cents, curve.lots, strict=True)
        ):
            if before >= 0 >= after and before != after:
                # It buys right up to the price at which it crosses zero, and sells from there.
                zero = low + (high - low) * before // (before - after)
                offers += [(zero, before), (zero, after)]
    most, least = limits.max_buy_price_per_mwh, limits.min_sell_price_per_mwh
    for cents, lots in offers:
        if lots > 0 and most is not None and from_cents(cents) > most:
            raise BadInputError(f"buys at {from_cents(cents)}, over max_buy_price_per_mwh {most}")
        if lots < 0 and least is not None and from_cents(cents) < least:
            raise BadInputError(
                f"sells at {from_cents(cents)}, under min_sell_price_per_mwh {least}"
            )


def _check_volumes(records: Records, order: OpenOrder, rules: Rules) -> None:
    limits, row = records.trading.limits, order.row
    held: Counter[datetime] = Counter()
    for trade in records.store.select(TRADES, records.community, row.start, row.end):
        held[trade.start] += trade.lots
    others = [
        _reach(other, rules)
        for other in records.open_orders()
        if other.row.start < row.end
        and row.start < other.row.end
        and not other.row.market == row.market == DAY_AHEAD
    ]
    for side, (verb, sign) in enumerate((("buy", 1), ("sell", -1))):
        for start, lots in (+_reach(order, rules)[side]).items():
            net = sign * held[start] + lots + sum(other[side][start] for other in others)
            for name, limit_kw, power_kw in (
                ("max_order_kw", limits.max_order_kw, lots * rules.lot_kw),
                ("max_position_kw", limits.max_position_kw, net * rules.lot_kw),
            ):
                if limit_kw is not None and power_kw > limit_kw + _ROUNDING_KW:
                    cause = f"could {verb} {power_kw:g} kW at {stamp(start)}"
                    raise BadInputError(f"{cause}, over {name} {limit_kw:g}")


def check_limits(records: Records, order: OpenOrder) -> None:
    limits, market = records.trading.limits, records.market
    rules = market.on(market.day_of(order.row.start))
    _check_volumes(records, order, rules)
    if (limits.max_buy_price_per_mwh, limits.min_sell_price_per_mwh) != (None, None):
        _check_prices(_as_bids(order, rules), limits)
    # What cannot cost anything is let through even when the collateral is used up.
    if limits.collateral is not None and _worst_cost(order, market) > 0:
        used = collateral_used(records, [*records.open_orders(), order])
        if used > limits.collateral:
            needed = f"{used:.2f} {market.currency}"
            raise BadInputError(f"would need {needed}, over the collateral of {limits.collateral}")
