from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from skerry_domain.portfolio import Location
from skerry_domain.slots import DAY, EPOCH, HOUR
from skerry_forecast.almanac import Almanac
from skerry_forecast.backtest import backtest
from skerry_forecast.effort import Hyperparameters
from skerry_forecast.examples import Rows
from skerry_forecast.features import Surroundings, describe
from skerry_forecast.forecaster import Forecaster
from skerry_forecast.networks import Networks
from skerry_forecast.panel import QUANTITIES
from skerry_forecast.pools import pooled
from skerry_forecast.weather import WeatherArchive
from skerry_runtime.avro import codec
from support.panels import (
    FIRST,
    LIGHT,
    add_weather,
    known_two_days_ahead,
    panel,
    surroundings,
    wandering,
    world,
)

LEADS = 38


def trained(past, around, effort=LIGHT):
    forecaster = Forecaster(around)
    forecaster.retrain(past, LEADS, past.moment(past.end), effort)
    return forecaster


def issue(forecaster, past):
    return forecaster.issue(past, LEADS, past.moment(past.end))


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_weather_is_put_to_use_and_its_lack_is_said(quantity):
    series, weather = world(quantity, 48)
    seeing = backtest(series, surroundings(known_two_days_ahead(weather)), LIGHT)
    blind = backtest(series, surroundings(), LIGHT)
    tally = seeing.tally("day_ahead")
    assert tally.error < 0.85 * blind.tally("day_ahead").error
    assert tally.error < 0.7 * tally.naive_error
    assert 0.65 < tally.inside / tally.count < 0.92
    assert not any("no weather" in note for note in seeing.notes)
    assert blind.notes.total() == blind.issues


def test_recent_errors_make_intraday_better_than_day_ahead():
    run = backtest(world("load", 48)[0], surroundings(), LIGHT)
    assert run.tally("intraday").error < 0.85 * run.tally("day_ahead").error


def test_a_model_that_loses_its_weather_still_forecasts():
    series, weather = world("wind", 40)
    ended = {name: column[: 38 * 24] for name, column in weather.items()}
    forecast = issue(trained(series, surroundings(known_two_days_ahead(ended))), series)
    assert forecast.notes == ["there is no weather forecast, so only the past is used"]
    low, _, high = forecast.quantiles[:, :, 12:]
    assert (low >= 0).all() and (high <= 1).all() and (high - low).mean() > 0.25


def test_a_new_array_is_forecast_from_the_others_in_proportion_to_its_size():
    series, _ = world("pv", 30, sites=6)
    forecaster = trained(series, surroundings())
    values = np.vstack([series.values, np.full(30 * 24, np.nan)])
    median = issue(forecaster, panel("pv", values, [1] * 6 + [10])).quantiles[1]
    assert median[6].sum() == pytest.approx(10 * median[:6].mean(axis=0).sum(), rel=0.2)
    assert not median[6, :4].any()


def test_a_holiday_is_forecast_as_a_day_of_rest():
    # Day 59 is Thursday 1 May 2025, and the series starts on a Monday.
    days = np.arange(59 * 24) // 24
    is_off = (days % 7 >= 5) | np.isin(days, [46, 49])
    office = panel(
        "load", np.where(is_off, 2, 10) * np.random.default_rng(0).uniform(0.9, 1.1, days.size)
    )
    medians = [
        issue(trained(office, surroundings(region=region)), office).quantiles[1, 0, :24].mean()
        for region in ("DE", "US")
    ]
    assert medians[0] < 5 and medians[1] > 8


def test_prices_may_be_negative_and_stay_under_a_cap_that_they_keep_meeting():
    prices = panel("price", np.minimum(world("price", 40)[0].values - 90, 0))
    quantiles = issue(trained(prices, surroundings()), prices).quantiles
    assert quantiles[1].min() < -15 and quantiles.max() == 0


def test_a_worse_model_is_recorded_and_not_used_and_a_better_one_takes_over():
    series, weather = world("wind", 30)
    around, now = surroundings(known_two_days_ahead(weather)), series.moment(series.end)
    past = series.between(FIRST, series.end - 48)
    stump = Hyperparameters(trees=1, learning_rate=0.01, leaves=2, min_leaf_rows=10, linear_start=0)
    forecaster = trained(
        past,
        around,
        replace(LIGHT, tuned={"wind": stump.model_copy(update={"trees": 2, "learning_rate": 0.5})}),
    )
    first = issue(forecaster, past).quantiles
    for _ in range(5):
        forecaster.retrain(past, LEADS, now, replace(LIGHT, tuned={"wind": stump}))
    assert [one.is_accepted for one in forecaster.versions] == [True] + [False] * 5
    assert np.array_equal(issue(forecaster, past).quantiles, first)
    forecaster.retrain(past, LEADS, now, LIGHT)
    assert forecaster.in_use.version == 7
    assert [one.version for one in forecaster.versions] == [3, 4, 5, 6, 7]


