import numpy as np
import pytest

from skerry_forecast.pools import pooled
from skerry_forecast.scorekeeper import Scorekeeper
from skerry_forecast.scores import Tally
from support.panels import FIRST, panel


def band(low, median, high, *shape):
    return np.multiply.outer([low, median, high], np.ones(shape))


def test_figures_match_a_hand_calculation_and_leave_out_what_is_missing():
    outcome, naive = np.array([11, 15, np.nan]), np.array([7, np.nan, 3])
    assert Tally.of(band(8, 10, 13, 3), outcome, naive).figures() == pytest.approx(
        {
            "mae": (1 + 5) / 2,
            "wape": 6 / 26,
            "pinball": ((0.1 * 3 + 0.5 * 1 + 0.1 * 2) + (0.1 * 7 + 0.5 * 5 + 0.9 * 2)) / 6,
            "coverage": 0.5,
            "naive_mae": 4,
            "naive_wape": 4 / 11,
        }
    )
    assert set(Tally().figures().values()) == {None}


def test_late_readings_are_waited_for():
    keeper, values = Scorekeeper([]), np.full(30, 12.0)
    keeper.expect(panel("load", values), "day_ahead", FIRST, band(8, 10, 13, 1, 24), adapts=True)
    keeper.score(panel("load", np.where(np.arange(30) < 20, values, np.nan)))
    assert keeper.records["day_ahead"].total.count == 0
    for _ in range(2):
        keeper.score(panel("load", values))
    total = keeper.records["day_ahead"].total
    assert (total.count, total.error) == (24, 48)


def test_after_a_change_of_portfolio_only_what_is_the_same_series_is_scored():
    before = panel("load", np.full((2, 24), 12))
    after = panel("load", np.repeat([[12], [15], [99]], 24, axis=1)).rows(np.array([2, 1]))
    pools = [
        pooled(before, {"kept": np.array([1]), "changed": np.array([0])}),
        pooled(after, {"kept": np.array([1]), "changed": np.array([0, 1])}),
    ]
    for issued, known in ((before, after), pools):
        keeper = Scorekeeper([])
        keeper.expect(issued, "day_ahead", FIRST, band(8, 10, 13, 2, 24), adapts=True)
        keeper.score(known)
        total = keeper.records["day_ahead"].total
        assert (total.count, total.error) == (24, 24 * (15 - 10))


def test_a_band_that_is_too_narrow_grows_to_hold_four_fifths():
    outcomes = panel("price", np.random.default_rng(0).normal(size=(10, 60 * 24)))
    keeper = Scorekeeper([])
    for first in range(FIRST, outcomes.end, 24):
        widened = keeper.widen(band(-0.6, 0, 0.6, 10, 24), outcomes)
        keeper.expect(outcomes, "day_ahead", first, widened, adapts=True)
        keeper.score(outcomes.between(FIRST, first + 24))
    # The standard normal's 90% quantile.
    assert widened[2, 0, 0] == pytest.approx(1.2816, abs=0.06)
    assert keeper.records["day_ahead"].total.count == 28 * 240
