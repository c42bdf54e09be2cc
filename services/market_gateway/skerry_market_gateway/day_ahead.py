"""Holds the scheduler's bids until gate closure, when they become the position.

This is for communities that do not trade on an exchange. Their bids take any price, so they are
taken to clear in full.
"""

import logging
from datetime import date

from skerry_domain.errors import NotFoundError
from skerry_domain.fleet import Fleet
from skerry_runtime.events import Bid, Position, day_key
from skerry_runtime.service import Context

log = logging.getLogger(__name__)


class DayAhead:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def on_bid(self, bid: Bid) -> None:
        fleet = self._context.find_fleet(bid.community)
        if fleet is not None and fleet.portfolio.trading is not None:
            return
        key = day_key(bid.community, bid.day)
        known = self._store.get(Bid, key)
        if self._store.get(Position, key) is not None:
            log.info("bid after gate closure", extra={"community": bid.community, "day": bid.day})
        elif known is None or known.issued_at <= bid.issued_at:
            self._store.put(key, bid)

    def close_gates(self, fleet: Fleet) -> None:
        now = self._context.clock.now()
        for bid in self._store.all(Bid):
            if bid.community == fleet.community and now >= fleet.portfolio.gate_closure(bid.day):
                key = day_key(bid.community, bid.day)
                position = Position(bid.community, now, bid.day, bid.start, bid.energy_kwh)
                self._store.put(key, position)
                self._store.delete(Bid, key)
                self._context.bus.publish(position)

    def position(self, community: str, day: date) -> Position:
        if (position := self._store.get(Position, day_key(community, day))) is None:
            raise NotFoundError(f"{community!r} has no position for {day}")
        return position
