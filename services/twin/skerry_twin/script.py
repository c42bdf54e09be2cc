"""One run's outside world: the homes, the market's prices and the DSO's lights.

The demo plays a script to live services and a simulation to services in its own process, through
the same calls.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats, runs, window
from skerry_domain.lights import Colour
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import ESTIMATED, LOAD_METER, MEASURED
from skerry_domain.slots import DAY, SLOT, SLOTS_PER_HOUR, day_bounds, slots_between
from skerry_runtime.calls.wire import meter_series, moment_of, timestamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.bsp.v1.bsp_pb2 import (
    GetHeadroomRequest,
    GetHeadroomResponse,
    SetLightRequest,
    SetLightResponse,
)
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2
from skerry_runtime.stubs.twin.v1.twin_pb2 import PutNetworkRequest
from skerry_twin.exchange.history import put_price_history
from skerry_twin.homes import RecordedHomes
from skerry_twin.service_orders import ScriptedOrder, send_orders
from skerry_twin.system_prices import publish_system_prices
from skerry_twin.tso import TsoHistory

_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class History:
    """Energy before the run: [sites, slots], NaN where missing."""

    start: datetime
    load_kwh: Floats
    pv_kwh: Floats
    is_spread: bool = False

    def series(self, portfolio: Portfolio) -> Iterator[ingest_pb2.MeterSeries]:
        quality = ESTIMATED if self.is_spread else MEASURED
        for site, load_kwh, pv_kwh in zip(portfolio.sites, self.load_kwh, self.pv_kwh, strict=True):
            peak_kw = sum(pv.peak_kw for pv in site.pv)
            net_kwh = {LOAD_METER: load_kwh} | {
                pv.id: -pv_kwh * pv.peak_kw / peak_kw for pv in site.pv
            }
            for meter, values in net_kwh.items():
                for first, end in runs(~np.isnan(values)):
                    drawn, fed = np.maximum([values[first:end], -values[first:end]], 0) + 0.0
                    start = self.start + SLOT * first
                    yield meter_series(site.id, meter, start, drawn.tolist(), fed.tolist(), quality)

    def submit(self, operator: Peers, portfolio: Portfolio) -> int:
        """Send it all to ingest, and count what was sent."""
        batches: list[list[ingest_pb2.MeterSeries]] = []
        sent = 0
        for series in self.series(portfolio):
            if sent >= _BATCH * len(batches):
                batches.append([])
            batches[-1].append(series)
            sent += len(series.import_kwh)
        for batch in batches:
            request = ingest_pb2.SubmitReadingsRequest(
                community=portfolio.community, series=batch, accept_partly=True
            )
            operator.call(request, ingest_pb2.SubmitReadingsResponse)
        return sent


@dataclass(frozen=True, eq=False)
class MarketPrices:
    start: datetime
    buy_and_sell_per_mwh: Floats  # [2, slots], NaN where missing
    # The system marginal price, [slots], towards which the twin's intraday prices move.
    system_per_mwh: Floats | None = None


@dataclass(frozen=True)
class Order:
    """A light, and when the DSO sends it."""

    sent_at: datetime
    section: str
    colour: Colour
    start: datetime
    end: datetime
    amount_kw: float | None
    # It is put off by up to this many hours while the plan already feeds in more than that much.
    may_wait: tuple[int, float] | None = None


@dataclass(frozen=True, eq=False)
class Script:
    portfolio: Portfolio
    start: datetime
    end: datetime
    homes: RecordedHomes
    history: History
    prices: MarketPrices | None = None
    orders: tuple[Order, ...] = ()
    notes: tuple[str, ...] = ()
    network: PutNetworkRequest | None = None
    tso: TsoHistory | None = None
    services: tuple[ScriptedOrder, ...] = ()

    @property
    def slots(self) -> int:
        return slots_between(self.start, self.end)

    def publish_prices(self, operator: Peers, now: datetime) -> None:
        """A day's prices come out at gate closure the day before, and not sooner."""
        publish_system_prices(self, operator, now)
        if self.prices is None:
            return
        portfolio = self.portfolio
        if now == self.start and portfolio.trading is not None:
            day_ahead, system = self.prices.buy_and_sell_per_mwh[0], self.prices.system_per_mwh
            put_price_history(operator, portfolio, self.prices.start, day_ahead, system)
        tomorrow = now.astimezone(portfolio.zone).date() + DAY
        gate, (first, end) = portfolio.gate_closure(tomorrow), day_bounds(tomorrow, portfolio.zone)
        if now == self.start:
            first, end = now - DAY, end if now >= gate else first
        elif now != gate:
            return
        skipped = slots_between(self.prices.start, first)
        values = window(self.prices.buy_and_sell_per_mwh, skipped, slots_between(first, end))
        for begin, stop in runs(~np.isnan(values.sum(axis=0))):
            request = market_gateway_pb2.SubmitPricesRequest(
                community=portfolio.community,
                currency=portfolio.tariff.currency,
                start=timestamp(first + SLOT * begin),
                price_per_mwh=values[0, begin:stop].tolist(),
                sell_price_per_mwh=values[1, begin:stop].tolist(),
            )
            operator.call(request, market_gateway_pb2.SubmitPricesResponse)

    def send_lights(self, dso: Peers, now: datetime) -> bool:
        """And orders for services. True if any was due."""
        due = [(n, order) for n, order in enumerate(self.orders, 1) if order.sent_at == now]
        for number, order in due:
            delay = self._delay(dso, order)
            request = SetLightRequest(
                community=self.portfolio.community,
                section=order.section,
                light_id=f"light-{number}",
                colour=f"COLOUR_{order.colour.upper()}",
                start=timestamp(order.start + delay),
                end=timestamp(order.end + delay),
                amount_kw=order.amount_kw,
            )
            dso.call(request, SetLightResponse)
        return send_orders(dso, self.services, now) or bool(due)

    def _delay(self, dso: Peers, order: Order) -> timedelta:
        if order.may_wait is None:
            return timedelta(0)
        hours, most_fed_kw = order.may_wait
        asked = GetHeadroomRequest(community=self.portfolio.community, section=order.section)
        slots = dso.call(asked, GetHeadroomResponse).slots
        busy = [moment_of(slot.start) for slot in slots if slot.planned_kw < -most_fed_kw]
        delays = [SLOT * step for step in range(hours * SLOTS_PER_HOUR + 1)]
        return min(
            delays, key=lambda by: sum(order.start + by <= start < order.end + by for start in busy)
        )


def put_portfolio(operator: Peers, portfolio: Portfolio) -> int:
    request = ingest_pb2.PutPortfolioRequest(
        community=portfolio.community, portfolio_json=portfolio.model_dump_json()
    )
    return operator.call(request, ingest_pb2.PutPortfolioResponse).revision
