import json

import numpy as np
import pytest

from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, MEASURED
from skerry_domain.slots import DAY, HOUR, SLOT
from skerry_forecast.history import History
from skerry_forecast.shelf import Awaiting
from skerry_runtime.avro import codec
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import Forecast, MeterRun, Price, Prices
from skerry_runtime.plant.outlook import Outlook
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stores.tables import PRICES
from skerry_runtime.stubs.forecast.v1 import forecast_pb2 as pb
from skerry_twin.replay import Replay
from support.forecasting import Desk
from support.plants import at, battery, draw_kw, listen, portfolio, steady_script

PV, WIND = {"kind": "pv", "peak_kw": 5}, {"kind": "wind", "peak_kw": 20}
COMMUNITY = portfolio(*[[PV]] * 6)


def call(desk, name, **fields):
    request = getattr(pb, f"{name}Request")(community="test", **fields)
    return desk.system.call(request, getattr(pb, f"{name}Response"))


def test_it_beats_repeating_yesterday_and_its_band_holds_most_outcomes():
    desk = Desk(COMMUNITY, 28)
    forecast = desk.forecast_at(0)
    hourly = desk.homes.power_kw(at(-24), 192)[0].reshape(6, 2, 24, 4).mean(axis=3)
    yesterday, outcome = hourly[:, 0], hourly[:, 1]
    error = np.abs(forecast.load_p50_kw[:, :24] - outcome).mean()
    assert forecast.method == "lightgbm" and error < 0.9 * np.abs(yesterday - outcome).mean()
    inside = (forecast.load_p10_kw[:, :24] <= outcome) & (outcome <= forecast.load_p90_kw[:, :24])
    assert 0.65 < inside.mean() < 0.95
    assert not forecast.pv_p90_kw[:, :3].any()


def test_one_comes_each_hour_and_a_battery_is_not_taken_for_load():
    replay = Replay(steady_script(portfolio([battery()]), at(0), at(30), load_kw=2))
    forecasts = listen(replay, Forecast)
    replay.finish()
    assert [forecast.issued_at for forecast in forecasts] == [at(hour) for hour in range(31)]
    assert np.allclose(forecasts[-1].load_p50_kw, 2)


def test_history_takes_corrections_and_leaves_out_guesses_and_the_future():
    history = History(Fleet(portfolio([])), at(0), 10 * DAY, HOUR)

    def add(hour, kwh, quality=MEASURED, now=0):
        run = MeterRun(at(hour), "a", "grid", quality, np.array(kwh), np.zeros(len(kwh)))
        history.add([run], at(now))

    def load_kw(hour, hours):
        return history.panel("load", at(hour), hours * HOUR).values[0]

    add(-3, [1.0] * 4 + [2] * 4 + [3] * 4 + [99] * 4)
    assert load_kw(0, 3).tolist() == [4, 8, 12]
    add(-3, [0.5] * 4)
    add(-2, [2.0] * 4, FILLED)
    add(24 * 6, [5.0] * 4, now=24 * 6)
    assert load_kw(0, 3) == pytest.approx([2, np.nan, 12], nan_ok=True)
    assert load_kw(24 * 6 + 1, 2) == pytest.approx([np.nan, 20], nan_ok=True)


@pytest.fixture(scope="module")
def mixed():
    """Homes on two feeders, of which e has no readings, and a turbine at f."""
    sections = [{"id": "feeder"}, {"id": "spur", "parent": "feeder"}]
    spur = {"section": "spur", "assets": [PV]}
    community = portfolio([PV], [PV], spur, spur, [PV], [WIND], sections=sections)

    def silence(power_kw):
        power_kw[:, 4] = np.nan

    desk = Desk(community, 21, silence, forecast_effort="full")
    desk.forecast_at(0)
    return desk


def test_a_site_without_history_is_forecast_from_the_others_and_it_is_said(mixed):
    answer = call(mixed, "GetForecast")
    assert [site.site for site in answer.sites if site.is_new] == ["e"]
    assert "1 of 6 sites have no recent readings, and are forecast from the others" in answer.notes
    for quantity in ("load", "pv"):
        *others, new = [sum(getattr(site, quantity).p50_kw) for site in answer.sites[:5]]
        assert new == pytest.approx(np.mean(others), rel=0.25)


