"""Keeps contracts, and settles them anew whenever their readings or excuses have changed.

A verdict rests only on what is stored, so events may come twice and in any order.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from skerry_domain.fleet import Fleet
from skerry_domain.money import exact
from skerry_domain.p2p.delivery import Counted, judge
from skerry_domain.readings import FILLED, GRID_METER
from skerry_domain.slots import DAY, SLOT, floor_time, stamp
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import P2pContracts, Readings
from skerry_runtime.service import Context
from skerry_settlement.books import Books
from skerry_settlement.p2p.records import DEALS, Deal, for_the_log
from skerry_settlement.p2p.reputations import Reputations


@dataclass(frozen=True)
class P2pSpan:
    """From a community's first contract to the end of its last."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class UnsettledP2p:
    """Quarter-hours of one UTC day whose contracts may be due another verdict."""

    community: str
    start: datetime
    end: datetime

    @property
    def key(self) -> str:
        return document_key(self.community, stamp(floor_time(self.start, DAY)))


class Settling:
    def __init__(self, context: Context, books: Books, reputations: Reputations) -> None:
        self._context, self._store = context, context.store
        self._books, self._reputations = books, reputations

    def on_contracts(self, event: P2pContracts) -> None:
        community, start, end = event.community, event.start, event.start + SLOT
        logged = [for_the_log(event, contract) for contract in event.contracts]
        self._books.ledger.record_contracts(community, logged)
        known = {deal.id: deal for deal in self._store.select(DEALS, community, start, end)}
        old = [known.get(one.id) or Deal.of(event, one) for one in event.contracts]
        excused = set(event.excused)
        # Excuses only grow, so an earlier revision that comes late takes none away.
        new = [
            deal._replace(
                seller_excused=deal.seller_excused or deal.seller in excused,
                buyer_excused=deal.buyer_excused or deal.buyer in excused,
            )
            for deal in old
        ]
        self._store.upsert(DEALS, community, new)
        self._book(community, old, new)
        span = self._store.get(P2pSpan, community) or P2pSpan(start, end)
        self._store.put(community, P2pSpan(min(span.start, start), max(span.end, end)))
        self._mark(community, start, end)

    def on_readings(self, event: Readings) -> None:
        span = self._store.get(P2pSpan, event.community)
        if span and len(batch := event.batch.of_meter(GRID_METER)):
            start, end = batch.span
            self._mark(event.community, max(start, span.start), min(end, span.end))

    def _mark(self, community: str, start: datetime, end: datetime) -> None:
        while start < end:
            due = UnsettledP2p(community, start, min(end, floor_time(start, DAY) + DAY))
            start = due.end
            if known := self._store.get(UnsettledP2p, due.key):
                due = UnsettledP2p(community, min(due.start, known.start), max(due.end, known.end))
            if due != known:
                self._store.put(due.key, due)

    def settle_due(self, fleet: Fleet) -> None:
        """Many boxes' readings arrive together, and are judged in one go."""
        for due in self._store.all(UnsettledP2p):
            if due.community == fleet.community:
                self._store.delete(UnsettledP2p, due.key)
                self._settle(due)

    def _settle(self, due: UnsettledP2p) -> None:
        if not (old := sorted(self._store.select(DEALS, due.community, due.start, due.end))):
            return
        meters, new = self._meters(due, old), []
        for start, group in groupby(old, lambda deal: deal.start):
            deals = list(group)
            verdicts = judge(deals, meters.get(start, {}))
            # A verdict stays if its readings have since been erased with a member's consent.
            new += [
                deal.judged(verdict) if verdict else deal
                for deal, verdict in zip(deals, verdicts, strict=True)
            ]
        self._store.upsert(DEALS, due.community, new)
        self._book(due.community, old, new)

    def _meters(
        self, due: UnsettledP2p, deals: Sequence[Deal]
    ) -> dict[datetime, dict[str, Counted]]:
        """Nobody is paid or punished on ingest's guess for a gap."""
        sites = sorted({site for deal in deals for site in (deal.seller, deal.buyer)})
        meters: dict[datetime, dict[str, Counted]] = {}
        for one in self._books.meters.readings(due.community, sites, due.start, due.end):
            if one.quality != FILLED:
                counted = Counted(exact(one.import_kwh), exact(one.export_kwh))
                meters.setdefault(one.start, {})[one.site] = counted
        return meters

    def _book(self, community: str, old: Sequence[Deal], new: Sequence[Deal]) -> None:
        pairs = [pair for pair in zip(old, new, strict=True) if pair[0] != pair[1]]
        if settled := [after for _, after in pairs if after.is_settled]:
            portfolio = self._context.fleet(community).portfolio
            self._books.ledger.post(portfolio, [deal.posting for deal in settled])
            self._books.traded.keep(community, [deal.traded for deal in settled])
            self._reputations.revise(community, [before for before, _ in pairs], settled)
