"""Each site's record of kept contracts, summed by UTC day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from skerry_domain.fleet import Fleet
from skerry_domain.p2p.delivery import ZERO, reputation
from skerry_domain.p2p.terms import P2p
from skerry_domain.slots import DAY, floor_time
from skerry_runtime.events import P2pReputations, SiteReputation
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Table
from skerry_settlement.p2p.records import Deal


class Tally(NamedTuple):
    start: datetime
    site: str
    contracted_kwh: Decimal
    short_kwh: Decimal

    @property
    def reputation(self) -> float:
        return reputation(self.contracted_kwh, self.short_kwh)

    def plus(self, contracted_kwh: Decimal, short_kwh: Decimal) -> "Tally":
        return self._replace(
            contracted_kwh=self.contracted_kwh + contracted_kwh,
            short_kwh=self.short_kwh + short_kwh,
        )


TALLIES = Table("p2p_tallies", Tally, key_fields=2)


class Reputations:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def revise(self, community: str, old: Sequence[Deal], new: Sequence[Deal]) -> None:
        """Count the new verdicts, all of one UTC day, in place of the old."""
        day = floor_time(new[0].start, DAY)
        known = {one.site: one for one in self._store.select(TALLIES, community, day, day + DAY)}
        changed: dict[str, Tally] = {}
        for sign, deals in ((-1, old), (1, new)):
            for deal in deals:
                for site, is_excused, short_kwh in (
                    (deal.seller, deal.seller_excused, deal.seller_short_kwh),
                    (deal.buyer, deal.buyer_excused, deal.buyer_short_kwh),
                ):
                    if deal.is_settled and not is_excused:
                        tally = changed.get(site) or known.get(site) or Tally(day, site, ZERO, ZERO)
                        changed[site] = tally.plus(sign * deal.energy_kwh, sign * short_kwh)
        self._store.upsert(TALLIES, community, list(changed.values()))

    def recent(self, fleet: Fleet) -> list[Tally]:
        """One for each site that had contracts today, or in the days that count before it."""
        today = floor_time(self._context.clock.now(), DAY)
        first = today - DAY * (fleet.portfolio.p2p or P2p()).reputation_days
        sums: dict[str, Tally] = defaultdict(lambda: Tally(first, "", ZERO, ZERO))
        for _, site, *energies in self._store.select(TALLIES, fleet.community, first, today + DAY):
            sums[site] = sums[site].plus(*energies)
        return [tally._replace(site=site) for site, tally in sorted(sums.items())]

    def publish(self, fleet: Fleet) -> None:
        if fleet.portfolio.p2p is None:
            return
        scores = [SiteReputation(tally.site, tally.reputation) for tally in self.recent(fleet)]
        lowered = [score for score in scores if score.reputation < 1]
        sent = self._store.get(P2pReputations, fleet.community)
        if lowered != (sent.sites if sent else []):
            event = P2pReputations(fleet.community, self._context.clock.now(), lowered)
            self._store.put(fleet.community, event)
            self._context.bus.publish(event)