def test_a_pool_covers_the_sections_below_it_and_its_band_is_narrower_than_its_sites(mixed):
    answer = call(mixed, "GetForecast")
    pools = {pool.section: pool for pool in answer.pools}
    assert list(pools) == ["", "feeder", "spur"] and pools[""].load == pools["feeder"].load
    assert pools["feeder"].HasField("wind") and not pools["spur"].HasField("wind")
    outcome_kw = mixed.homes.power_kw(at(0), 96)[0]
    assert np.mean(pools["spur"].load.p50_kw[:24]) == pytest.approx(
        2 * outcome_kw[2:4].mean(), rel=0.2
    )

    def width(load):
        return sum(load.p90_kw) - sum(load.p10_kw)

    assert width(pools[""].load) < 0.8 * sum(width(site.load) for site in answer.sites)


def test_wind_is_forecast_apart_from_pv_and_planned_with_it(mixed):
    forecast = codec(Forecast).decode(codec(Forecast).encode(mixed.forecasts[0]))
    [wind] = forecast.wind
    assert wind.name == "f" and wind.p50.mean() > 0.5 and wind.p90.max() <= 20
    assert not forecast.pv_p90_kw[5].any()
    store = MemoryStore()
    store.upsert(PRICES, "test", [Price(at(0), 200, 50, "EUR")])
    fleet = Fleet(mixed.community)
    assert Outlook(forecast, store, fleet, at(0)).pv_kw[5, 0] == wind.p50[0]
    assert fleet.curtailable[5]


def test_unpublished_prices_are_planned_with_their_forecast():
    community = portfolio([], tariff={"kind": "dynamic", "currency": "EUR"})
    desk = Desk(community, 2)
    # Weekdays cost 100 and weekends 20. Hour 0 begins a Monday, and the last price is Sunday's.
    starts = [at(0) - SLOT * ago for ago in range(28 * 96, 0, -1)]
    prices = [Price(start, 20 if start.weekday() >= 5 else 100, 5, "EUR") for start in starts]
    prices += [Price(at(0) + SLOT * slot, 77, 5, "EUR") for slot in range(4)]
    desk.system.publish(Prices("test", at(0), prices))
    outlook = Outlook(desk.forecast_at(0), desk.store, Fleet(community), at(0))
    assert outlook.buy_price_per_mwh[:4].tolist() == [77] * 4
    assert outlook.buy_price_per_mwh[24:90] == pytest.approx(100, abs=20)
    assert outlook.sell_price_per_mwh == pytest.approx(5, abs=0.1)
    buy = call(desk, "GetForecast").buy_price
    assert buy.p10_per_mwh[0] == buy.p90_per_mwh[0] == 77


def test_scores_count_each_hour_once_and_outlast_a_restart_with_the_models():
    community = portfolio([], [], [])
    desk = Desk(community, 14)
    for hour in range(0, 49, 4):
        desk.forecast_at(hour)
    scores = {score.horizon: score for score in call(desk, "GetScores").scores}
    assert (scores["day_ahead"].count, scores["intraday"].count) == (3 * 24, 3 * 48)
    outcome = desk.homes.power_kw(at(24), 96)[0].reshape(3, 24, 4).mean(axis=2)
    at_gate = desk.forecasts[3].load_p50_kw[:, 12:36]
    assert scores["day_ahead"].mae == pytest.approx(np.abs(outcome - at_gate).mean(), rel=1e-4)

    # Two days of readings are too few to train on, so the model can only be the stored one.
    restarted = Desk(community, 2, store=desk.store)
    assert restarted.forecast_at(49).method == "lightgbm"
    assert call(restarted, "GetScores") == call(desk, "GetScores")
    assert [model.version for model in call(restarted, "ListModels").models] == [1]


