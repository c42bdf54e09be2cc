"""The gateway's own handlers against a local server, on a clock that the test moves."""

import threading
from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from prometheus_client import REGISTRY

from skerry_domain.slots import DAY, HOUR
from skerry_market_gateway.service import build
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import PortfolioRevision, Prices
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2 as pb
from support.commands import eventually
from support.plants import FLAT, portfolio
from support.price_services import TOKEN, epias_day, omie_file, series, utc

TODAY, MIDNIGHT = date(2025, 6, 10), utc("2025-06-09T22:00")
SECOND, MINUTE = timedelta(seconds=1), timedelta(minutes=1)
TARIFF = {"kind": "dynamic", "currency": "EUR", "source": "entsoe", "zone": "AT"}


class Gateway:
    def __init__(self, hour=9, is_live=True):
        self.system, self.revision = InProcessSystem(Settings(), MIDNIGHT + HOUR * hour), 0
        clock = SimpleNamespace(now=self.system.clock.now) if is_live else self.system.clock
        self.system.add(lambda context: build(replace(context, clock=clock)))
        self.events = []
        self.system.subscribe(Subscription(Prices, self.events.append))

    def put(self, community="test", tariff=TARIFF, **changes):
        self.revision += 1
        content = portfolio([], community=community, tariff=tariff | changes).model_dump_json()
        self.system.publish(PortfolioRevision(community, self.revision, content))
        return self

    def tick(self, step=5 * SECOND):
        self.system.advance(self.system.clock.now() + step)

    def run(self, step=5 * SECOND):
        """Lets a fetch begin after `step`, and stores what it brings."""
        self.tick(step)
        for thread in threading.enumerate():
            if thread.name == "prices":
                thread.join(30)
        self.tick()

    def submit(self, day, price):
        request = pb.SubmitPricesRequest(
            community="test",
            currency="EUR",
            start=timestamp(MIDNIGHT + DAY * day),
            price_per_mwh=[price] * 96,
        )
        self.system.call(request, pb.SubmitPricesResponse)

    def day(self, day, community="test"):
        start = MIDNIGHT + DAY * day
        span = {"start": timestamp(start), "end": timestamp(start + DAY)}
        answer = self.system.call(
            pb.ListPricesRequest(community=community, **span), pb.ListPricesResponse
        )
        return [one.buy_price_per_mwh for one in answer.prices]


@pytest.fixture(autouse=True)
def days(services, monkeypatch):
    """Each day up to today costs 100 plus its distance from today."""
    monkeypatch.setenv("SKERRY_PRICE_HISTORY_DAYS", "6")
    services.series = [series(MIDNIGHT + DAY * n, [100 + n]) for n in range(-9, 1)]


def metric(name, **labels):
    return REGISTRY.get_sample_value(f"skerry_price_{name}", {"source": "entsoe"} | labels) or 0


def test_at_start_what_is_missing_is_fetched_marked_up_and_published(services):
    gateway = Gateway().put(buy_markup_per_mwh=20, sell_markup_per_mwh=-5)
    gateway.system.settle()
    gateway.submit(-4, 1)
    gateway.run()
    expected = [[], [114], [115], [21], [117], [118], [119], [120], []]
    assert [gateway.day(n) for n in range(-7, 2)] == [one * 96 for one in expected]
    assert gateway.events[1].prices[0] == (MIDNIGHT, 120, 95, "EUR")
    asked = [request["periodStart"] for request in services.requests]
    assert asked == ["202506092200", "202506062200", "202506032200"]
    assert metric("known_until_seconds", zone="AT") == (MIDNIGHT + DAY).timestamp()


def test_tomorrow_is_asked_for_from_its_hour_until_it_comes(services):
    gateway = Gateway(hour=12).put()
    gateway.run()
    services.requests.clear()
    counts = []
    for minutes in (40, 6, 5, 6):
        gateway.run(minutes * MINUTE)
        counts.append(len(services.requests))
    assert counts == [0, 1, 1, 2] and gateway.day(1) == []
    services.series.append(series(MIDNIGHT + DAY, [-30]))
    gateway.run(11 * MINUTE)
    gateway.run(HOUR)
    assert gateway.day(1) == [-30] * 96 and len(services.requests) == 3


