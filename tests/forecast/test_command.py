import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

from skerry_cli.forecasting.weather_files import read_weather
from skerry_cli.main import app
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import BadInputError
from skerry_domain.slots import stamp
from support.commands import shared_file
from support.panels import world
from support.plants import at


def write(path, **columns):
    rows = zip(*columns.values(), strict=True)
    lines = [",".join([stamp(at(hour)), *map(str, row)]) for hour, row in enumerate(rows)]
    path.write_text("\n".join([",".join(["start", *columns]), *lines]) + "\n")
    return path


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        words = ["forecast", *map(str, arguments), "--json"]
        return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)

    return invoke


def test_a_backtest_prints_only_json_and_keeps_names_as_text(shell, tmp_path):
    # Each day is 0.1 kW above the last, so a week before is always 0.7 kW too low.
    load = [1 + hour // 24 / 10 + hour % 24 / 50 for hour in range(16 * 24)]
    write(tmp_path / "in.csv", site=["<b>x</b>"] * len(load), load_kwh=np.round(load, 2))
    done = shell.run("forecast", "backtest", "in.csv", "--values=interval", "--light", "--json")
    day_ahead, intraday = json.loads(done.stdout)["scores"]
    assert (day_ahead["start"], day_ahead["count"]) == (stamp(at(12 * 24)), 4 * 24)
    assert day_ahead["naive_mae"] == pytest.approx(0.7)
    assert intraday["mae"] < day_ahead["mae"] < 0.35
    page = (tmp_path / "skerry-backtest.html").read_text()
    assert "&lt;b&gt;x" in page and "<b>x</b>" not in page


def test_wind_is_tuned_and_tested_with_the_weather_in_its_file(run, tmp_path):
    series, weather = world("wind", 32, sites=1)
    speed = weather["wind_speed_100m_m_per_s"].round(2)
    file = write(tmp_path / "farm.csv", share=series.values[0].round(3), U100=speed, V100=0 * speed)
    flags = file, "--column", "share", "--quantity", "wind", "--capacity", 1, "--light"
    blind = run("backtest", *flags)
    assert any("not used without --weather-lead" in note for note in blind["notes"])
    losses = run("tune", *flags, "--weather-lead", 48, "--trials", 1)["pinball"]["wind"]
    assert 0 < losses["tuned"] <= losses["default"]
    seeing = run(
        "backtest", *flags, "--weather-lead", 48, "--hyperparameters", "hyperparameters.json"
    )
    assert seeing["scores"][0]["accuracy"] > 0.93 > blind["scores"][0]["accuracy"]


@pytest.mark.parametrize(
    ("days", "flags", "cause"),
    [
        (3, [], r"in\.csv: has 3 days of load, and 8 are needed"),
        (9, ["--quantity", "pv"], "every value of pv is zero or missing"),
        (9, ["--column", "x", "--quantity", "wind"], "'x' is none of 'load_kwh'"),
        (9, ["--column", "x"], "--column needs --quantity"),
        (9, ["--location", "91,0"], "write degrees"),
        (9, ["--holidays", "XX"], "no holidays are known for 'XX'"),
        (9, ["--weather", "in.csv"], "give --weather-lead"),
        (9, ["--weather-lead", "48"], "no weather among"),
        (9, ["--capacity", "nan"], "above zero"),
    ],
)
def test_bad_input_names_its_cause(run, tmp_path, days, flags, cause):
    write(tmp_path / "in.csv", load_kwh=[1 + hour % 3 for hour in range(days * 24)])
    with pytest.raises(BadInputError, match=cause):
        run("backtest", "in.csv", *flags)


def test_weather_columns_are_converted(tmp_path):
    columns = {"wind_speed_10m (km/h)": [36, 18], "U100": [-3, 0], "V100": [-4, 2]}
    places, _ = read_weather(write(tmp_path / "weather.csv", **columns), Hints())
    low, high, direction = places[""].values[-3:]
    assert (low, high) == (pytest.approx([10, 5]), pytest.approx([5, 2]))
    assert direction == pytest.approx([math.degrees(math.atan(3 / 4)), 180])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"wind_speed_100m": [5, 6]}, "no known unit of speed"),
        ({"temperature_c": [5, 280]}, "at 2025-03-03T01:00:00Z is 280"),
        ({"temperature_2m (°F)": [40, 41]}, "must be in °C"),
        ({"U10": [1, 2]}, "both u10 and v10"),
    ],
)
def test_weather_in_a_doubtful_unit_is_refused(tmp_path, columns, cause):
    with pytest.raises(BadInputError, match=cause):
        read_weather(write(tmp_path / "weather.csv", **columns), Hints())


@pytest.mark.slow
def test_real_prices_are_forecast_far_better_than_naive(run):
    file = shared_file("prices/epias/ptf_2025_hourly.csv")
    [score] = run("backtest", file, "--timezone", "Europe/Istanbul")["scores"]
    assert score["naive_mae"] == pytest.approx(385, abs=1)
    assert score["mae"] < 271 and 0.75 < score["coverage"] < 0.85
