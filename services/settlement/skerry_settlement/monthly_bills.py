"""Drafts, closes and adjusts a community's months.

Closing posts the month's energy, reserve and taxes, and puts each bill in the log. When something
comes late, the month is worked out again on the terms it was closed with. The ledger then adds the
difference, which goes on the next open bill.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime
from itertools import chain

from skerry_domain.billing.months import month_bounds, month_of, next_month
from skerry_domain.errors import BadInputError, ConflictError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, floor_time, stamp
from skerry_runtime.events import Bill, Bills
from skerry_runtime.service import Context
from skerry_settlement import accounts, line_kinds
from skerry_settlement.billing import Lines, bill_details, recorded_bill
from skerry_settlement.energy_charges import Coverage
from skerry_settlement.flows import Basis
from skerry_settlement.ledger import Ledger, Posting, Transfer
from skerry_settlement.merkle_log import BILL, ENTRY, Record
from skerry_settlement.meters import Meters
from skerry_settlement.periods import ClosedMonth, Periods
from skerry_settlement.rating import Rating
from skerry_settlement.reserve_books import ReserveBooks

# The references of a month's own postings, which start with it.
ENERGY = "month/energy"
RESERVE = "month/reserve"
TAXES = "month/taxes"
ROUNDING = "month/rounding"
_OWN = ENERGY, RESERVE, TAXES, ROUNDING


class MonthlyBills:
    def __init__(
        self,
        context: Context,
        periods: Periods,
        ledger: Ledger,
        rating: Rating,
        reserve: ReserveBooks,
        meters: Meters,
    ) -> None:
        self._context, self._periods, self._ledger = context, periods, ledger
        self._rating, self._reserve, self._meters = rating, reserve, meters

    def _entries(self, community: str, member: str, *span: datetime, **equal: str) -> list[Record]:
        log = self._ledger.log
        if member:
            return log.of_account(community, accounts.member(member), *span, type=ENTRY, **equal)
        return log.find(community, *span, type=ENTRY, **equal)

    def _posted_by_others(self, basis: Basis, member: str) -> list[Record]:
        entries = self._entries(basis.portfolio.community, member, basis.start, basis.end)
        return [entry for entry in entries if entry.reference not in _OWN]

    def _postings(
        self, basis: Basis, energy: list[Transfer], others: list[Record]
    ) -> list[Posting]:
        reserve = self._reserve.transfers(basis.portfolio, basis.start, basis.end)
        taxed = Lines(chain(energy, others)) if basis.portfolio.billing.taxes else Lines()
        taxes = list(taxed.taxes(basis.portfolio.billing.taxes))
        parts = (ENERGY, energy), (RESERVE, reserve), (TAXES, taxes)
        return [Posting(basis.start, reference, transfers) for reference, transfers in parts]

    def estimate(
        self, portfolio: Portfolio, start: datetime, end: datetime, member: str = ""
    ) -> tuple[list[Bill], bool]:
        """What a span is worth by what is known now, and whether anything in it was billed."""
        calendar, lines = self._periods.calendar(portfolio.community), Lines()
        coverage = {one.id: Coverage() for one in portfolio.members if member in ("", one.id)}
        month = month_of(start, portfolio.zone)
        while start < end:
            stop, terms = min(month_bounds(month, portfolio.zone)[1], end), portfolio
            if closed := calendar.find(month):
                terms = self._settled_basis(portfolio.community, closed).portfolio
            basis = self._rating.basis(terms, start, stop)
            rated = self._rating.rate(basis, _only(member))
            others = self._posted_by_others(basis, member)
            own = (posting.transfers for posting in self._postings(basis, rated.transfers, others))
            for transfer in chain(*own):
                lines.add(transfer)
            for entry in others:
                lines.add(entry)
            for name in coverage.keys() & rated.coverage.keys():
                coverage[name] = Coverage(
                    *map(sum, zip(coverage[name], rated.coverage[name], strict=True))
                )
            start, month = stop, next_month(month)
        bills = [lines.bill(name, portfolio.tariff.currency, own) for name, own in coverage.items()]
        return bills, any(own.billed for own in coverage.values())

    def open_basis(self, portfolio: Portfolio, month: str) -> Basis:
        """Of the part of an open month that has passed."""
        start, end = self._periods.calendar(portfolio.community).bounds(month, portfolio.zone)
        passed = max(min(end, floor_time(self._context.clock.now())), start)
        return self._rating.basis(portfolio, start, passed)

    def _settled_basis(self, community: str, closed: ClosedMonth) -> Basis:
        return self._rating.settled_basis(self._rating.settlements(community, closed.start))

    def _draft(
        self, basis: Basis, month: str, member: str
    ) -> tuple[list[Record], Lines, list[Bill]]:
        """The entries that closing would add, and the bills that it would give."""
        portfolio, currency = basis.portfolio, basis.portfolio.tariff.currency
        rated = self._rating.rate(basis, _only(member))
        posted = self._entries(portfolio.community, member, month=month)
        others = [entry for entry in posted if entry.start >= basis.start]
        if foreign := {entry.currency for entry in posted} - {currency}:
            raise ConflictError(
                f"{month} has entries in {min(foreign)}, and the tariff is in {currency}"
            )
        due = self._ledger.entries_due(
            portfolio, self._postings(basis, rated.transfers, others), month
        )
        lines, calendar = Lines(), self._periods.calendar(portfolio.community)
        for entry in chain(posted, due):
            lines.add(entry, calendar.adjusted_month(entry.start, month))
        # Who has left, even the portfolio, still gets a bill for an adjustment.
        names = sorted(name for name in {*rated.coverage, *lines.members} if member in ("", name))
        bills = [lines.bill(name, currency, rated.coverage.get(name, Coverage())) for name in names]
        return due, lines, bills

    def bills(self, portfolio: Portfolio, month: str, member: str = "") -> list[Bill]:
        """The closed bills, or else the drafts."""
        community, log = portfolio.community, self._ledger.log
        if self._periods.calendar(community).find(month) is None:
            return self._draft(self.open_basis(portfolio, month), month, member)[2]
        whose = {"payer": accounts.member(member)} if member else {}
        return [recorded_bill(one) for one in log.find(community, month=month, type=BILL, **whose)]

    def close(self, portfolio: Portfolio, month: str) -> None:
        """Closing a closed month does nothing."""
        community, now = portfolio.community, self._context.clock.now()
        calendar = self._periods.calendar(community)
        if calendar.find(month):
            return
        start, end = calendar.bounds(month, portfolio.zone)
        if now < end:
            raise BadInputError(f"{month} cannot be closed before it ends, at {stamp(end)}")
        for stale in calendar.stale:
            self.adjust(community, stale)
        basis = self._rating.basis(portfolio, start, end)
        due, lines, bills = self._draft(basis, month, "")
        rounding = [
            Transfer(
                accounts.member(bill.member),
                accounts.ROUNDING,
                bill.amount - lines.unrounded(bill.member),
                line_kinds.ROUNDING,
            )
            for bill in bills
        ]
        due += self._ledger.entries_due(portfolio, [Posting(start, ROUNDING, rounding)], month)
        self._ledger.log.append(community, chain(due, _bill_records(bills, month, start)))
        self._rating.keep_settled(basis, month, with_portfolio=True)
        calendar = self._periods.calendar(community)
        closed = sorted([*calendar.closed, ClosedMonth(month, start, end, now)])
        self._periods.keep(community, replace(calendar, closed=closed))
        self._context.bus.publish(Bills(community, now, month, bills))

    def adjust(self, community: str, month: str, new_terms: Portfolio | None = None) -> None:
        """Settle a closed month again."""
        calendar = self._periods.calendar(community)
        if (closed := calendar.find(month)) is None:
            raise BadInputError(f"{month} is open, and its drafts follow the portfolio already")
        before = self._settled_basis(community, closed)
        basis = self._rating.basis(new_terms or before.portfolio, closed.start, closed.end)
        if (currency := before.portfolio.tariff.currency) != basis.portfolio.tariff.currency:
            raise ConflictError(f"{month} was closed in {currency}, and stays in it")
        energy = self._rating.rate(basis).transfers
        if self._meters.has_erased(community, closed.closed_at):
            energy += self._billed_from_erased(before)
        postings = self._postings(basis, energy, self._posted_by_others(basis, ""))
        target = calendar.open_month(month)
        due = self._ledger.entries_due(basis.portfolio, postings, target)
        if due or new_terms:
            self._ledger.log.append(community, due)
            self._rating.keep_settled(basis, target, with_portfolio=new_terms is not None)
        stale = [other for other in calendar.stale if other != month]
        self._periods.keep(community, replace(calendar, stale=stale))

    def _billed_from_erased(self, before: Basis) -> list[Transfer]:
        """What was billed, less what the same basis gives now. Erasing readings refunds nothing."""
        span = before.start, before.start + SLOT
        billed = self._entries(before.portfolio.community, "", *span, reference=ENERGY)
        return [
            *(
                Transfer(one.payer, one.payee, one.amount, one.kind, one.energy_kwh, one.payee_kind)
                for one in billed
            ),
            *(
                one._replace(amount=-one.amount, energy_kwh=-one.energy_kwh)
                for one in self._rating.rate(before).transfers
            ),
        ]

    def note_first_month(self, portfolio: Portfolio) -> None:
        calendar = self._periods.calendar(portfolio.community)
        if not calendar.first_month:
            month = month_of(self._context.clock.now(), portfolio.zone)
            self._periods.keep(portfolio.community, replace(calendar, first_month=month))

    def due_to_close(self, portfolio: Portfolio) -> list[str]:
        calendar, billing = self._periods.calendar(portfolio.community), portfolio.billing
        if billing.closing == "by_hand" or not calendar.first_month:
            return []
        local = self._context.clock.now().astimezone(portfolio.zone)
        still_open = f"{local - DAY * billing.close_after_days:%Y-%m}"
        month, due = calendar.first_month, []
        while (month := calendar.open_month(month)) < still_open:
            due.append(month)
            month = next_month(month)
        return due


def _only(member: str) -> Collection[str] | None:
    return [member] if member else None


def _bill_records(bills: Iterable[Bill], month: str, start: datetime) -> Iterable[Record]:
    for bill in bills:
        yield Record(
            start=start,
            type=BILL,
            reference=month,
            month=month,
            payer=accounts.member(bill.member),
            amount=bill.amount,
            currency=bill.currency,
            details=bill_details(bill),
        )
