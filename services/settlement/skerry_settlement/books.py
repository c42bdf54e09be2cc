"""All that settlement keeps, and the jobs that settle each day and month when it has ended."""

import gc
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial

from skerry_domain.fleet import Fleet
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, day_bounds
from skerry_runtime.events import Prices, Readings, Statements, day_key
from skerry_runtime.service import Context
from skerry_runtime.stores.issue_times import keep_prices
from skerry_settlement.departures import note_holdings
from skerry_settlement.imbalance_books import ImbalanceBooks
from skerry_settlement.ledger import Ledger
from skerry_settlement.meters import Meters
from skerry_settlement.monthly_bills import MonthlyBills
from skerry_settlement.periods import Periods
from skerry_settlement.rating import Rating
from skerry_settlement.reserve_books import ReserveBooks
from skerry_settlement.traded_energy import TradedEnergy

# Older days change only their month's bill, so that imported history floods no subscriber.
_RESTATED = 7 * DAY


@dataclass(frozen=True)
class IssuedDay:
    """The last statements that went out for a day."""

    revision: int
    digest: bytes


@contextmanager
def _without_collection() -> Iterator[None]:
    """Bills are many small objects and no cycles. Looking for cycles took 40% of their time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Books:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.periods = Periods(context.store)
        self.meters = Meters(context.store)
        self.traded = TradedEnergy(context.store, self.periods.reopen)
        self.ledger = Ledger(context, self.periods)
        self.imbalances = ImbalanceBooks(context, self.meters, self.ledger, self.periods.reopen)
        self.reserve = ReserveBooks(context, self.periods.reopen)
        self.rating = Rating(context.store, self.meters, self.traded)
        self.months = MonthlyBills(
            context, self.periods, self.ledger, self.rating, self.reserve, self.meters
        )

    def on_portfolio(self, fleet: Fleet) -> None:
        self.meters.erase_without_consent(fleet, self._context.clock.now())
        note_holdings(self._store, fleet.portfolio, self._context.clock.now())
        self.months.note_first_month(fleet.portfolio)

    def on_readings(self, event: Readings) -> None:
        issued_at = event.issued_at or self._context.clock.now()
        batch = event.batch
        if fleet := self._context.find_fleet(event.community):
            batch = batch.without_sites(fleet.portfolio.sites_without("keep"))
        if len(changed := self.meters.keep(event.community, batch, issued_at)):
            start, end = changed.span
            self.periods.reopen(event.community, [start, end - SLOT])

    def on_prices(self, event: Prices) -> None:
        starts = [price.start for price in keep_prices(self._store, event)]
        self.periods.reopen(event.community, starts)
        self.imbalances.announce(event.community, starts)

    def due_jobs(self, fleet: Fleet) -> list[Callable[[], None]]:
        """Each is a unit of work: ended days that have changed, then adjustments, then closings."""
        community, portfolio = fleet.community, fleet.portfolio

        @_without_collection()
        def settle_day(day: date) -> None:
            self._settle_day(self._context.fleet(community), day)

        @_without_collection()
        def adjust(month: str) -> None:
            self.months.adjust(community, month)

        @_without_collection()
        def close(month: str) -> None:
            self.months.close(self._context.fleet(community).portfolio, month)

        return [
            *(partial(settle_day, day) for day in self._ended_days(portfolio)),
            *(partial(adjust, month) for month in self.periods.calendar(community).stale),
            *(partial(close, month) for month in self.months.due_to_close(portfolio)),
        ]

    def _ended_days(self, portfolio: Portfolio) -> list[date]:
        zone, days = portfolio.zone, set()
        yesterday = self._context.clock.now().astimezone(zone).date() - DAY
        for start, end in self.periods.unsettled(portfolio.community):
            first, last = start.astimezone(zone).date(), (end - SLOT).astimezone(zone).date()
            days |= {first + DAY * n for n in range((min(last, yesterday) - first).days + 1)}
        return sorted(days)

    def _settle_day(self, fleet: Fleet, day: date) -> None:
        span = day_bounds(day, fleet.portfolio.zone)
        self.imbalances.issue(fleet, day)
        self.periods.mark_settled(fleet.community, *span)
        if self._context.clock.now() - span[1] < _RESTATED:
            self._publish_statements(fleet, day)

    def _publish_statements(self, fleet: Fleet, day: date) -> None:
        span = day_bounds(day, fleet.portfolio.zone)
        bills, is_billed = self.months.estimate(fleet.portfolio, *span)
        key, digest = day_key(fleet.community, day), hashlib.sha256(repr(bills).encode()).digest()
        issued = self._store.get(IssuedDay, key) or IssuedDay(0, b"")
        if is_billed and issued.digest != digest:
            revision, now = issued.revision + 1, self._context.clock.now()
            self._store.put(key, IssuedDay(revision, digest))
            self._context.bus.publish(Statements(fleet.community, now, day, revision, bills))
