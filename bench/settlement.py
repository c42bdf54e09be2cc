"""Settles a month of 10,000 synthetic members on PostgreSQL.

python bench/settlement.py [MEMBERS]

October in Madrid has 2,980 quarter-hours. The community has a dynamic tariff, a plant shared pro
rata among all, two fees, two taxes, and 1,000 P2P trades a day. The service's own handlers run in
transactions, and its events are encoded into the outbox. Kafka is left out.
"""

import resource
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import numpy as np
import psutil

import skerry_settlement.service
from skerry_cli.billing.verifying import Verification
from skerry_cli.stack.database import start_postgres
from skerry_cli.stack.processes import Processes
from skerry_domain.plan_size import MAX_SITES
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, slot_starts
from skerry_runtime.bus.kafka import to_record
from skerry_runtime.events import MeterRun, PortfolioRevision, Price, Prices, Readings
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.settings import Settings
from skerry_runtime.stores.postgres import PostgresStore
from skerry_runtime.stubs.settlement.v1 import ledger_pb2
from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb
from skerry_settlement.books import Books
from skerry_settlement.ledger import Contract, Posting, Transfer
from skerry_settlement.traded_energy import Traded

MONTH = "2025-10"
START, END = datetime(2025, 9, 30, 22, tzinfo=UTC), datetime(2025, 10, 31, 23, tzinfo=UTC)
STARTS = slot_starts(START, END)
DAYS = [STARTS[first : first + 96] for first in range(0, len(STARTS), 96)]
TRADES_A_DAY = 1000
RANDOM = np.random.default_rng(0)


def community(name, size):
    names = [f"m{number}" for number in range(size)]
    peak = {"start": "10:00", "end": "14:00", "days": "weekdays", "per_mwh": 76.97}
    return Portfolio(
        community=name,
        timezone="Europe/Madrid",
        tariff={"kind": "dynamic", "currency": "EUR"},
        billing={
            "close_after_days": 0,
            "fees": [
                {"id": "tolls", "per_mwh": 27.96, "periods": [peak], "per_day": 0.28},
                {"id": "levy", "per_mwh": 3.1, "energy": "supplied"},
            ],
            "taxes": [{"id": "electricity", "percent": 5.11}, {"id": "vat", "percent": 21}],
        },
        sharing=[{"id": "field", "plant": "m0", "method": "pro_rata", "price_per_mwh": 45}],
        members=[
            {"id": one} | ({"first_day": "2025-10-15"} if n % 20 == 19 else {})
            for n, one in enumerate(names)
        ],
        sections=[{"id": "grid"}],
        sites=[{"id": one, "member": one, "section": "grid"} for one in names],
    )


def day_of_readings(portfolio, starts):
    sites = portfolio.sites
    sun = np.maximum(np.sin([(one.hour + one.minute / 60 - 6) / 12 * np.pi for one in starts]), 0)
    net = RANDOM.gamma(2, 0.06, (len(sites), len(starts)))
    net[::3] -= 0.6 * sun
    net[0] = -0.08 * len(sites) * sun
    drawn, fed = np.maximum(net, 0).round(3), np.maximum(-net, 0).round(3)
    runs = [
        MeterRun(starts[0], site.id, "grid", "measured", *both)
        for site, *both in zip(sites, drawn, fed, strict=True)
    ]
    return [
        Readings(portfolio.community, runs[first : first + 1000], END)
        for first in range(0, len(runs), 1000)
    ]


def book_trades(books, portfolio, starts):
    contracts, postings, traded, kwh = [], [], [], Decimal("0.037")
    for number in range(TRADES_A_DAY):
        start, reference = starts[number % len(starts)], f"p2p/{starts[0]:%d}-{number}"
        buyer, seller = (f"m{one}" for one in RANDOM.integers(1, len(portfolio.sites), 2))
        parties = f"member:{buyer}", f"member:{seller}"
        contracts.append(Contract(start, reference, "p2p", *parties, {"energy_kwh": kwh}))
        paid = Transfer(*parties, kwh * Decimal("0.115"), "p2p_bought", kwh, "p2p_sold")
        postings.append(Posting(start, reference, [paid]))
        traded.append(Traded(start, reference, buyer, seller, kwh))
    books.ledger.record_contracts(portfolio.community, contracts)
    books.ledger.post(portfolio, postings)
    books.traded.keep(portfolio.community, traded)


