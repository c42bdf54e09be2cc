import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, SLOT_HOURS
from skerry_forecast.forecaster import Forecaster
from skerry_runtime.events import Forecast
from skerry_runtime.wire import from_series
from skerry_twin.replay import Replay
from skerry_twin.script import History
from skerry_twin.synthetic import SyntheticHomes
from support.plants import at, battery, listen, portfolio, steady_script

COMMUNITY = portfolio(*[[{"kind": "pv", "peak_kw": 5}]] * 6)
DAYS = 28


def issue(load_kw, pv_kw):
    history = History(at(0) - DAYS * DAY, load_kw * SLOT_HOURS, pv_kw * SLOT_HOURS)
    forecaster = Forecaster(Fleet(COMMUNITY), at(0))
    for series in history.series(COMMUNITY):
        forecaster.history.add(list(from_series(series)))
    return forecaster.issue(at(0))


def homes():
    return np.array(SyntheticHomes(COMMUNITY).power_kw(at(0) - DAYS * DAY, (DAYS + 2) * 96))


def test_readings_from_after_the_issue_time_change_nothing():
    known, altered = homes(), homes()
    altered[:, :, DAYS * 96 :] = 99
    first, second = issue(*known), issue(*altered)
    assert first.method == "lightgbm"
    assert np.array_equal(first.load_p50_kw, second.load_p50_kw)
    assert np.array_equal(first.pv_p90_kw, second.pv_p90_kw)


def test_it_beats_repeating_yesterday_and_its_band_holds_most_outcomes():
    forecast = issue(*homes())
    hourly = homes()[0].reshape(6, -1, 24, 4).mean(axis=3)
    outcome, yesterday = hourly[:, DAYS], hourly[:, DAYS - 1]
    error = np.abs(forecast.load_p50_kw[:, :24] - outcome).mean()
    assert error < 0.9 * np.abs(yesterday - outcome).mean()
    inside = (forecast.load_p10_kw[:, :24] <= outcome) & (outcome <= forecast.load_p90_kw[:, :24])
    assert 0.65 < inside.mean() < 0.95
    assert not forecast.pv_p90_kw[:, :3].any()


def test_one_comes_each_hour_and_a_battery_is_not_taken_for_load():
    replay = Replay(steady_script(portfolio([battery()]), at(0), at(30), load_kw=2))
    forecasts = listen(replay, Forecast)
    replay.finish()
    assert [forecast.issued_at for forecast in forecasts] == [at(hour) for hour in range(31)]
    assert np.allclose(forecasts[-1].load_p50_kw, 2)
