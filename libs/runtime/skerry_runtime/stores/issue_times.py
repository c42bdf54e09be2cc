"""The rule that of two versions of a value the later issued stands, in whatever order they come.

An older event follows a newer one when a dead letter is replayed or an outbox is restored.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from skerry_domain.readings import Reading
from skerry_domain.slots import SLOT
from skerry_runtime.events import Price, Prices
from skerry_runtime.stores.store import Row, Store, Table
from skerry_runtime.stores.tables import PRICES


class _IssueTime(NamedTuple):
    start: datetime
    kind: str
    issued_at: datetime


_ISSUE_TIMES = Table("issue_times", _IssueTime, key_fields=2)


def not_outdated(
    store: Store,
    community: str,
    kind: str | Callable[[Row], str],
    rows: Sequence[Row],
    issued_at: datetime,
) -> list[Row]:
    """The rows for whose quarter-hours nothing of their kind was issued later."""
    if not rows:
        return []
    keyed = {(row[0], kind if isinstance(kind, str) else kind(row)): row for row in rows}
    starts, kinds = {start for start, _ in keyed}, {own for _, own in keyed}
    for known in store.select(_ISSUE_TIMES, community, min(starts), max(starts) + SLOT, kind=kinds):
        if known.issued_at > issued_at:
            keyed.pop((known.start, known.kind), None)
    store.upsert(_ISSUE_TIMES, community, [_IssueTime(*key, issued_at) for key in keyed])
    return list(keyed.values())


def keep_prices(store: Store, event: Prices) -> list[Price]:
    """Those that were new or different."""
    current = not_outdated(store, event.community, "price", event.prices, event.issued_at)
    return store.upsert(PRICES, event.community, current)


def current_readings(
    store: Store, community: str, readings: Sequence[Reading], issued_at: datetime
) -> list[Reading]:
    """Of one meter of each site."""
    return not_outdated(store, community, lambda one: f"reading {one.site}", readings, issued_at)
