"""Settles what passed between a jointly dispatched community's sites, one local day at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.community.joint import Exchange
from skerry_domain.fleet import Fleet
from skerry_domain.money import exact, millionths
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import DAY, SLOT, day_bounds
from skerry_runtime.service import Context
from skerry_settlement import accounts, line_kinds
from skerry_settlement.books import Books
from skerry_settlement.ledger import Posting, Transfer
from skerry_settlement.price_book import prices_per_mwh
from skerry_settlement.traded_energy import Traded
from skerry_settlement.whole_numbers import MICRO

_REFERENCE = "joint"


@dataclass(frozen=True)
class UnsettledDays:
    days: list[date]


class InternalBooks:
    def __init__(self, context: Context, books: Books) -> None:
        self._context, self._store, self._books = context, context.store, books

    def touch(self, community: str, start: datetime, end: datetime) -> None:
        """Readings or prices have come for a span."""
        fleet = self._context.find_fleet(community)
        if fleet is None:
            # The portfolio is on its way, with a time zone that may be any.
            first, last = (start - DAY).date(), (end + DAY).date()
        elif fleet.portfolio.joint_dispatch is not None:
            first, last = (moment.astimezone(fleet.zone).date() for moment in (start, end - SLOT))
        else:
            return
        known = set(self._unsettled(community))
        if new := {first + DAY * n for n in range((last - first).days + 1)} - known:
            self._store.put(community, UnsettledDays(sorted(known | new)))

    def _unsettled(self, community: str) -> list[date]:
        kept = self._store.get(UnsettledDays, community)
        return kept.days if kept else []

    def settle_ended_days(self, fleet: Fleet) -> None:
        today = self._context.clock.now().astimezone(fleet.zone).date()
        days = self._unsettled(fleet.community)
        if days and days[0] < today:
            for day in (day for day in days if day < today):
                self._settle(fleet, day)
            self._store.put(fleet.community, UnsettledDays([day for day in days if day >= today]))

    def _settle(self, fleet: Fleet, day: date) -> None:
        portfolio, (start, end) = fleet.portfolio, day_bounds(day, fleet.zone)
        if (joint := portfolio.joint_dispatch) is None or day < (joint.since or day):
            return
        meters = [(site, GRID_METER) for site in fleet.site_ids]
        metered = self._books.meters.read(fleet.community, meters, start, end)
        tariff = prices_per_mwh(self._store, portfolio, start, end)
        members = portfolio.members_by_site(day)
        # Without a member or a price, nothing is billed at all.
        counts = np.outer([site in members for site in fleet.site_ids], ~np.isnan(tariff[0]))
        energy_kwh = metered.drawn * counts / MICRO, metered.fed * counts / MICRO
        exchange = Exchange.of(energy_kwh, fleet.roles, joint.prices, np.nan_to_num(tariff))
        self._books.ledger.post(
            portfolio, [Posting(start, _REFERENCE, _transfers(fleet, members, exchange))]
        )
        inside_kwh = np.subtract(energy_kwh, [exchange.drawn_kwh, exchange.fed_kwh])
        known = self._books.traded.between(fleet.community, start, end)
        undone = [
            one._replace(energy_kwh=Decimal(0))
            for one in known
            if one.reference.startswith(f"{_REFERENCE}/")
        ]
        self._books.traded.keep(fleet.community, undone + _traded(fleet, start, inside_kwh))


def _transfers(fleet: Fleet, members: Mapping[str, str], exchange: Exchange) -> list[Transfer]:
    transfers, pool = [], accounts.JOINT_DISPATCH
    for flow in exchange.flows:
        for site, bought, sold in zip(fleet.site_ids, flow.bought_kwh, flow.sold_kwh, strict=True):
            if site not in members:
                continue
            member = accounts.member(members[site])
            for payer, payee, energy_kwh, side in (
                (member, pool, bought, "bought"),
                (pool, member, sold, "sold"),
            ):
                if energy_kwh.any():
                    amount = millionths(exact(float(energy_kwh @ flow.price_per_mwh) / 1000))
                    kind, total_kwh = f"{flow.kind}_{side}", exact(float(energy_kwh.sum()))
                    transfers.append(Transfer(payer, payee, amount, kind, total_kwh))
    left = sum((one.amount if one.payee == pool else -one.amount for one in transfers), Decimal(0))
    return [*transfers, Transfer(pool, accounts.ROUNDING, left, line_kinds.ROUNDING)]


def _traded(fleet: Fleet, start: datetime, inside_kwh: Floats) -> list[Traded]:
    """`inside_kwh` is [bought and sold, sites, slots]."""
    rows = []
    for is_sold, row, slot in np.argwhere(inside_kwh > 0.5 / MICRO).tolist():
        site, energy_kwh = fleet.site_ids[row], exact(float(inside_kwh[is_sold, row, slot]))
        side, buyer, seller = ("sold", "", site) if is_sold else ("bought", site, "")
        reference = f"{_REFERENCE}/{side}/{site}"
        rows.append(Traded(start + SLOT * slot, reference, buyer, seller, energy_kwh))
    return rows
