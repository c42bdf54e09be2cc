"""Keeps positions, trades and system prices, and settles each day's imbalance when it has ended."""

import hashlib
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.money import exact
from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import SLOT, day_bounds, slot_starts, slots_between
from skerry_domain.tariff import Dynamic
from skerry_runtime import events
from skerry_runtime.events import BalanceGroup, ImbalancePrice, Turnover, day_key
from skerry_runtime.service import Context
from skerry_runtime.stores.issue_times import not_outdated
from skerry_runtime.stores.store import Table
from skerry_runtime.stores.tables import PRICES
from skerry_settlement.ledger import Ledger
from skerry_settlement.market_postings import imbalance_posting, trade_posting
from skerry_settlement.meters import Meters
from skerry_settlement.netting import ZERO, Period, Rates, settle, to_money
from skerry_settlement.reserve_books import activated_kwh
from skerry_settlement.whole_numbers import as_kwh


class PositionRow(NamedTuple):
    start: datetime
    supplier: str
    energy_kwh: float


class PriceRow(NamedTuple):
    start: datetime
    kind: str
    price_per_mwh: float


class TradeRow(NamedTuple):
    start: datetime
    trade_id: str
    market: str
    # Decimals, as text.
    energy_kwh: str
    price_per_mwh: str


POSITIONS = Table("positions", PositionRow, key_fields=2)
MARKET_PRICES = Table("market_prices", PriceRow, key_fields=2)
TRADES = Table("trades", TradeRow, key_fields=2)
SYSTEM, DAY_AHEAD = "system", "day_ahead"


@dataclass(frozen=True)
class SettledDay:
    """The last imbalances that went out for a day."""

    revision: int
    digest: bytes


def _exact(value: float) -> Decimal:
    """Without the binary noise of sums, and no finer than events carry."""
    return exact(round(value, 6))


def _position_rows(
    supplier: str, start: datetime, energy_kwh: Sequence[float]
) -> list[PositionRow]:
    return [PositionRow(start + SLOT * n, supplier, kwh) for n, kwh in enumerate(energy_kwh)]