def test_training_is_due_on_schedule_and_for_new_hyperparameters():
    series, _ = world("load", 60, sites=1)
    forecaster, now = trained(series, surroundings()), series.moment(series.end)
    shape = LIGHT.hyperparameters("load")
    assert not forecaster.is_due(now + 14 * DAY - HOUR, shape)
    assert forecaster.is_due(now + 14 * DAY, shape)
    assert forecaster.is_due(now, shape.model_copy(update={"leaves": 3}))


def test_with_too_little_history_recent_days_are_repeated_and_it_is_said():
    day = panel("load", np.arange(1, 25))
    forecast = issue(trained(day, surroundings()), day)
    assert forecast.method == "recent_days" and "too little" in forecast.notes[0]
    assert forecast.quantiles[1, 0] == pytest.approx([*range(1, 25), *range(1, 15)])


def test_a_pool_takes_a_gap_from_the_day_before_and_never_as_zero():
    values = np.repeat([[1.0], [2], [4]], 48, axis=1)
    values[2, 30] = values[1:, 40] = np.nan
    total = pooled(panel("load", values), {"all": np.arange(3)}).values[0]
    assert total[30] == 7 and np.isnan(total[40])


def test_a_day_of_25_hours_is_forecast_to_its_end():
    start = (datetime(2025, 10, 10, tzinfo=UTC) - EPOCH) // HOUR
    series = replace(world("load", 20, sites=1)[0], first=start)
    run = backtest(series, Surroundings(Almanac(ZoneInfo("Europe/Vienna"), None)), LIGHT)
    assert not np.isnan(run.forecasts["day_ahead"]).any()


def test_the_almanac_knows_the_zone_s_holidays_and_the_sun():
    almanac = Almanac(ZoneInfo("Europe/Istanbul"), Location(latitude=41, longitude=37.5))

    def at(month, day):
        return almanac.dates(HOUR, (datetime(2025, month, day, 9, tzinfo=UTC) - EPOCH) // HOUR, 1)

    assert [at(10, day).holiday[0] for day in (29, 30)] == [1, 0]
    # Solar noon at midsummer: 90 degrees, less the latitude, plus the Earth's tilt.
    assert np.degrees(np.arcsin(at(6, 21).sun_height[0])) == pytest.approx(90 - 41 + 23.44, abs=0.1)


def test_a_band_reaches_zero_at_a_dawn_that_is_often_dark():
    series, _ = world("pv", 30, sites=1)
    series.values[0, 5::24] = np.where(np.arange(30) % 3, 0.02, 0)
    low, _, high = issue(trained(series, surroundings()), series).quantiles[:, 0]
    assert low[5] == 0 < high[5] and low[12] > 0


def test_networks_find_the_median_of_skewed_noise_and_outlast_storage():
    random = np.random.default_rng(0)
    speed, farm = random.uniform(0, 20, 4000), random.choice([17, 905, 4242], 4000)
    speed[:200] = np.nan

    def centre(speed, farm):
        return np.where(np.isnan(speed), 5, np.sin(speed / 4)) + (farm == 905)

    # An exponential's median is ln 2, and its mean 1.
    targets = centre(speed, farm) + random.exponential(size=4000)
    rows = Rows(["speed", "farm"], 0, np.column_stack([speed, farm]), targets, np.ones(4000))
    networks = codec(Networks).decode(codec(Networks).encode(Networks.train(rows, targets, 2)))
    errors = networks.predict(rows.features) - centre(speed, farm) - np.log(2)
    assert np.abs(errors).mean() < 0.15 and abs(errors[:200].mean()) < 0.3


def test_a_farm_sees_the_wind_of_the_farms_most_like_it():
    series, _ = world("wind", 30)
    random = np.random.default_rng(1)
    coast, inland = (wandering(random, 33 * 24) for _ in range(2))
    archive = WeatherArchive()
    for name, speed in zip(series.names, (8 + coast, 20 + inland, 12 + coast), strict=True):
        add_weather(archive, 0, name, wind_speed_100m_m_per_s=speed)
    seen = describe(series, surroundings(archive), series.end, LEADS, series.moment(series.end))
    first, second = (seen.weather[f"neighbour_{rank}_speed"][:, 1] for rank in (1, 2))
    hours = slice(30 * 24, 30 * 24 + 3)
    assert first[[0, 2]] == pytest.approx(np.add([12, 8], coast[hours].mean()))
    assert second[[0, 2]] == pytest.approx(20 + inland[hours].mean())
