"""Publishes the venue's final day-ahead prices, and each hour its best intraday quotes."""

from datetime import date

import numpy as np

from skerry_domain.errors import NotFoundError
from skerry_domain.slots import DAY, HOUR, SLOT, day_bounds, floor_time
from skerry_market_gateway.desk.records import ORDERS, Records
from skerry_market_gateway.desk.trade_book import publish_position
from skerry_market_gateway.desk.venue_link import ask
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.events import ClearingPrices, Position, Quotes, day_key
from skerry_runtime.events.orders import DAY_AHEAD
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb

_LONGEST_OUTAGE = 7 * DAY


def fetch_results(records: Records) -> None:
    market, last = records.market, records.state.last_results
    today = market.day_of(records.now)
    day = today if last is None else max(last + DAY, today - _LONGEST_OUTAGE)
    while day <= today + DAY:
        rules = market.on(day)
        if records.now < market.on_the_eve(day, rules.day_ahead.final_results):
            return
        request = pb.GetResultsRequest(community=records.community, day=str(day))
        try:
            prices = ask(records, request, pb.GetResultsResponse).price_per_mwh[:]
        except NotFoundError:
            # They are late. Those of a day that has begun are no longer waited for.
            if day > today:
                return
        else:
            _publish_results(records, day, prices)
        records.set_state(last_results=day)
        day += DAY


def _publish_results(records: Records, day: date, prices: list[float]) -> None:
    market, community = records.market, records.community
    start = day_bounds(day, market.zone)[0]
    by_slot = np.repeat(prices, market.on(day).period // SLOT)
    records.context.bus.publish(
        ClearingPrices(community, records.now, day, start, by_slot, market.currency)
    )
    # A bid that won nothing leaves a position too.
    if records.store.get(Position, day_key(community, day)) is None and records.store.select(
        ORDERS, community, start, start + SLOT, market=DAY_AHEAD
    ):
        publish_position(records, day)


def quotes_are_due(records: Records) -> bool:
    last = records.state.quoted_at
    return last is None or last < floor_time(records.now, HOUR)


def fetch_quotes(records: Records) -> None:
    best = ask(records, pb.GetQuotesRequest(community=records.community), pb.GetQuotesResponse)
    records.set_state(quoted_at=records.now)
    if best.period_minutes:
        lots = np.array([best.bid_lots[:], best.ask_lots[:]], dtype=float)
        prices = (
            np.where(lots > 0, [best.bid_price_cents[:], best.ask_price_cents[:]], np.nan) / 100
        )
        sides = prices[0], lots[0], prices[1], lots[1]
        records.context.bus.publish(
            Quotes(
                records.community, records.now, moment_of(best.start), best.period_minutes, *sides
            )
        )
