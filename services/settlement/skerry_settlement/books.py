"""Keeps readings and prices, and issues each day's bills when the day has ended."""

import hashlib
from dataclasses import dataclass
from datetime import date, datetime

from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, SLOT, day_bounds, slots_between
from skerry_runtime.events import Bill, Bills, Prices, Readings, day_key
from skerry_runtime.service import Context
from skerry_runtime.tables import PRICES
from skerry_settlement.billing import bill_members, with_entries
from skerry_settlement.imbalance_books import ImbalanceBooks
from skerry_settlement.ledger import Ledger
from skerry_settlement.merkle_log import ENTRY
from skerry_settlement.meters import Meters
from skerry_settlement.reserve_books import ReserveBooks, by_member
from skerry_settlement.traded_energy import TradedEnergy


@dataclass(frozen=True)
class Unbilled:
    """The span of quarter-hours whose readings or prices are newer than their bills."""

    first: datetime
    last: datetime


@dataclass(frozen=True)
class IssuedDay:
    """The last bills that went out for a day."""

    revision: int
    digest: bytes


class Books:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.meters = Meters(context.store)
        self.traded = TradedEnergy(context.store, self._reopen)
        self.ledger = Ledger(context, self._reopen)
        self.imbalances = ImbalanceBooks(context, self.meters, self._reopen)
        self.reserve = ReserveBooks(context, self._reopen)

    def on_readings(self, event: Readings) -> None:
        issued_at = event.issued_at or self._context.clock.now()
        if len(changed := self.meters.keep(event.community, event.batch, issued_at)):
            start, end = changed.span
            self._reopen(event.community, [start, end - SLOT])

    def on_prices(self, event: Prices) -> None:
        changed = self._store.upsert(PRICES, event.community, event.prices)
        self._reopen(event.community, [price.start for price in changed])
        self.imbalances.announce(event.community, (price.start for price in changed))

    def _reopen(self, community: str, starts: list[datetime]) -> None:
        if not starts:
            return
        known = self._store.get(Unbilled, community)
        span = Unbilled(min(starts), max(starts))
        if known is not None:
            span = Unbilled(min(span.first, known.first), max(span.last, known.last))
        if span != known:
            self._store.put(community, span)

    def bills(self, fleet: Fleet, start: datetime, end: datetime) -> list[Bill]:
        bills = bill_members(
            fleet.portfolio,
            self.meters.readings(fleet.community, fleet.site_ids, start, end),
            self._store.select(PRICES, fleet.community, start, end),
            slots_between(start, end),
            by_member(fleet, self.reserve.revenue(fleet.community, start, end)),
        )
        return with_entries(bills, self.ledger.log.find(fleet.community, start, end, type=ENTRY))

    def issue_ended_days(self, fleet: Fleet) -> None:
        if (span := self._store.get(Unbilled, fleet.community)) is None:
            return
        zone = fleet.portfolio.zone
        today = self._context.clock.now().astimezone(zone).date()
        day, last_day = span.first.astimezone(zone).date(), span.last.astimezone(zone).date()
        if day >= today:
            return
        while day < today and day <= last_day:
            self._issue(fleet, day)
            self.imbalances.issue(fleet, day)
            day += DAY
        if day > last_day:
            self._store.delete(Unbilled, fleet.community)
        else:
            self._store.put(fleet.community, Unbilled(day_bounds(day, zone)[0], span.last))

    def _issue(self, fleet: Fleet, day: date) -> None:
        start, end = day_bounds(day, fleet.portfolio.zone)
        bills = self.bills(fleet, start, end)
        slots = slots_between(start, end) * len(fleet.site_ids)
        if sum(bill.missing_slots for bill in bills) == slots:
            return
        key, digest = day_key(fleet.community, day), hashlib.sha256(repr(bills).encode()).digest()
        issued = self._store.get(IssuedDay, key) or IssuedDay(0, b"")
        if issued.digest != digest:
            revision, now = issued.revision + 1, self._context.clock.now()
            self._store.put(key, IssuedDay(revision, digest))
            self._context.bus.publish(Bills(fleet.community, now, day, revision, bills))
