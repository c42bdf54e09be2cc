"""A damaged reply gives sound values or a failed fetch, which the service waits out."""

import json
import math
from contextlib import suppress
from datetime import date

import pytest
from fuzz.mutations import damaged, fuzzed, in_time
from hypothesis import note
from readers.test_containers import zipped
from readers.test_formats import a44

from skerry_domain.errors import UnavailableError
from skerry_domain.markets.price_markets import find_market
from skerry_domain.portfolio import Location
from skerry_forecast import open_meteo
from skerry_forecast.weather import OPEN_METEO_NAMES
from skerry_market_gateway.price_sources.catalogue import open_source
from skerry_market_gateway.price_sources.failures import FetchError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import Span
from support.price_services import epias_day, omie_file, price_services, series, utc

JUNE, ARCHIVED = date(2025, 6, 2), date(2021, 6, 2)
ARCHIVE = zipped({"marginalpdbc_20210602.1": omie_file(ARCHIVED, range(24))})
ITEMS = {"items": epias_day(JUNE, [10, 20]), "page": {"number": 1, "size": 2, "total": 2}}
REPLIES = {
    "entsoe": ("entsoe", "AT", JUNE, a44(series("2025-06-01T22:00", {1: 5, 9: -1})[2])),
    "omie": ("omie", "ES", JUNE, omie_file(JUNE, range(24))),
    "omie-archive": ("omie", "ES", ARCHIVED, ARCHIVE),
    "epias": ("epias", "TR", JUNE, json.dumps(ITEMS)),
}
HOURLY = {name: [1.5, None, 3] for name in OPEN_METEO_NAMES} | {"time": [0, 3600, 7200]}
WEATHER = json.dumps({"hourly_units": {"wind_speed_10m": "m/s"}, "hourly": HOURLY})


@pytest.fixture(scope="module")
def server():
    with price_services() as started, pytest.MonkeyPatch.context() as patch:
        for name, text in started.environment.items():
            patch.setenv(name, text)
        yield started


@pytest.fixture(scope="module")
def clients(server):
    return {name: open_source(name, PriceSettings.load()) for name in ("entsoe", "omie", "epias")}


def fetch(server, clients, name, reply):
    source, zone, day, _ = REPLIES[name]
    # OMIE's client keeps an archive, and EPİAŞ's must hold a ticket already.
    client = open_source(source, PriceSettings.load()) if day == ARCHIVED else clients[source]
    market, span = find_market(source, zone, None), Span(day, day)
    server.scripted = []
    if source == "epias" and not server.tickets:
        client.fetch(market, span)
    server.scripted = [(200, reply)]
    return client.fetch(market, span), span.bounds(client.timezone)


@pytest.mark.parametrize("name", REPLIES)
def test_the_sample_is_sound(server, clients, name):
    assert fetch(server, clients, name, REPLIES[name][-1])[0]


@pytest.mark.parametrize("name", REPLIES)
@fuzzed
def test_damaged_prices(server, clients, name, random):
    note(repr(reply := damaged(REPLIES[name][-1], random)))
    with suppress(FetchError), in_time():
        prices, (start, end) = fetch(server, clients, name, reply)
        assert all(start <= slot < end and math.isfinite(price) for slot, price in prices.items())


def weather(server, reply):
    server.scripted = [(200, reply)]
    place = Location(latitude=48, longitude=16)
    return open_meteo.fetch(f"{server.url}/api", place, utc("2025-06-02"))


def test_the_weather_sample_is_sound(server):
    assert len(weather(server, WEATHER)) == 2


@pytest.mark.filterwarnings("error::RuntimeWarning")
@fuzzed
def test_damaged_weather(server, random):
    note(repr(reply := damaged(WEATHER, random)))
    with suppress(UnavailableError), in_time():
        assert not any(math.isinf(value) for hour in weather(server, reply) for value in hour[3:])
