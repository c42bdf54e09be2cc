"""Fleets too large for the reference MILP: their plans are replayed, and their bounds compared."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from solver.problems import INF, fleet, limited
from solver.reference import optimum, played

from skerry_scheduler.solver import solve


def assert_keeps_limits_and_is_near_its_bound(problem):
    plan = solve(problem)
    assert played(problem, plan)[:-1] == approx([0] * 4, abs=1e-3)
    assert plan.shortfalls == ()
    assert not plan.hit_time_limit
    assert plan.lower_bound <= plan.cost <= plan.lower_bound + 1e-3 * abs(plan.cost)
    return plan


def copies(problem, count):
    def repeated(part):
        return {name: np.repeat(value, count, axis=0) for name, value in vars(part).items()}

    storages = replace(problem.storages, **repeated(problem.storages) | {"site": np.arange(count)})
    return replace(
        problem, sites=replace(problem.sites, **repeated(problem.sites)), storages=storages
    )


@pytest.mark.parametrize("negative", [False, True])
def test_a_binding_limit_on_many_homes(negative):
    problem = fleet(200, negative=negative)
    plan = assert_keeps_limits_and_is_near_its_bound(limited(problem, -260, 260))
    assert plan.lower_bound > solve(problem).cost + 1


def test_equal_homes_under_a_limit_cost_what_one_does_under_its_share():
    home = fleet(1, slots=48)
    best = 2500 * optimum(limited(home, -1, 0.9)).cost
    plan = assert_keeps_limits_and_is_near_its_bound(limited(copies(home, 2500), -2500, 2250))
    assert plan.lower_bound - 1e-4 <= best <= plan.cost + 1e-4


@pytest.mark.parametrize("transformer_kw", [INF, 21, 9.5])
def test_feeders_under_one_transformer(transformer_kw):
    problem = limited(fleet(10, slots=28), high=transformer_kw, name="transformer")
    for homes in ([0, 3, 6], [7, 4, 1], [2, 5], [5, 8]):
        problem = limited(problem, high=0.9 * len(homes), sites=homes)
    plan = assert_keeps_limits_and_is_near_its_bound(problem)
    assert plan.cost == approx(optimum(problem).cost, rel=1e-3)


def test_a_limit_that_only_the_feeders_own_plans_would_miss():
    problem = fleet(4, slots=40)
    alone_kw = solve(problem).draw_kw.sum(axis=0)
    for homes in ([0, 1], [2, 3]):
        problem = limited(problem, high=1.8, sites=homes)
    problem = limited(problem, high=np.maximum(alone_kw, 3), name="transformer")
    plan = assert_keeps_limits_and_is_near_its_bound(problem)
    assert plan.cost == approx(optimum(problem).cost, rel=1e-3)


def test_homes_with_heaters_under_a_limit():
    plan = assert_keeps_limits_and_is_near_its_bound(limited(fleet(60, heaters=6), -80, 80))
    assert plan.method == "kernel + column generation + or-tools sites"


@pytest.mark.parametrize("method", ["auto", "or-tools"])
def test_without_any_time_every_site_still_gets_a_plan_and_the_bound_is_true(method):
    problem = limited(fleet(3, slots=32, heaters=2), high=2.7)
    plan = solve(problem, time_limit_seconds=0, method=method)
    achieved = played(problem, plan)
    assert (achieved.device, achieved.connection, achieved.target) == approx((0, 0, 0), abs=1e-6)
    assert plan.power_kw.any(axis=1).all()
    assert plan.hit_time_limit
    assert [shortfall.kind for shortfall in plan.shortfalls] == ["section"]
    assert plan.lower_bound <= optimum(problem).cost


def test_a_search_that_is_cut_short_puts_the_limit_before_the_cost(monkeypatch):
    monkeypatch.setattr("skerry_scheduler.solver.stages.MOST_ROUNDS", 2)
    problem = limited(fleet(100), -130, 130)
    plan = solve(problem)
    assert played(problem, plan).section == approx(0, abs=1e-3)
    monkeypatch.undo()
    assert plan.lower_bound < solve(problem).cost < plan.cost


@pytest.mark.slow
@pytest.mark.parametrize("negative", [False, True])
def test_ten_thousand_homes(negative):
    assert_keeps_limits_and_is_near_its_bound(
        limited(fleet(10_000, negative=negative), -13e3, 13e3)
    )
