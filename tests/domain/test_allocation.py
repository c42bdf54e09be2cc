import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from skerry_domain.allocation import split_by_merit

devices = st.lists(st.tuples(st.integers(0, 500), st.integers(-5, 5)), min_size=1, max_size=12)


@given(devices, st.integers(0, 3000))
def test_a_split_costs_as_little_as_a_linear_programme(offers, amount):
    room, cost = np.array(offers, dtype=float).T
    shares = split_by_merit(amount, room, cost)
    total = min(amount, room.sum())
    best = linprog(cost, A_eq=[np.ones(len(room))], b_eq=[total], bounds=[(0, r) for r in room])
    assert shares.sum() == pytest.approx(total)
    assert shares @ cost == pytest.approx(best.fun, abs=1e-6)
    assert (shares >= 0).all() and (shares <= room).all()


def test_equal_costs_share_by_room():
    assert split_by_merit(3, np.array([2.0, 4.0]), np.zeros(2)).tolist() == [1, 2]
