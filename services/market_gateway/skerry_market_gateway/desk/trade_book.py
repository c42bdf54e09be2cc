"""Trades, and the positions that they add up to."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from skerry_domain.markets.rules import Market, from_cents
from skerry_domain.slots import SLOT, day_bounds, slots_between
from skerry_market_gateway.desk.records import Records
from skerry_runtime.calls.venue_wire import SEGMENTS
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.events import Position, Trade, Trades, day_key
from skerry_runtime.stores.store import Table
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb


class TradeRow(NamedTuple):
    start: datetime
    trade_id: str
    client_id: str
    market: str
    lots: int
    # Empty for a bilateral contract.
    price_per_mwh: str
    traded_at: datetime


TRADES = Table("trades", TradeRow, key_fields=2)


def row_of(trade: pb.Trade) -> TradeRow:
    return TradeRow(
        moment_of(trade.start),
        trade.trade_id,
        trade.client_id,
        SEGMENTS[trade.segment],
        trade.lots,
        str(from_cents(trade.price_cents)) if trade.HasField("price_cents") else "",
        moment_of(trade.traded_at),
    )


def trade_of(row: TradeRow, market: Market) -> Trade:
    rules = market.on(market.day_of(row.start))
    return Trade(
        row.start,
        row.trade_id,
        row.start + rules.period,
        row.client_id,
        row.market,
        row.lots * rules.lot_kwh,
        Decimal(row.price_per_mwh) if row.price_per_mwh else None,
        market.currency,
        row.traded_at,
    )


def book(records: Records, rows: Iterable[TradeRow]) -> int:
    """Counts those that were new."""
    distinct = list({row[:2]: row for row in rows}.values())
    if new := records.store.upsert(TRADES, records.community, distinct):
        trades = [trade_of(row, records.market) for row in new]
        records.context.bus.publish(Trades(records.community, trades))
        for day in sorted({records.market.day_of(row.start) for row in new}):
            publish_position(records, day)
    return len(new)


def publish_position(records: Records, day: date) -> None:
    (start, end), rules = day_bounds(day, records.market.zone), records.market.on(day)
    slots = rules.period // SLOT
    lots = [0] * (slots_between(start, end) // slots)
    for trade in records.store.select(TRADES, records.community, start, end):
        lots[(trade.start - start) // rules.period] += trade.lots
    energy_kwh = np.repeat(lots, slots) * (float(rules.lot_kwh) / slots)
    position = Position(records.community, records.now, day, start, energy_kwh)
    records.store.put(day_key(records.community, day), position)
    records.context.bus.publish(position)
