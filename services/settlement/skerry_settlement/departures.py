"""Notices a member's site leaving the portfolio, since an open month then no longer bills it."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from skerry_domain.billing.months import month_of
from skerry_domain.portfolio import Portfolio
from skerry_runtime.stores.store import Store
from skerry_settlement.periods import Calendar


class Holding(NamedTuple):
    """A member's site, and the months in which it was theirs."""

    site: str
    member: str
    first_month: str
    last_month: str = ""
    removed_at: datetime | None = None


@dataclass(frozen=True)
class Holdings:
    """All that a community's portfolio has had."""

    known: list[Holding]


def note_holdings(store: Store, portfolio: Portfolio, now: datetime) -> None:
    month = month_of(now, portfolio.zone)
    last_days = {member.id: member.days[1] for member in portfolio.members}
    present = {
        (site.id, member)
        for site in portfolio.sites
        for member in (site.member, *site.former_members)
    }
    old = store.get(Holdings, portfolio.community) or Holdings([])
    holdings = {key: Holding(*key, month) for key in present} | {one[:2]: one for one in old.known}
    for key, one in holdings.items():
        if key in present:
            last_month = last_days[one.member].isoformat()[:7]
            holdings[key] = one._replace(last_month=last_month, removed_at=None)
        elif one.removed_at is None:
            holdings[key] = one._replace(last_month=min(one.last_month, month), removed_at=now)
    if (new := Holdings(sorted(holdings.values()))) != old:
        store.put(portfolio.community, new)


def unbilled_holdings(
    store: Store, community: str, calendar: Calendar, month: str
) -> list[Holding]:
    """Those that had a part in the month, and were removed before it was closed."""
    closed = calendar.find(month)
    return [
        one
        for one in (store.get(Holdings, community) or Holdings([])).known
        if one.removed_at is not None
        and one.first_month <= month <= one.last_month
        and (closed is None or one.removed_at < closed.closed_at)
    ]
