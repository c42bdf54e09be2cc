"""The settlement service alone, fed by hand."""

from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

import skerry_settlement.service
from skerry_domain.slots import SLOT
from skerry_runtime.events import MeterRun, PortfolioRevision, Readings
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.settlement.v1 import ledger_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_settlement.books import Books
from skerry_settlement.ledger import Contract, Posting, Transfer
from skerry_settlement.traded_energy import Traded

MIGRATIONS = Path(skerry_settlement.service.__file__).with_name("migrations")
EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "sharing"


def utc(month, day, hour=0):
    return datetime(2025, month, day, hour, tzinfo=UTC)


def readings(site, start, drawn=None, fed=None, issued_at=None, meter="grid"):
    size = len(fed if drawn is None else drawn)
    both = (np.zeros(size) if one is None else np.array(one, float) for one in (drawn, fed))
    return Readings("test", [MeterRun(start, site, meter, "measured", *both)], issued_at)


def lines(bill):
    return {
        (one.kind, one.adjusts) if one.adjusts else one.kind: one.amount
        for one in bill.lines
        if Decimal(one.amount)
    }


class Office:
    def __init__(self, portfolio=None, now=None, store=None):
        self.system, self._revision = InProcessSystem(Settings(), now or utc(3, 1)), 0

        def build(context):
            context = replace(context, store=store or context.store)
            self.books = Books(context)
            return skerry_settlement.service.build(context)

        self.system.add(build)
        if portfolio:
            self.register(portfolio)

    def register(self, portfolio):
        self.portfolio, self._revision = portfolio, self._revision + 1
        self.send(PortfolioRevision("test", self._revision, portfolio.model_dump_json()))

    def send(self, *events):
        for event in events:
            self.system.publish(event)
        self.system.settle()

    def listen(self, kind):
        events = []
        self.system.subscribe(Subscription(kind, events.append))
        return events

    def advance(self, now):
        self.system.advance(now)

    def trade(self, name, start, buyer, seller, kwh, per_mwh):
        """As the settlement of P2P contracts books one. Sites and members have the same names."""
        reference, kwh, parties = (
            f"p2p/{name}",
            Decimal(str(kwh)),
            (f"member:{buyer}", f"member:{seller}"),
        )
        paid = Transfer(*parties, kwh * per_mwh / 1000, "p2p_bought", kwh, "p2p_sold")
        terms = {"price_per_mwh": per_mwh, "end": start + SLOT}
        self.books.ledger.record_contracts(
            "test", [Contract(start, reference, "p2p", *parties, terms)]
        )
        self.books.ledger.post(self.portfolio, [Posting(start, reference, [paid])])
        self.books.traded.keep("test", [Traded(start, reference, buyer, seller, kwh)])

    def month(self, month, member=""):
        request = pb.ListMonthlyBillsRequest(community="test", month=month, member=member)
        return self.system.call(request, pb.ListMonthlyBillsResponse)

    def bills(self, month):
        return {bill.member: bill for bill in self.month(month).bills}

    def explain(self, month, member):
        request = pb.GetBillSourcesRequest(community="test", month=month, member=member)
        return self.system.call(request, pb.GetBillSourcesResponse)

    def close(self, month, rerate=False):
        request = pb.CloseMonthRequest(community="test", month=month, rerate=rerate)
        records = self.system.call(request, pb.CloseMonthResponse).records
        self.system.settle()
        return records

    def balances(self, month=""):
        request = ledger_pb2.GetBalancesRequest(community="test", month=month)
        answer = self.system.call(request, ledger_pb2.GetBalancesResponse)
        return {one.account: Decimal(one.balance) for one in answer.balances}
