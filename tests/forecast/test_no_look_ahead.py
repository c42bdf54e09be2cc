"""Rewrites all that became known after one gate closure, and compares what came before."""

from dataclasses import replace

import numpy as np
import pytest

from skerry_domain.slots import DAY
from skerry_forecast.backtest import backtest
from skerry_forecast.panel import QUANTITIES
from skerry_forecast.pools import pooled
from skerry_forecast.tuning import tune
from support.panels import LIGHT, add_weather, known_two_days_ahead, surroundings, world

DAYS, SPLIT = 24, 18 * 24
GATE = 20 * 24 + 12
TOMORROW = 21 * 24
# Trains at the first gate closure, and again at the one under test.
EFFORT = replace(LIGHT, retrain_every=3 * DAY)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_no_forecast_sees_what_became_known_after_it_was_issued(quantity):
    panel, weather = world(quantity, DAYS)
    honest = backtest(panel, surroundings(known_two_days_ahead(weather)), EFFORT)

    values = panel.values.copy()
    values[:, TOMORROW if quantity == "price" else GATE :] *= 0.3
    # A second after gate closure, every hour's weather is revised, past and future.
    revised = {name: column[::-1] for name, column in weather.items()}
    archive = add_weather(known_two_days_ahead(weather), GATE + 1 / 3600, **revised)
    altered = backtest(replace(panel, values=values), surroundings(archive), EFFORT)

    assert honest.models_trained >= 2
    for horizon, issued_until in (("day_ahead", TOMORROW + 24), ("intraday", GATE + 4)):
        if horizon in honest.forecasts:
            cut = issued_until - SPLIT
            before, after = honest.forecasts[horizon], altered.forecasts[horizon]
            assert np.array_equal(before[:, :, :cut], after[:, :, :cut])
            assert not np.allclose(before[:, :, cut : cut + 4 * 4], after[:, :, cut : cut + 4 * 4])


def test_a_pool_fills_its_gaps_from_the_past_alone():
    sites, _ = world("load", 6, sites=5)
    sites.values[0, :80] = sites.values[1, 60:70] = np.nan
    members = {"all": np.arange(5)}
    early = pooled(sites.between(sites.first, sites.first + 75), members)
    assert not np.isnan(early.values).any()
    assert np.array_equal(pooled(sites, members).values[:, :75], early.values)


def test_tuning_improves_on_a_poor_start_and_leaves_the_last_quarter_alone():
    panel, weather = world("pv", DAYS, sites=1)
    around = surroundings(known_two_days_ahead(weather))
    values = panel.values.copy()
    values[:, SPLIT:] = 99
    poor = LIGHT.hyperparameters("pv").model_copy(update={"trees": 1, "learning_rate": 0.01})
    effort = replace(LIGHT, tuned={"pv": poor})
    tuned = tune(panel, around, effort, 1)
    assert tuned.loss < 0.7 * tuned.default_loss and tuned.hyperparameters != poor
    assert tuned == tune(replace(panel, values=values), around, effort, 1)
