"""The members' prices, and the rule that of two versions of a value the later issued stands."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT, slots_between
from skerry_domain.tariff import MAX_RATE, TimeOfUse
from skerry_runtime.store import Row, Store, Table
from skerry_runtime.tables import PRICES


class _IssueTime(NamedTuple):
    start: datetime
    kind: str
    issued_at: datetime


_ISSUE_TIMES = Table("issue_times", _IssueTime, key_fields=2)


def not_outdated(
    store: Store, community: str, kind: str, rows: Sequence[Row], issued_at: datetime
) -> list[Row]:
    """The rows for whose quarter-hours nothing of this kind was issued later."""
    if not rows:
        return []
    starts = [row[0] for row in rows]
    known = store.select(_ISSUE_TIMES, community, min(starts), max(starts) + SLOT, kind=kind)
    later = {one.start for one in known if one.issued_at > issued_at}
    current = {row[0]: row for row in rows if row[0] not in later}
    store.upsert(_ISSUE_TIMES, community, [_IssueTime(start, kind, issued_at) for start in current])
    return list(current.values())


def prices_per_mwh(store: Store, portfolio: Portfolio, start: datetime, end: datetime) -> Floats:
    """[buy and sell, slots], NaN where missing. A fixed tariff also prices imported history."""
    tariff, prices = portfolio.tariff, np.full((slots_between(start, end), 2), np.nan)
    for price in store.select(PRICES, portfolio.community, start, end):
        if price.currency == tariff.currency:
            both = price.buy_price_per_mwh, price.sell_price_per_mwh
            prices[slots_between(start, price.start)] = both
    if isinstance(tariff, TimeOfUse):
        for slot in np.flatnonzero(np.isnan(prices[:, 0])).tolist():
            prices[slot] = tariff.prices_at(start + SLOT * slot, portfolio.zone)
    return np.where(np.abs(prices.T) <= MAX_RATE, prices.T, np.nan)
