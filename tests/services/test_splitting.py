import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.fleet import Fleet
from skerry_domain.site_control import choose_power_kw
from skerry_runtime.events import FlexibilityRequest
from skerry_vess.splitting import Situation, Split
from support.plants import at, battery, portfolio


def situation(rest_kw, possible_kw, value_per_mwh):
    resting, none = np.zeros(len(value_per_mwh)), np.zeros(len(rest_kw))
    return Situation(
        np.array(rest_kw, float),
        none,
        none - np.inf,
        (resting, resting),
        possible_kw,
        np.array(value_per_mwh, float),
    )


def boxes_draw_kw(fleet, expected, split):
    envelope, site = (split.low_kw, split.high_kw), fleet.storage_site
    power_kw = choose_power_kw(
        expected.rest_kw, envelope, expected.band_kw, expected.possible_kw, site, fleet.storage_rank
    )
    return expected.rest_kw + fleet.sum_by_site(power_kw)


@given(st.integers(0, 10**6), st.floats(-60, 60))
def test_boxes_that_keep_their_envelopes_give_the_request_or_all_they_can(seed, target_kw):
    random = np.random.default_rng(seed)
    sites = [
        {
            "max_import_kw": 6,
            "max_export_kw": 4,
            "assets": [battery(id=str(n)) for n in range(count)],
        }
        for count in random.integers(0, 3, 6)
    ]
    fleet = Fleet(portfolio(*sites))
    down, up, value = random.uniform(0, 5, (3, len(fleet.storage_keys)))
    expected = situation(random.uniform(-4, 6, 6), (-down, up), value * 50)
    split = Split(fleet, expected)
    split.meet([FlexibilityRequest("balance", None, at(0), target_kw, target_kw)])
    least_kw = np.maximum(expected.rest_kw - fleet.sum_by_site(down), -4).sum()
    most_kw = np.minimum(expected.rest_kw + fleet.sum_by_site(up), 6).sum()
    reachable_kw = np.clip(target_kw, least_kw, most_kw)
    assert boxes_draw_kw(fleet, expected, split).sum() == pytest.approx(reachable_kw, abs=1e-6)
    assert split.unmet_kw == pytest.approx(abs(target_kw - reachable_kw), abs=1e-6)


def test_the_rest_of_the_pool_makes_up_for_what_the_dso_displaces():
    sections = [{"id": "feeder"}, {"id": "lit"}]
    fleet = Fleet(
        portfolio({"section": "lit", "assets": [battery()]}, [battery()], sections=sections)
    )
    expected = situation([1, 1], (np.full(2, -5.0), np.full(2, 5.0)), [300, 100])
    split = Split(fleet, expected)
    split.meet(
        [
            FlexibilityRequest("balance", None, at(0), 2, 2),
            FlexibilityRequest("dso", "lit", at(0), None, -2),
        ]
    )
    assert boxes_draw_kw(fleet, expected, split) == pytest.approx([-2, 4], abs=0.02)
