"""Training beside forecasting, as on the wall clock."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import skerry_forecast.forecaster
import skerry_forecast.service
from skerry_forecast.training import train_candidate
from support.forecasting import Desk
from support.plants import at, portfolio

COMMUNITY = portfolio([], [], [])


class UnsteppedClock:
    def __init__(self, clock):
        self.now = clock.now


@pytest.fixture
def live_desk(monkeypatch):
    build = skerry_forecast.service.build

    def make(train):
        with monkeypatch.context() as patch:
            patch.setattr(
                skerry_forecast.service,
                "build",
                lambda context: build(replace(context, clock=UnsteppedClock(context.clock))),
            )
            desk = Desk(COMMUNITY, 14, cycle_seconds=5)
        monkeypatch.setattr(skerry_forecast.forecaster, "train_candidate", train)
        return desk

    return make


def cycle_until(desk, is_over, hour):
    for cycle in range(1, 700):
        time.sleep(0.02)
        desk.system.advance(at(hour + cycle * 5 / 3600))
        if is_over():
            return
    pytest.fail("training did not end")


def test_forecasts_go_on_during_training_and_its_model_is_used_within_the_hour(live_desk):
    in_line = Desk(COMMUNITY, 14)
    in_line.forecast_at(0)
    expected = in_line.forecast_at(1)
    may_train, trainings = threading.Event(), []

    def held_back(*arguments):
        trainings.append(may_train.wait(20))
        return train_candidate(*arguments)

    desk = live_desk(held_back)
    for hour in (0, 1):
        forecast = desk.forecast_at(hour)
        assert forecast.start == at(hour) and forecast.method == "recent_days"
        assert "a model is still being trained" in str(forecast.notes)
    may_train.set()
    cycle_until(desk, lambda: len(desk.forecasts) == 3, hour=1)
    assert trainings == [True] and desk.forecasts[-1].method == "lightgbm"
    assert np.array_equal(desk.forecasts[-1].load_p90_kw, expected.load_p90_kw)


def test_training_that_fails_is_logged_and_tried_again_the_next_hour(live_desk, caplog):
    faults = [MemoryError("no room")]

    def failing_once(*arguments):
        if faults:
            raise faults.pop()
        return train_candidate(*arguments)

    desk = live_desk(failing_once)
    desk.forecast_at(0)
    cycle_until(desk, lambda: "no room" in caplog.text, hour=0)
    assert len(desk.forecasts) == 1
    desk.forecast_at(1)
    cycle_until(desk, lambda: desk.forecasts[-1].method == "lightgbm", hour=1)
