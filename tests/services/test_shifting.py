from itertools import product
from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.fleet import Fleet
from skerry_runtime.events import FlexibilityRequest
from skerry_vess.shifting import ease_off_last
from support.plants import at, portfolio

FLEET = Fleet(portfolio(*({"box": box} for box in "xxyyzz")))
DRAWS = st.lists(st.integers(-5, 5), min_size=6, max_size=6).map(lambda kw: np.array(kw, float))


def eased(sign, bound_kw, last_kw, wanted_kw, reason="dso"):
    open_kw = np.full(6, -sign * (np.inf if reason == "dso" else 99 / 6))
    low_kw, high_kw = (open_kw, wanted_kw.copy())[::sign]
    bounds_kw = (None if reason == "dso" else -sign * 99, bound_kw)[::sign]
    split = SimpleNamespace(low_kw=low_kw, high_kw=high_kw)
    ease_off_last(split, FLEET, FlexibilityRequest(reason, "feeder", at(0), *bounds_kw), last_kw)
    return high_kw if sign > 0 else low_kw


@given(
    st.sampled_from([1, -1]),
    DRAWS,
    DRAWS,
    st.integers(0, 6),
    st.sampled_from(["dso", "section_limit"]),
)
def test_a_kept_bound_holds_whichever_boxes_have_their_new_setpoints(
    sign, last_kw, shares, room, reason
):
    bound_kw = last_kw.sum() + sign * room
    wanted_kw = shares + (bound_kw - shares.sum()) / 6
    issued_kw = eased(sign, bound_kw, last_kw, wanted_kw, reason)
    for has_heard in product([False, True], repeat=3):
        draw_kw = np.where(np.repeat(has_heard, 2), issued_kw, last_kw).sum()
        assert sign * (draw_kw - bound_kw) < 1e-9


def test_a_box_eases_off_once_the_other_has_taken_over_and_a_new_light_waits_for_nothing():
    before, after = np.array([-4, -4, 0, 0, 0, 0.0]), np.array([0, 0, -4, -4, 0, 0.0])
    both = eased(1, -7.91, before, after)
    assert np.allclose(both, [-4, -4, -4, -4, 0, 0])
    assert np.allclose(eased(1, -7.91, both, after), after)
    assert np.allclose(eased(1, -7.91, before / 2, after), after)