class Bench:
    def __init__(self, store):
        self.store, self.system = store, InProcessSystem(Settings(), START)
        self.system.add(self._build)

    def _build(self, context):
        context = replace(context, store=self.store, bus=self)
        self.books, self.fleet = Books(context), context.fleet
        return skerry_settlement.service.build(context)

    def publish(self, event):
        self.store.add_to_outbox([to_record(event, "bench")])

    def send(self, event):
        with self.store.transaction():
            self.system.publish(event)
            self.system.settle()

    def call(self, request, response):
        with self.store.transaction():
            return self.system.call(request, response)

    def run_jobs(self, portfolios, now):
        self.system.clock.move_to(now)
        for portfolio in portfolios:
            for job in self.books.due_jobs(self.fleet(portfolio.community)):
                with self.store.transaction():
                    job()


def cpu_seconds():
    """Of this process, and of the database's."""
    own = psutil.Process()
    return np.array(
        [time.process_time(), sum(sum(one.cpu_times()[:4]) for one in own.children(True))]
    )


@contextmanager
def timed(what):
    began, used = time.perf_counter(), cpu_seconds()
    yield
    (own, database), peak = cpu_seconds() - used, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(
        f"{what}: {time.perf_counter() - began:.1f} s; CPU {own:.1f} s and {database:.1f} s in "
        f"PostgreSQL; peak so far {peak / 1024:.0f} MB",
        flush=True,
    )


def measure(bench, members):
    sizes = [min(MAX_SITES, members - first) for first in range(0, members, MAX_SITES)]
    portfolios = [community(f"community-{number}", size) for number, size in enumerate(sizes)]
    with timed(f"Making and storing {members * len(STARTS):,} readings"):
        for one in portfolios:
            bench.send(PortfolioRevision(one.community, 1, one.model_dump_json()))
            buy = RANDOM.normal(120, 60, len(STARTS)).round(2).tolist()
            prices = [
                Price(start, price, round(price - 40, 2), "EUR")
                for start, price in zip(STARTS, buy, strict=True)
            ]
            bench.send(Prices(one.community, START, prices))
            for event in (event for starts in DAYS for event in day_of_readings(one, starts)):
                bench.send(event)
    with timed(f"Booking {len(portfolios) * len(DAYS) * TRADES_A_DAY:,} trades"):
        for one, starts in ((one, starts) for one in portfolios for starts in DAYS):
            with bench.store.transaction():
                book_trades(bench.books, one, starts)
    with timed("SETTLING: the last 7 days' statements, and closing the month"):
        bench.run_jobs(portfolios, END)
    first = portfolios[0].community
    with timed("Adjusting one community for a corrected reading of its plant"):
        run = MeterRun(START + 48 * SLOT, "m0", "grid", "measured", np.zeros(1), np.ones(1))
        bench.send(Readings(first, [run], END + DAY))
        bench.run_jobs(portfolios, END + 2 * DAY)
    with timed("The sources of one bill"):
        request = pb.GetBillSourcesRequest(community=first, member="m1", month=MONTH)
        bench.call(request, pb.GetBillSourcesResponse)
    for member, what in (("m1", "one member's records"), ("", "one community's whole log")):
        with timed(f"Verifying {what}"):
            check = Verification(bench, first, member, [])
            check.check_records()
        assert not check.faults, check.faults

    bills, owed = [], 0
    for one in portfolios:
        names = {"community": one.community, "month": MONTH}
        listed = bench.call(pb.ListMonthlyBillsRequest(**names), pb.ListMonthlyBillsResponse)
        balances = bench.call(
            ledger_pb2.GetBalancesRequest(**names), ledger_pb2.GetBalancesResponse
        ).balances
        assert listed.HasField("closed_at")
        bills += listed.bills
        owed -= sum(
            Decimal(own.balance) for own in balances if not own.account.startswith("member:")
        )
    print(
        f"{len(bills):,} bills of {sum(Decimal(bill.amount) for bill in bills):,} EUR, with "
        f"{sum(bill.missing_slots for bill in bills)} quarter-hours missing; the other accounts "
        f"are owed {owed:,.2f} EUR; {check.latest.size:,} records in one log"
    )


def main():
    members = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    migrations = Path(skerry_settlement.service.__file__).with_name("migrations")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as sockets:
        processes = Processes(Path(folder))
        try:
            url = start_postgres(processes, Path(folder) / "data", Path(sockets))
            with closing(PostgresStore(url, "bench", migrations)) as store:
                measure(Bench(store), members)
        finally:
            processes.stop()


if __name__ == "__main__":
    main()
