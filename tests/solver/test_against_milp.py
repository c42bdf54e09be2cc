"""Random problems, compared with a MILP that shares no code with the solver."""

import pytest
from pytest import approx
from solver.problems import fleet, limited, odd_problem
from solver.reference import optimum, played

from skerry_scheduler.solver import solve

KINDS = {
    "one storage": ({}, "auto", 120),
    "several storages": ({"most_storages": 3}, "auto", 25),
    "shared limits": ({"sites": 3, "shared": True}, "auto", 50),
    "shared limits and several storages": (
        {"sites": 3, "shared": True, "most_storages": 2},
        "auto",
        12,
    ),
    "one program": ({"sites": 2, "shared": True, "most_storages": 2}, "or-tools", 12),
}


def compare(problem, method="auto", relative_gap=1e-6):
    plan = solve(problem, method=method, relative_gap=relative_gap)
    achieved, best = played(problem, plan), optimum(problem)
    assert achieved[:-1] == approx(best[:-1], abs=1e-3)
    assert achieved.cost == approx(best.cost, rel=relative_gap, abs=3e-4)
    assert plan.lower_bound <= best.cost + 3e-4
    assert plan.lower_bound == approx(plan.cost, rel=relative_gap, abs=1e-3)
    stated = {shortfall.kind for shortfall in plan.shortfalls}
    assert ("section" in stated) == (best.section > 1e-4)
    assert ("connection" in stated) == (best.connection > 1e-4)
    assert ("min_energy" in stated) == (best.target > 1e-4)
    return plan


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind, (*_, count) in KINDS.items() for seed in range(count)]
)
def test_the_plan_is_the_best_there_is(kind, seed):
    features, method, _ = KINDS[kind]
    plan = compare(odd_problem(seed, **features), method)
    if kind == "one storage":
        assert plan.method == "kernel"
    if method == "or-tools":
        assert plan.method == "or-tools"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1000, 2000))
def test_the_kernel_is_exact_on_many_more_problems(seed):
    compare(odd_problem(seed))


@pytest.mark.parametrize("slots", [92, 96, 100])
@pytest.mark.parametrize("negative", [False, True])
def test_a_whole_day_of_any_length(slots, negative):
    assert compare(fleet(1, slots, slots, negative)).power_kw.shape == (1, slots)


@pytest.mark.parametrize("seed", range(3))
def test_column_generation_alone_finds_the_best_plan(seed):
    plan = compare(limited(fleet(3, seed, slots=40), -1, 1.8), relative_gap=1e-6)
    assert plan.method == "kernel + column generation"