class ImbalanceBooks:
    """A community without the key `imbalance` is passed over."""

    def __init__(
        self,
        context: Context,
        meters: Meters,
        ledger: Ledger,
        reopen: Callable[[str, list[datetime]], None],
    ) -> None:
        self._context, self._store, self._reopen = context, context.store, reopen
        self._meters, self._ledger = meters, ledger

    def _is_settled(self, community: str) -> bool:
        fleet = self._context.find_fleet(community)
        # Topics are read in no order, so a portfolio may come after its first events.
        return fleet is None or fleet.portfolio.imbalance is not None

    def on_position(self, position: events.Position) -> None:
        if self._is_settled(position.community):
            name = position.community
            rows = _position_rows(name, position.start, position.energy_kwh.tolist())
            self._keep_rows(
                name, not_outdated(self._store, name, "position", rows, position.recorded_at)
            )

    def keep_position(
        self, community: str, supplier: str, start: datetime, energy_kwh: Sequence[float]
    ) -> int:
        return self._keep_rows(community, _position_rows(supplier, start, energy_kwh))

    def _keep_rows(self, community: str, rows: Sequence[PositionRow]) -> int:
        changed = self._store.upsert(POSITIONS, community, rows)
        self._reopen(community, [row.start for row in changed])
        return len(changed)

    def on_trades(self, event: events.Trades) -> None:
        rows = {
            (one.start, one.trade_id): TradeRow(
                one.start,
                one.trade_id,
                one.market,
                str(one.energy_kwh),
                str(one.price_per_mwh or 0),
            )
            for one in event.trades
        }
        changed = self._store.upsert(TRADES, event.community, list(rows.values()))
        self._reopen(event.community, [row.start for row in changed])

    def on_clearing(self, event: events.ClearingPrices) -> None:
        rows = [
            PriceRow(event.start + SLOT * index, DAY_AHEAD, price)
            for index, price in enumerate(event.price_per_mwh.tolist())
            if not math.isnan(price)
        ]
        self.keep_prices(
            event.community,
            not_outdated(self._store, event.community, "clearing", rows, event.issued_at),
        )

    def keep_prices(self, community: str, rows: Sequence[PriceRow]) -> int:
        starts = [row.start for row in self._store.upsert(MARKET_PRICES, community, rows)]
        self._reopen(community, starts)
        self.announce(community, starts)
        return len(starts)

    def announce(self, community: str, changed: Iterable[datetime]) -> None:
        """Publish the imbalance prices of the days in which a price has changed."""
        fleet = self._context.find_fleet(community)
        if fleet is None or fleet.portfolio.imbalance is None:
            return
        zone = fleet.portfolio.zone
        prices = [
            ImbalancePrice(start, *map(float, rates))
            for day in sorted({start.astimezone(zone).date() for start in changed})
            for slots, rates in self._rates(fleet.portfolio, day)
            if rates is not None
            for start in slots
        ]
        if prices:
            now = self._context.clock.now()
            self._context.bus.publish(events.ImbalancePrices(community, now, prices))

    def _rates(self, portfolio: Portfolio, day: date) -> list[tuple[list[datetime], Rates | None]]:
        """The quarter-hours of each settlement period, and its prices if they are all known."""
        span, tariff = day_bounds(day, portfolio.zone), portfolio.tariff
        slots = slot_starts(*span)
        if portfolio.imbalance is None or (rule := portfolio.imbalance.on(day)) is None:
            return [([slot], None) for slot in slots]
        known: dict[str, dict[datetime, float]] = {SYSTEM: {}, DAY_AHEAD: {}}
        if isinstance(tariff, Dynamic):
            known[DAY_AHEAD] = {
                price.start: price.buy_price_per_mwh - tariff.buy_markup_per_mwh
                for price in self._store.select(PRICES, portfolio.community, *span)
                if price.currency == tariff.currency
            }
        for start, kind, price in self._store.select(MARKET_PRICES, portfolio.community, *span):
            known[kind][start] = price

        def rates(own: list[datetime]) -> Rates | None:
            if not all(slot in prices for prices in known.values() for slot in own):
                return None
            system, day_ahead = (
                sum((_exact(prices[slot]) for slot in own), ZERO) / len(own)
                for prices in known.values()
            )
            return Rates(day_ahead, *rule.prices(day_ahead, system))

        length = rule.period_minutes // 15
        periods = [slots[first : first + length] for first in range(0, len(slots), length)]
        return [(own, rates(own)) for own in periods]

    def settle_day(
        self, portfolio: Portfolio, day: date
    ) -> list[tuple[BalanceGroup, list[Period]]]:
        community, span = portfolio.community, day_bounds(day, portfolio.zone)
        supplier_of = {
            site.id: site.supplier or community
            for site in portfolio.sites_on(day)
            if site.id not in portfolio.sites_without("keep")
        }
        meters = [(site, GRID_METER) for site in supplier_of]
        metered = self._meters.read(community, meters, *span)
        suppliers, net = np.array(list(supplier_of.values()), object), metered.drawn - metered.fed
        held = {
            (row.supplier, row.start): _exact(row.energy_kwh)
            for row in self._store.select(POSITIONS, community, *span)
        }
        # Energy that the TSO has called is its trade, and no imbalance.
        for (site, start), energy_kwh in activated_kwh(self._store, community, *span).items():
            place = supplier_of.get(site, community), start
            held[place] = held.get(place, ZERO) + _exact(energy_kwh)
        priced, settled = self._rates(portfolio, day), []
        groups = portfolio.imbalance.groups(community) if portfolio.imbalance else {}
        for group, names in groups.items():
            net_by_supplier = [net[suppliers == name].sum(axis=0) for name in names]
            quality, periods = metered.quality[np.isin(suppliers, names)], []
            missing, doubtful = (quality < 0).sum(axis=0), (quality > 0).sum(axis=0)
            for slots, rates in priced:
                own = [slots_between(span[0], slot) for slot in slots]
                if rates is None or missing[own].any():
                    continue
                positions = [
                    sum((held.get((name, slot), ZERO) for slot in slots), ZERO) for name in names
                ]
                is_estimated = bool(doubtful[own].any())
                drawn = [as_kwh(by_slot[own].sum()).normalize() for by_slot in net_by_supplier]
                periods.append(Period(slots[0], rates, drawn, positions, is_estimated))
            settled.append((settle(group, names, periods, len(priced) - len(periods)), periods))
        return settled

    def turnover(self, portfolio: Portfolio, days: Sequence[date]) -> list[Turnover]:
        """As imbalances are, each day is rounded by itself."""
        by_market: dict[str, dict[date, list[tuple[Decimal, Decimal]]]] = {}
        for day in days:
            span = day_bounds(day, portfolio.zone)
            for row in self._store.select(TRADES, portfolio.community, *span):
                trade = Decimal(row.energy_kwh), Decimal(row.price_per_mwh)
                by_market.setdefault(row.market, {}).setdefault(day, []).append(trade)
        sums = []
        for market, daily in sorted(by_market.items()):
            volumes = [kwh for trades in daily.values() for kwh, _ in trades]
            paid = [sum((kwh * price for kwh, price in own), ZERO) for own in daily.values()]
            bought = sum((kwh for kwh in volumes if kwh > 0), ZERO)
            sold = sum((-kwh for kwh in volumes if kwh < 0), ZERO)
            amount = sum(map(to_money, paid), ZERO)
            sums.append(Turnover(market, len(volumes), bought, sold, amount))
        return sums

    def issue(self, fleet: Fleet, day: date) -> None:
        """Post a day's trades and imbalances, and publish them if they have changed."""
        portfolio, span = fleet.portfolio, day_bounds(day, fleet.portfolio.zone)
        trades = sorted(self._store.select(TRADES, fleet.community, *span))
        self._ledger.post(portfolio, [trade_posting(*trade) for trade in trades])
        if portfolio.imbalance is None:
            return
        groups = [group for group, _ in self.settle_day(portfolio, day)]
        self._ledger.post(portfolio, [imbalance_posting(fleet.community, span[0], day, groups)])
        turnover = self.turnover(portfolio, [day])
        if not turnover and not any(group.settled_periods for group in groups):
            return
        digest = hashlib.sha256(repr((groups, turnover)).encode()).digest()
        key = day_key(fleet.community, day)
        issued = self._store.get(SettledDay, key) or SettledDay(0, b"")
        if issued.digest != digest:
            revision, now = issued.revision + 1, self._context.clock.now()
            self._store.put(key, SettledDay(revision, digest))
            currency = portfolio.tariff.currency
            self._context.bus.publish(
                events.Imbalances(fleet.community, now, day, revision, currency, groups, turnover)
            )
