from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from solver.problems import INF, hourly, limited, storages_at

from skerry_domain.errors import BadInputError
from skerry_scheduler.solver import Position, solve

NAN = np.nan


def three_homes(**changes):
    return hourly([100, 300], **{"load": [0, 2], "sites": 3} | changes)


@pytest.mark.parametrize("method", ["auto", "or-tools"])
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"load": [[0, 2], [0, NAN], [0, 2]]}, "load_kw is nan"),
        ({"pv": [[0], [INF], [0]]}, "pv_kw is inf"),
        ({"max_import": [[9], [-1], [9]]}, "max_import_kw is -1"),
        ({"initial_kwh": [0, NAN, 0]}, "initial_kwh is nan"),
        ({"charge_efficiency": [1, 0, 1]}, "charge_efficiency is 0"),
        ({"discharge_efficiency": [1, 95, 1]}, "discharge_efficiency is 95"),
        ({"self_discharge_per_hour": [0, 2, 0]}, "self_discharge_per_hour is 2"),
        ({"wear_per_mwh": [0, NAN, 0]}, "wear_per_mwh is nan"),
        ({"max_discharge_kw": [[2], [-2], [2]]}, "max_discharge_kw is -2"),
        ({"min_kwh": [[0], [NAN], [0]]}, "min_kwh is nan"),
        ({"usage_kw": [[0], [NAN], [0]]}, "usage_kw is nan"),
        ({"max_charge_kw": [[2], [INF], [2]], "max_kwh": [[4], [INF], [4]]}, "both unlimited"),
    ],
)
def test_a_bad_site_is_left_alone_and_the_others_are_planned(changes, cause, method):
    plan = solve(
        limited(three_homes(**changes), high=[3, INF]), method=method, marginal_values=True
    )
    [shortfall] = plan.shortfalls
    assert (shortfall.kind, shortfall.index) == ("bad_site", 1)
    assert cause in shortfall.cause
    assert not plan.power_kw[1].any()
    assert plan.power_kw.sum(axis=0) == approx([3, -3])
    assert plan.lower_bound == approx(plan.cost, rel=1e-3)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (hourly([100, NAN]), "buy_price_per_mwh is nan in slot 1"),
        (hourly([]), "at least one slot"),
        (
            replace(three_homes(), sell_price_per_mwh=np.zeros(3)),
            r"has shape \(3,\); expected \(2,\)",
        ),
        (replace(three_homes(), slot_hours=0), "slot_hours is 0"),
        (replace(three_homes(), objective="profit"), "objective is 'profit'"),
        (three_homes(pv=np.zeros((2, 2))), "pv_kw has shape"),
        (replace(three_homes(), storages=storages_at([3])), "storages.site must list"),
        (
            limited(three_homes(), low=[0, 5], high=4),
            "'feeder', slot 1: no draw lies between 5 and 4",
        ),
        (limited(three_homes(), sites=[1, 1]), "lists a site twice"),
        (replace(three_homes(), position=Position(np.zeros(2), -1)), "imbalance_price_per_mwh"),
    ],
)
def test_a_fault_in_what_all_sites_share_is_refused(problem, message):
    with pytest.raises(BadInputError, match=message):
        solve(problem)


@pytest.mark.parametrize("method", ["auto", "or-tools"])
def test_sites_without_storages_keep_a_limit_by_curtailing(method):
    problem = replace(hourly([100], sell=50, pv=3, sites=2), storages=storages_at([]))
    plan = solve(limited(problem, low=-4), method=method, marginal_values=True)
    assert plan.curtailed_kw.sum() == approx(2)
    assert plan.energy_value_per_mwh.shape == (0, 1)


@pytest.mark.parametrize("sites", [0, 2])
def test_a_limit_on_no_sites_is_stated_as_missed(sites):
    problem = limited(hourly([100], load=1, sites=sites), low=1, sites=np.zeros(0, int))
    plan = solve(problem)
    assert [(one.kind, one.energy_kwh) for one in plan.shortfalls] == [("section", 1)]
    assert plan.cost == approx(0.1 * sites)


def test_the_callers_arrays_are_left_as_they_were():
    problem = three_homes(load=[[0, 2], [0, NAN], [0, 2]], max_charge_kw=INF)
    solve(problem)
    assert np.isnan(problem.sites.load_kw[1, 1])
    assert np.isinf(problem.storages.max_charge_kw).all()
