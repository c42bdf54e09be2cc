import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from skerry_domain.errors import UnavailableError
from skerry_domain.portfolio import Location
from skerry_domain.slots import HOUR
from skerry_forecast.open_meteo import fetch
from skerry_forecast.weather import WeatherArchive
from support.forecasting import Desk
from support.panels import FIRST, add_weather
from support.plants import at, portfolio

VIENNA = Location(latitude=48.2, longitude=16.4)


def test_the_newest_forecast_that_was_available_is_used():
    archive = add_weather(WeatherArchive(), -2, temperature_c=[20, np.nan])
    add_weather(archive, -8, temperature_c=[10, 11, 12])

    def temperatures(hour):
        return archive.as_of(at(hour), [()], HOUR, FIRST, 3).temperature_c[0].tolist()

    assert np.isnan(temperatures(-9)).all()
    assert temperatures(-3) == [10, 11, 12]
    assert temperatures(-2) == [20, 11, 12]


def test_a_site_s_own_weather_comes_first_and_a_pool_has_the_mean():
    archive = add_weather(WeatherArchive(), 0, temperature_c=[10], wind_direction_degrees=[350])
    add_weather(archive, 0, "hill", temperature_c=[4], wind_direction_degrees=[30])
    weather = archive.as_of(at(0), [("hill",), ("dale",), ("hill", "dale")], HOUR, FIRST, 1)
    assert weather.temperature_c[:, 0].tolist() == [4, 10, 7]
    assert weather.wind_direction_degrees[2, 0] == pytest.approx(10)


@pytest.fixture
def server(monkeypatch):
    """Answers as Open-Meteo does, with values that count the hours."""
    state = SimpleNamespace(queries=[], status=200, change=lambda answer: answer)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.queries.append(query := parse_qs(urlsplit(self.path).query))
            hourly = {name: list(range(96)) for name in query["hourly"][0].split(",")}
            hourly["cloud_cover"] = [None] * 96
            hourly["time"] = [(FIRST + hour) * 3600 for hour in range(96)]
            unit = "m/s" if query.get("wind_speed_unit") == ["ms"] else "km/h"
            answer = state.change({"hourly_units": {"wind_speed_10m": unit}, "hourly": hourly})
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(json.dumps(answer).encode())

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        state.url = f"http://127.0.0.1:{http.server_port}/v1/forecast?apikey=hush"
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield state
        http.shutdown()


def test_open_meteo_s_stamps_become_means_over_the_hour_that_follows(server):
    hour = fetch(server.url, VIENNA, at(1))[5]
    assert (hour.start, hour.available_at) == (at(5), at(1))
    assert (hour.temperature_c, hour.irradiance_w_per_m2) == (5.5, 6)
    assert np.isnan(hour.cloud_cover_percent)
    assert (server.queries[0]["latitude"], server.queries[0]["apikey"]) == (["48.2"], ["hush"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda answer: {"error": True}, "'hourly' is missing"),
        (lambda answer: answer | {"hourly_units": {"wind_speed_10m": "km/h"}}, "not in m/s"),
        (lambda answer: answer | {"hourly": answer["hourly"] | {"time": [0, 3600]}}, "each hour"),
    ],
)
def test_an_answer_that_cannot_be_trusted_is_refused(server, change, cause):
    server.change = change
    with pytest.raises(UnavailableError, match=cause):
        fetch(server.url, VIENNA, at(0))


def test_the_service_asks_every_three_hours_and_says_when_that_fails(server):
    def mild(answer):
        answer["hourly"]["temperature_2m"] = [12] * 96
        return answer

    server.change = mild
    desk = Desk(portfolio([], location=VIENNA), days=2, open_meteo_url=server.url)
    notes = [desk.forecast_at(hour).notes for hour in range(3)]
    assert len(server.queries) == 1 and "new weather" not in str(notes)
    server.status = 429
    assert "no new weather: Open-Meteo answered with status 429" in desk.forecast_at(3).notes
    assert len(server.queries) == 2