def test_a_forecast_that_awaits_its_outcome_is_scored_after_a_restart():
    community = portfolio([], [], [])
    desk = Desk(community, 14)
    at_gate = desk.forecast_at(12).load_p50_kw[:, 12:36]
    stored = codec(Awaiting).encode(desk.store.get(Awaiting, "test/load/site"))
    desk.store.put("test/load/site", codec(Awaiting).decode(stored))
    restarted = Desk(community, 2, store=desk.store)
    restarted.forecast_at(49)
    scores = {score.horizon: score for score in call(restarted, "GetScores").scores}
    outcome = desk.homes.power_kw(at(24), 96)[0].reshape(3, 24, 4).mean(axis=2)
    assert (scores["day_ahead"].count, scores["intraday"].count) == (3 * 24, 3 * 4)
    assert scores["day_ahead"].mae == pytest.approx(np.abs(outcome - at_gate).mean(), rel=1e-4)
    again = Desk(community, 2, store=desk.store)
    again.forecast_at(50)
    assert call(again, "GetScores") == call(restarted, "GetScores")


def test_hyperparameters_from_the_centre_are_tried_for_the_next_forecast():
    desk = Desk(portfolio([], [], []), 14)
    desk.forecast_at(0)
    shape = {"trees": 7, "learning_rate": 0.3, "leaves": 5, "min_leaf_rows": 20}
    call(desk, "SetHyperparameters", quantity="load", hyperparameters_json=json.dumps(shape))
    desk.forecast_at(1)
    first, second = call(desk, "ListModels").models
    assert json.loads(second.hyperparameters_json).items() >= shape.items()
    assert first.is_in_use == (second.loss > second.rival_loss) != second.is_in_use
    with pytest.raises(BadInputError, match=r"hyperparameters_json\.leaves: .* 2"):
        wrong = json.dumps(shape | {"leaves": 1})
        call(desk, "SetHyperparameters", quantity="load", hyperparameters_json=wrong)


def test_submitted_weather_reaches_the_models_once_it_is_available():
    desk = Desk(portfolio([WIND]), 21)
    wind_kw = desk.homes.power_kw(at(-21 * 24), 24 * 96)[1].reshape(-1, 4).mean(axis=1)
    hours = [
        pb.WeatherHour(
            start=timestamp(at(hour)),
            available_at=timestamp(at(hour - 48 if hour < 0 else 1)),
            wind_speed_100m_m_per_s=3 + power_kw / 2,
        )
        for hour, power_kw in enumerate(wind_kw, -21 * 24)
    ]
    call(desk, "SubmitWeather", hours=hours)
    before, after = desk.forecast_at(0), desk.forecast_at(1)
    assert "wind: there is no weather" in str(before.notes) and "weather" not in str(after.notes)
    outcome = wind_kw[21 * 24 + 1 :][:37]
    errors = np.abs([before.wind[0].p50[1:], after.wind[0].p50[:37]] - outcome).mean(axis=1)
    assert errors[1] < 0.5 * errors[0]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"temperature_c": 290}, "temperature_c is 290, not from -90 to 65"),
        ({"site": "z"}, "has no site 'z'"),
        ({"start": timestamp(at(0.25))}, "not on a whole hour"),
        ({"start": None}, "start is missing"),
    ],
)
def test_bad_weather_is_refused_with_its_place(fields, cause):
    hour = pb.WeatherHour(**{"start": timestamp(at(0))} | fields)
    with pytest.raises(BadInputError, match=rf"hours\[0\].*{cause}"):
        call(Desk(portfolio([]), 1), "SubmitWeather", hours=[hour])


def test_a_turbine_is_metered_forecast_and_held_to_the_export_limit():
    community = portfolio({"assets": [WIND], "max_export_kw": 6})
    replay = Replay(steady_script(community, at(0), at(1), load_kw=1, pv_kw=10))
    forecasts = listen(replay, Forecast)
    replay.finish()
    assert forecasts[0].wind[0].p50 == pytest.approx(10)
    assert draw_kw(replay) == pytest.approx(-6, abs=0.1)
