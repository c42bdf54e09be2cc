"""Leads from the lines of one member's bill back to their entries, readings, trades and awards."""

from collections.abc import Iterator

import numpy as np

from skerry_domain.portfolio import Portfolio
from skerry_domain.readings import QUALITIES
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_settlement import accounts, line_kinds
from skerry_settlement.books import Books
from skerry_settlement.flows import Basis, Flows
from skerry_settlement.merkle_log import ENTRY
from skerry_settlement.tenures import tenures
from skerry_settlement.whole_numbers import MICRO


class BillSources:
    def __init__(self, books: Books, portfolio: Portfolio, month: str, member: str) -> None:
        self._books, self._portfolio, self._month, self._member = books, portfolio, month, member
        self._calendar = books.periods.calendar(portfolio.community)
        if closed := self._calendar.find(month):
            closing = books.rating.settlements(portfolio.community, closed.start)[:1]
            self._basis = books.rating.settled_basis(closing)
        else:
            self._basis = books.months.open_basis(portfolio, month)

    def entries(self) -> Iterator[pb.BillEntry]:
        """Each as the member sees it. An entry between a member and itself has two sides."""
        community, account = self._portfolio.community, accounts.member(self._member)
        log = self._books.ledger.log
        for entry in log.of_account(community, account, type=ENTRY, month=self._month):
            sides = (
                (entry.payer, entry.payee, entry.kind, entry.amount),
                (entry.payee, entry.payer, entry.payee_kind, 0 - entry.amount),
            )
            for own, other, kind, amount in sides:
                if own == account and kind != line_kinds.ROUNDING:
                    yield pb.BillEntry(
                        position=entry.position,
                        start=timestamp(entry.start),
                        reference=entry.reference,
                        kind=kind,
                        adjusts=self._calendar.adjusted_month(entry.start, entry.month),
                        counterparty=other,
                        amount=f"{amount:.6f}",
                        energy_kwh=float(entry.energy_kwh),
                        details=entry.details,
                    )

    def awards(self) -> Iterator[pb.AwardShare]:
        portfolio = self._basis.portfolio
        for start, end, owners in tenures(portfolio, self._basis.start, self._basis.end):
            sites = [site for site, member in owners.items() if member == self._member]
            revenue = self._books.reserve.revenue(portfolio.community, start, end, sites)
            for site, earned in revenue.traced.items():
                for bid_id, amount in sorted(earned.items()):
                    yield pb.AwardShare(site=site, bid_id=bid_id, amount=f"{0 - amount:.2f}")

    def quarter_hours(self) -> Iterator[pb.QuarterHour]:
        """The month's own, and then those of closed months that this bill corrects."""
        yield from self._rows(self._basis).values()
        rating = self._books.rating
        for closed in (one for one in self._calendar.closed if one.month < self._month):
            settlements = rating.settlements(self._portfolio.community, closed.start)
            earlier = [one for one in settlements if one.month < self._month]
            so_far = [one for one in settlements if one.month <= self._month]
            if len(so_far) == len(earlier):
                continue
            old, new = (self._rows(rating.settled_basis(some)) for some in (earlier, so_far))
            for key in sorted(key for key in {*old, *new} if old.get(key) != new.get(key)):
                for rows in (old, new):
                    if row := rows.get(key):
                        row.adjusts, row.is_replaced = closed.month, rows is old
                        yield row

    def _rows(self, basis: Basis) -> dict[tuple[int, str], pb.QuarterHour]:
        reader = self._books.rating.flows(basis, [self._member])
        own = {row: site.id for row, site in enumerate(reader.sites) if site.member == self._member}
        return {
            (one.start.seconds, site): one
            for flows in reader
            for row, site in own.items()
            for one in _quarter_hours(flows, row, site)
        }


def _quarter_hours(flows: Flows, row: int, site: str) -> Iterator[pb.QuarterHour]:
    used = np.zeros(len(flows.starts), np.int64)
    for _, rows, energy in flows.used.values():
        if row in rows:
            used += energy[rows.index(row)]
    millionths = {
        "import_kwh": flows.metered.drawn[row],
        "export_kwh": flows.metered.fed[row],
        "p2p_bought_kwh": flows.bought[row],
        "p2p_sold_kwh": flows.sold[row],
        "netted_import_kwh": flows.netted[0, row],
        "netted_export_kwh": flows.netted[1, row],
        "shared_used_kwh": used,
        "shared_given_kwh": flows.given[row],
        "shared_surplus_kwh": flows.surplus[row],
        "drawn_kwh": flows.supplied[row],
        "fed_in_kwh": flows.exported[row],
        "buy_price_per_mwh": flows.prices[0],
        "sell_price_per_mwh": flows.prices[1],
    }
    for slot in np.flatnonzero(flows.is_billed[row]).tolist():
        one = pb.QuarterHour(
            start=timestamp(flows.starts[slot]),
            site=site,
            quality=QUALITIES[flows.metered.quality[row, slot]],
        )
        for name, values in millionths.items():
            setattr(one, name, int(values[slot]) / MICRO)
        yield one
