"""Clients that work on through every fault. Each repeats a call until it is acknowledged."""

import random
import threading
import time
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count

import numpy as np
from faults.rig import COMMUNITY, LOAD_KW, patiently

from skerry_domain.billing.months import month_bounds, month_of
from skerry_domain.errors import SkerryError, UnavailableError
from skerry_domain.markets.contracts import contract_for
from skerry_domain.readings import GRID_METER, MEASURED
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, floor_time, slots_between
from skerry_runtime.calls.wire import meter_series, timestamp
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import SubmitReadingsRequest, SubmitReadingsResponse
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import CloseMonthRequest, CloseMonthResponse
from skerry_twin.exchange.history import put_price_history
from skerry_twin.script import History, put_portfolio
from support.exchange import call

PRICE_PER_MWH = 2000


class Load:
    """Fills a closed month with readings and corrections, settles it over and over, and trades."""

    def __init__(self, rig, seed):
        self._operator, self._portfolio = rig.operator, rig.plant.portfolio
        self._random, zone = random.Random(seed), self._portfolio.zone
        self.month = month_of(datetime.now(UTC) - 70 * DAY, zone)
        self.span = month_bounds(self.month, zone)
        # What was acknowledged: Wh by start and site, and lots by client id.
        self.readings, self.corrections, self.orders = {}, 0, {}
        self.acknowledged, self.refusals = Counter(), []
        self._stopping, self._threads = threading.Event(), []

    def prepare(self):
        operator, listed, now = self._operator, self._portfolio, floor_time(datetime.now(UTC))
        put_portfolio(operator, listed)
        used_kwh = np.full((len(listed.sites), 96), LOAD_KW * SLOT_HOURS)
        History(now - DAY, used_kwh, 0 * used_kwh).submit(operator, listed)
        start, slots = self.span[0], slots_between(self.span[0], now + 3 * DAY)
        # The first are wrong, so that prices which come out of order would show in the ledger.
        for price in (PRICE_PER_MWH + 500, PRICE_PER_MWH):
            prices = {
                "start": timestamp(start),
                "currency": "TRY",
                "price_per_mwh": [price] * slots,
            }
            patiently(lambda prices=prices: call(operator, "SubmitPrices", **prices))
        put_price_history(operator, listed, now - 2 * DAY, np.full(96 * 5, PRICE_PER_MWH), None)
        patiently(lambda: self.settle(rerate=False))

    def start(self):
        for name, step, pause in [
            ("readings", self._send_readings, 0.3),
            ("orders", self._place_order, 1),
            ("settlings", lambda _: self._until_acknowledged(self.settle), 2),
        ]:
            thread = threading.Thread(target=self._repeat, args=(name, step, pause), daemon=True)
            self._threads.append(thread)
            thread.start()

    def stop(self):
        """When each call under way has its answer."""
        self._stopping.set()
        for thread in self._threads:
            thread.join(120)

    def _repeat(self, name, step, pause_seconds):
        for number in count():
            try:
                step(number)
                self.acknowledged[name] += 1
            except Exception as error:
                self.refusals.append(f"{name}: {error!r}")
            if self._stopping.wait(pause_seconds):
                return

    def _until_acknowledged(self, attempt):
        while True:
            try:
                return attempt()
            except UnavailableError:
                pass
            except SkerryError as error:
                self.refusals.append(repr(error))
            time.sleep(0.2)

    def settle(self, *, rerate=True):
        request = CloseMonthRequest(community=COMMUNITY, month=self.month, rerate=rerate)
        return self._operator.call(request, CloseMonthResponse)

    def _send_readings(self, number):
        """A quarter-hour of every home, and a correction to the one before."""
        start = self.span[0] + SLOT * (number % slots_between(*self.span))
        sites = [site.id for site in self._portfolio.sites]
        sent = {(start, site): self._random.randint(100, 400) for site in sites}
        if (earlier := (start - SLOT, self._random.choice(sites))) in self.readings:
            sent[earlier] = self.readings[earlier] + 7
        series = [
            meter_series(site, GRID_METER, at, [wh / 1000], [0], MEASURED)
            for (at, site), wh in sent.items()
        ]
        request = SubmitReadingsRequest(community=COMMUNITY, series=series, is_confirmed=True)
        self._until_acknowledged(lambda: self._operator.call(request, SubmitReadingsResponse))
        self.corrections += sum(self.readings.get(key, wh) != wh for key, wh in sent.items())
        self.readings |= sent

    def _place_order(self, number):
        """Buys and sells in turn, at prices that the exchange's market maker takes."""
        start = floor_time(datetime.now(UTC), HOUR) + HOUR * (3 + number // 2 % 3)
        contract = contract_for(self._portfolio.trading.market, start, start + HOUR, False)
        lots = -1 if number % 2 else 2
        terms = {"client_id": f"order-{number}", "contract": contract.name, "lots": lots}
        terms |= {
            "kind": "ioc",
            "price_per_mwh": str(Decimal(PRICE_PER_MWH + (1000 if lots > 0 else -1000))),
        }
        self._until_acknowledged(lambda: call(self._operator, "PlaceOrder", **terms))
        self.orders[terms["client_id"]] = lots
