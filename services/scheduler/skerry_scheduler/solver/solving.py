"""Chooses the path for a problem, and turns what it finds into a `Plan`."""

import time
from functools import cache
from typing import Literal

import numpy as np

from skerry_domain.errors import BadInputError
from skerry_scheduler.solver.checking import checked_fleet
from skerry_scheduler.solver.coupling.coordination import Coordination
from skerry_scheduler.solver.parts import improve_in_parts
from skerry_scheduler.solver.problem import Plan, Problem, SectionLimit, Sites, Storages
from skerry_scheduler.solver.shared_limits import checked_limits
from skerry_scheduler.solver.shortfalls import shared_shortfalls, site_shortfalls
from skerry_scheduler.solver.site_by_site import SitePlanner
from skerry_scheduler.solver.stages import plan_alone, solve_as_one_program

Method = Literal["auto", "or-tools"]

DEFAULT_TIME_LIMIT_SECONDS = 120.0
DEFAULT_RELATIVE_GAP = 5e-4
_KWH_PER_MWH = 1000


def solve(
    problem: Problem,
    *,
    time_limit_seconds: float = DEFAULT_TIME_LIMIT_SECONDS,
    marginal_values: bool = False,
    method: Method = "auto",
    relative_gap: float = DEFAULT_RELATIVE_GAP,
) -> Plan:
    """The best plan found in the time, with what it misses and a bound on how good a plan can be.

    The search ends once the cost is within `relative_gap` of the bound. However short the time
    limit, every site gets a plan that keeps its own limits. Compiling the kernels is not counted.
    Raises `BadInputError` only for faults in what all sites share.
    """
    if method not in ("auto", "or-tools"):
        raise BadInputError(f"method is {method!r}; expected auto or or-tools")
    if not (time_limit_seconds >= 0 and relative_gap >= 0):
        raise BadInputError("the time limit and the relative gap must be 0 or more")
    _load_kernels()
    deadline = time.monotonic() + time_limit_seconds
    fleet, bad_sites = checked_fleet(problem)
    limits = checked_limits(problem, fleet)
    planner = SitePlanner(fleet, deadline)
    best = plan_alone(planner, limits, marginal_values, relative_gap)
    if method == "auto":
        improve_in_parts(planner, best)
    else:
        # The plan to fall back on must keep the limits too.
        if limits.missed_by(best.dispatch).any():
            Coordination(planner, best).run()
        if solve_as_one_program(
            fleet, best, deadline, with_binaries=True, head_start=best.allowance
        ):
            best.steps = ["or-tools"]

    dispatch = best.dispatch
    if bad_sites:
        idle = np.setdiff1d(np.arange(len(fleet.initial_kwh)), fleet.storages)
        dispatch.energy_kwh[idle] = fleet.initial_kwh[idle, None]
    return Plan(
        power_kw=dispatch.power_kw,
        energy_kwh=dispatch.energy_kwh,
        curtailed_kw=dispatch.curtailed_kw,
        draw_kw=dispatch.draw_kw,
        cost=float(best.score.cost / _KWH_PER_MWH),
        lower_bound=float(best.least_cost / _KWH_PER_MWH),
        shortfalls=(
            *bad_sites,
            *site_shortfalls(fleet, dispatch),
            *shared_shortfalls(limits, dispatch),
        ),
        method=" + ".join(best.steps),
        energy_value_per_mwh=best.values if marginal_values else None,
        surcharge_per_mwh=(
            limits.surcharges(best.prices, len(dispatch.cost)) if marginal_values else None
        ),
        hit_time_limit=not best.is_good_enough
        and (best.hit_time_limit or time.monotonic() > deadline),
    )


@cache
def _load_kernels() -> None:
    """Compiles the kernels or reads them from the cache, by solving a tiny coupled problem."""
    one, table = np.ones(1), np.ones((1, 1))
    only = np.zeros(1, np.int64)
    sites = Sites(table, table, one > 0, table, table)
    storages = Storages(only, table, table, 0 * table, table, 0 * table, *[one] * 3, *[0 * one] * 3)
    problem = Problem(1.0, one, one, sites, storages, (SectionLimit("all", only, 0 * one, one),))
    fleet = checked_fleet(problem)[0]
    planner = SitePlanner(fleet, np.inf)
    Coordination(planner, plan_alone(planner, checked_limits(problem, fleet), False, 0.0)).run()
