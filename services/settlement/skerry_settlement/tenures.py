"""Splits a span where sites change hands."""

from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, day_bounds


class Tenure(NamedTuple):
    start: datetime
    end: datetime
    # By site. On days on which a site has no member, it is the one that the portfolio names.
    owners: dict[str, str]


def tenures(portfolio: Portfolio, start: datetime, end: datetime) -> list[Tenure]:
    zone = portfolio.zone
    named = {site.id: site.member for site in portfolio.sites}
    formers = {name for site in portfolio.sites for name in site.former_members}
    first, last = start.astimezone(zone).date(), (end - SLOT).astimezone(zone).date()
    changes = set()
    for member in (one for one in portfolio.members if one.id in formers):
        joins, leaves = member.days
        if first < joins <= last:
            changes.add(joins)
        if first <= leaves < last:
            changes.add(leaves + DAY)
    edges = [start, *(day_bounds(day, zone)[0] for day in sorted(changes)), end]
    return [
        Tenure(since, until, named | portfolio.members_by_site(since.astimezone(zone).date()))
        for since, until in pairwise(edges)
    ]