def test_a_correction_is_published_and_a_repeat_is_not(services):
    gateway = Gateway(hour=0).put()
    gateway.run()
    gateway.events.clear()
    services.series[-1] = series(MIDNIGHT, {1: 100, 24: 7})
    gateway.run(7 * HOUR)
    assert [[one.buy_price_per_mwh for one in event.prices] for event in gateway.events] == [
        [7] * 4
    ]


def test_a_changed_tariff_holds_from_the_running_quarter_hour():
    gateway = Gateway(hour=6).put(tariff=FLAT)
    gateway.run()
    gateway.tick(HOUR)
    gateway.put().run()
    gateway.tick(HOUR)
    gateway.put(buy_markup_per_mwh=10).run()
    gateway.run(7 * HOUR)
    assert gateway.day(0) == [100] * 24 + [200] * 4 + [100] * 4 + [110] * 64
    assert gateway.day(-1) == [99] * 96


def test_communities_in_one_market_share_requests(services):
    gateway = Gateway().put("a").put("b", buy_markup_per_mwh=1)
    gateway.run()
    assert (gateway.day(0, "a")[0], gateway.day(0, "b")[0], len(services.requests)) == (100, 101, 2)


def test_a_silent_service_holds_up_nothing(services):
    services.answering.clear()
    gateway = Gateway().put()
    gateway.tick()
    eventually(lambda: services.requests)
    gateway.tick()
    gateway.submit(1, 5)
    assert (gateway.day(1), gateway.day(0), len(services.requests)) == ([5] * 96, [], 1)
    services.answering.set()
    gateway.run()
    assert gateway.day(0) == [100] * 96


def test_failures_back_off_and_show(services, caplog):
    services.scripted = [(503, ""), (500, ""), (429, "", {"Retry-After": "3000"})]
    before = metric("fetches_total", outcome="unavailable")
    gateway, counts = Gateway().put(), []
    for seconds in (5, 15, 20, 45, 30, 2980):
        gateway.run(seconds * SECOND)
        counts.append(len(services.requests))
    assert counts == [1, 1, 2, 2, 3, 3] and metric("failures") == 3
    assert metric("fetches_total", outcome="unavailable") == before + 2
    lines = [vars(one) for one in caplog.records if one.message == "prices not fetched"]
    assert lines[0]["cause"] == "ENTSO-E answered with status 503"
    assert lines[2]["wait_seconds"] == 3000
    assert TOKEN not in str(lines) and services.url not in str(lines)
    gateway.run(20 * SECOND)
    assert gateway.day(0) == [100] * 96 and metric("failures") == 0


def test_one_bad_day_does_not_keep_back_the_others(services):
    for n in range(-6, 1):
        day = TODAY + DAY * n
        services.files[f"marginalpdbc_{day:%Y%m%d}.1"] = omie_file(
            day, [n] * (5 if n == -1 else 24)
        )
    gateway = Gateway().put(source="omie", zone="ES")
    gateway.run()
    gateway.run(MINUTE)
    assert [len(gateway.day(n)) for n in range(-3, 1)] == [96, 96, 0, 96]


def test_a_source_without_its_settings_says_so_and_spares_the_others(services, monkeypatch, caplog):
    monkeypatch.delenv("SKERRY_ENTSOE_TOKEN")
    services.items = epias_day(TODAY, [2500] * 24)
    gateway = Gateway().put().put("ada", source="epias", zone=None, currency="TRY")
    gateway.run()
    assert "SKERRY_ENTSOE_TOKEN is not set" in caplog.records[0].cause and metric("failures") == 1
    assert gateway.day(0, "ada") == [2500] * 92


def test_a_simulation_fetches_nothing(services):
    Gateway(is_live=False).put().run()
    assert services.requests == []
