"""The venue's day-ahead timetable: bids until the gate, then confirmations, then final prices."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from skerry_domain.errors import ConflictError, NotFoundError
from skerry_domain.markets.auction_bids import Bids, check_bidding_is_open, check_bids
from skerry_domain.markets.rules import Market
from skerry_domain.slots import stamp
from skerry_runtime.avro import Series
from skerry_runtime.calls.venue_wire import bids_in, day_field
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stores.store import Store
from skerry_runtime.stubs.venue.v1 import venue_pb2 as pb
from skerry_twin.exchange import bilateral
from skerry_twin.exchange.accounts import SEPARATOR, Accounts, key_of
from skerry_twin.exchange.auction import Clearing, clear
from skerry_twin.exchange.background import Background


@dataclass(frozen=True)
class StandingBid:
    """A participant's latest SubmitBidRequest for a day."""

    key: str
    day: date
    clears_at: datetime
    request: bytes


@dataclass(frozen=True, eq=False)
class AuctionPrices:
    """One for each period."""

    price_per_mwh: Series


@dataclass(frozen=True)
class Notice:
    """One side of a bilateral contract."""

    lots: list[int]


def _place(day: date, key: str) -> str:
    return f"{day}/{key.partition(SEPARATOR)[0]}"


class DayAheadSession:
    def __init__(
        self, market: Market, store: Store, accounts: Accounts, background: Background
    ) -> None:
        self._market, self._store = market, store
        self._accounts, self._background = accounts, background

    def advance(self, now: datetime) -> None:
        if due := [bid.day for bid in self._store.all(StandingBid) if bid.clears_at <= now]:
            for day in sorted(set(due)):
                self._clear(day, now)

    def submit(self, key: str, request: pb.SubmitBidRequest, now: datetime) -> None:
        market, day = self._market, day_field(request.day)
        check_bidding_is_open(market, day, now)
        rules = market.on(day).day_ahead
        check_bids(bids_in(request), rules, len(market.periods(day)))
        if earlier := self._store.get(StandingBid, _place(day, key)):
            self._accounts.tell_state(
                earlier.key, now, "cancelled", reason="a later bid replaced it"
            )
        clears_at = market.on_the_eve(day, rules.confirmations)
        self._store.put(
            _place(day, key), StandingBid(key, day, clears_at, request.SerializeToString())
        )
        self._accounts.open(key, request)
        self._accounts.tell_state(key, now, "active")

    def cancel(self, key: str, now: datetime) -> None:
        for bid in self._store.all(StandingBid):
            if bid.key == key:
                check_bidding_is_open(self._market, bid.day, now)
                self._store.delete(StandingBid, _place(bid.day, key))
                self._accounts.tell_state(key, now, "cancelled", reason="by its owner")

    def prices(self, day: date, now: datetime) -> list[float]:
        due = self._market.on_the_eve(day, self._market.on(day).day_ahead.final_results)
        if now < due:
            raise NotFoundError(f"the results for {day} are due at {stamp(due)}")
        cleared = self._store.get(AuctionPrices, str(day)) or self._clear(day, now)
        prices: list[float] = cleared.price_per_mwh.tolist()
        return prices

    def _clear(self, day: date, now: datetime) -> AuctionPrices:
        starts = self._market.periods(day)
        offered = {
            bid.key: bids_in(pb.SubmitBidRequest.FromString(bid.request), bid.key + SEPARATOR)
            for bid in self._store.all(StandingBid)
            if bid.day == day
        }
        everyone = Bids(
            [
                *self._background.curves(day),
                *(one for own in offered.values() for one in own.hourly),
            ],
            [one for own in offered.values() for one in own.blocks],
            [one for own in offered.values() for one in own.flexible],
        )
        clearing = clear(everyone, self._market.on(day), len(starts))
        for key, own in offered.items():
            participant, _, client_id = key.partition(SEPARATOR)
            traded_at = timestamp(now)
            trades = [
                pb.Trade(
                    trade_id=f"day-ahead {name.rpartition(SEPARATOR)[2]}",
                    client_id=client_id,
                    segment=pb.SEGMENT_DAY_AHEAD,
                    start=timestamp(starts[period]),
                    lots=lots,
                    price_cents=clearing.periods[period].price_cents,
                    traded_at=traded_at,
                )
                for name, period, lots in _matched(own, clearing)
                if lots
            ]
            self._accounts.tell_trades(participant, now, trades)
            state = "matched" if trades else "expired"
            self._accounts.tell_state(key, now, state, sum(trade.lots for trade in trades))
            self._store.delete(StandingBid, _place(day, key))
        cents = np.array([period.price_cents for period in clearing.periods], dtype=float)
        self._store.put(str(day), prices := AuctionPrices(cents / 100))
        return prices

    def notify(self, participant: str, request: pb.NotifyBilateralRequest, now: datetime) -> bool:
        """True once both sides agree. From then on the contract is fixed."""
        day, other, lots = day_field(request.day), request.counterparty, request.lots[:]
        own_key = f"{day}/{key_of(participant, other, 'counterparty')}"
        own = self._store.get(Notice, own_key)
        theirs = self._store.get(Notice, f"{day}/{key_of(other, participant)}")
        their_lots = theirs.lots if theirs else None
        if own is not None and bilateral.mirrors(own.lots, their_lots):
            if own.lots != lots:
                raise ConflictError(f"the contract with {other!r} for {day} is accepted already")
            return True
        bilateral.check_notice_time(self._market, day, now)
        starts, rules = self._market.periods(day), self._market.on(day).day_ahead
        bilateral.check_notice(participant, other, lots, rules, len(starts))
        self._store.put(own_key, Notice(lots))
        if not bilateral.mirrors(lots, their_lots):
            return False
        for party, counterparty, sign in ((participant, other, 1), (other, participant, -1)):
            trades = [
                pb.Trade(
                    trade_id=f"bilateral {counterparty}",
                    segment=pb.SEGMENT_BILATERAL,
                    start=timestamp(start),
                    lots=sign * volume,
                    traded_at=timestamp(now),
                )
                for start, volume in zip(starts, lots, strict=True)
                if volume
            ]
            self._accounts.tell_trades(party, now, trades)
        return True


def _matched(own: Bids, clearing: Clearing) -> list[tuple[str, int, int]]:
    """Name, period and whole lots. The rest of the market takes up the rounding."""
    return [(one.id, one.period, round(clearing.hourly_lots[one.id])) for one in own.hourly] + [
        (one.id, period, one.lots)
        for one in own.indivisible
        for period in clearing.acceptances[one.id].periods
    ]
