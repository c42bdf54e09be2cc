"""Energy that sites have traded with each other, which the retailer therefore does not bill."""

from collections.abc import Callable, Iterable
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from skerry_domain.money import millionths
from skerry_runtime.stores.store import Store, Table
from skerry_settlement.editions import current_edition


class Traded(NamedTuple):
    """One quarter-hour of a trade. The buyer and the seller are sites, and either may be empty."""

    start: datetime
    reference: str
    buyer: str
    seller: str
    energy_kwh: Decimal


class _Row(NamedTuple):
    start: datetime
    reference: str
    edition: int
    buyer: str
    seller: str
    energy_kwh: Decimal


_TRADED = Table("traded_energy", _Row, key_fields=3)


def traded_between(
    store: Store, community: str, start: datetime, end: datetime, edition: int | None = None
) -> list[Traded]:
    rows = sorted(store.select(_TRADED, community, start, end))
    latest = {row[:2]: row for row in rows if edition is None or row.edition <= edition}
    return [Traded(row.start, row.reference, *row[3:]) for row in latest.values()]


class TradedEnergy:
    def __init__(self, store: Store, reopen: Callable[[str, list[datetime]], None]) -> None:
        self._store, self._reopen = store, reopen

    def keep(self, community: str, trades: Iterable[Traded]) -> None:
        """Each replaces any with the same start and reference."""
        edition = current_edition(self._store, community)
        rows = {
            (start, reference): _Row(start, reference, edition, buyer, seller, millionths(kwh))
            for start, reference, buyer, seller, kwh in trades
        }
        changed = self._store.upsert(_TRADED, community, list(rows.values()))
        self._reopen(community, [row.start for row in changed])

    def between(
        self, community: str, start: datetime, end: datetime, edition: int | None = None
    ) -> list[Traded]:
        return traded_between(self._store, community, start, end, edition)
