"""The RPCs that list, explain and close bills."""

from collections.abc import Callable
from typing import Any

from google.protobuf.message import Message

from skerry_domain.billing.months import month_of, parse_month
from skerry_domain.errors import NotFoundError
from skerry_domain.fields import require_name
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.calls.wire import span_fields, timestamp
from skerry_runtime.events import Bill
from skerry_runtime.service import Context
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_settlement.bill_sources import BillSources
from skerry_settlement.books import Books
from skerry_settlement.departures import unbilled_holdings


def _message(bill: Bill) -> pb.Bill:
    return pb.Bill(
        member=bill.member,
        currency=bill.currency,
        amount=str(bill.amount),
        lines=[
            pb.BillLine(
                kind=line.kind,
                energy_kwh=line.energy_kwh,
                amount=str(line.amount),
                adjusts=line.adjusts,
            )
            for line in bill.lines
        ],
        missing_slots=bill.missing_slots,
        estimated_slots=bill.estimated_slots,
    )


class BillApi:
    def __init__(self, context: Context, books: Books) -> None:
        self._context, self._books = context, books

    @property
    def rpcs(self) -> dict[type[Message], Callable[[Any], Message]]:
        return {
            pb.ListBillsRequest: self.list_bills,
            pb.ListMonthlyBillsRequest: self.list_monthly_bills,
            pb.GetBillSourcesRequest: self.get_bill_sources,
            pb.CloseMonthRequest: self.close_month,
        }

    def _month(self, portfolio: Portfolio, text: str) -> str:
        if text:
            return parse_month(text)
        return month_of(self._context.clock.now() - SLOT, portfolio.zone)

    def list_bills(self, request: pb.ListBillsRequest) -> pb.ListBillsResponse:
        portfolio = self._context.fleet(request.community).portfolio
        span = span_fields(request, 400 * DAY)
        if request.member not in ("", *(member.id for member in portfolio.members)):
            raise NotFoundError(f"{request.community!r} has no member {request.member[:130]!r}")
        bills, _ = self._books.months.estimate(portfolio, *span, request.member)
        return pb.ListBillsResponse(bills=map(_message, bills))

    def _bills(self, portfolio: Portfolio, month: str, member: str) -> list[Bill]:
        bills = self._books.months.bills(portfolio, month, member)
        if member and not bills:
            raise NotFoundError(
                f"{portfolio.community!r} has no bill for {member[:130]!r} in {month}"
            )
        return bills

    def list_monthly_bills(
        self, request: pb.ListMonthlyBillsRequest
    ) -> pb.ListMonthlyBillsResponse:
        portfolio = self._context.fleet(request.community).portfolio
        month = self._month(portfolio, request.month)
        calendar = self._books.periods.calendar(portfolio.community)
        closed = calendar.find(month)
        removed = unbilled_holdings(self._context.store, portfolio.community, calendar, month)
        return pb.ListMonthlyBillsResponse(
            month=month,
            timezone=portfolio.timezone,
            closed_at=None if closed is None else timestamp(closed.closed_at),
            bills=map(_message, self._bills(portfolio, month, request.member)),
            warnings=[
                f"{one.member!r} is not billed for the site {one.site!r}, which the portfolio no "
                "longer gives them. Put it back, with the member's last_day."
                for one in removed
                if request.member in ("", one.member)
            ],
        )

    def get_bill_sources(self, request: pb.GetBillSourcesRequest) -> pb.GetBillSourcesResponse:
        portfolio = self._context.fleet(request.community).portfolio
        month = self._month(portfolio, request.month)
        member = require_name("member", request.member)
        (bill,) = self._bills(portfolio, month, member)
        sources = BillSources(self._books, portfolio, month, member)
        return pb.GetBillSourcesResponse(
            bill=_message(bill),
            entries=sources.entries(),
            quarter_hours=sources.quarter_hours(),
            awards=sources.awards(),
        )

    def close_month(self, request: pb.CloseMonthRequest) -> pb.CloseMonthResponse:
        portfolio = self._context.fleet(request.community).portfolio
        month = parse_month(request.month)
        months, log = self._books.months, self._books.ledger.log
        size = log.frontier(portfolio.community).size
        if request.rerate:
            months.adjust(portfolio.community, month, portfolio)
        else:
            months.close(portfolio, month)
        return pb.CloseMonthResponse(records=log.frontier(portfolio.community).size - size)
