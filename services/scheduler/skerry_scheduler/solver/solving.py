"""Chooses the path for a problem, and turns what it finds into a `Plan`."""

import time
from typing import Literal

import numpy as np

from skerry_domain.errors import BadInputError
from skerry_scheduler.solver.checking import checked_fleet
from skerry_scheduler.solver.incumbent import Incumbent
from skerry_scheduler.solver.kernel.layout import NO_VALUES, empty_dispatch
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.problem import Plan, Problem
from skerry_scheduler.solver.shared_limits import checked_limits
from skerry_scheduler.solver.shortfalls import shared_shortfalls, site_shortfalls
from skerry_scheduler.solver.site_by_site import SitePlanner, load_kernels

Method = Literal["auto", "or-tools"]

DEFAULT_TIME_LIMIT_SECONDS = 120.0
DEFAULT_RELATIVE_GAP = 5e-4
# In site-slots: the largest fleet for which one mixed-integer program may close a remaining gap.
_LARGEST_FOR_MILP = 4000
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
    fleet, bad_sites = checked_fleet(problem)
    limits = checked_limits(problem, fleet)
    alone = empty_dispatch(fleet)
    load_kernels(fleet, alone)
    deadline = time.monotonic() + time_limit_seconds

    # Under or-tools this is only the plan to fall back on, so it gets no time for general sites.
    planner = SitePlanner(fleet, deadline if method == "auto" else -np.inf)
    values = np.zeros(alone.power_kw.shape) if marginal_values else NO_VALUES
    planner.answer_alone(alone, values)
    best = Incumbent(limits, alone, values, relative_gap)
    steps = ["kernel", "or-tools sites"] if planner.has_general else ["kernel"]
    if method == "or-tools":
        steps = ["or-tools"] if _solve_whole(planner, best, deadline, prefer=True) else ["kernel"]
    elif limits.sites and limits.misses(limits.totals(alone.draw_kw)).any():
        from skerry_scheduler.solver.coupling.coordination import Coordination

        Coordination(planner, best).run()
        steps.append("column generation")
        is_small = fleet.load_kw.size <= _LARGEST_FOR_MILP
        if is_small and not best.is_good_enough and _solve_whole(planner, best, deadline):
            steps.append("or-tools")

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
        lower_bound=float((best.score.cost - best.gap) / _KWH_PER_MWH),
        shortfalls=(
            *bad_sites,
            *site_shortfalls(fleet, dispatch),
            *shared_shortfalls(problem, limits, dispatch),
        ),
        method=" + ".join(steps),
        energy_value_per_mwh=best.values if marginal_values else None,
        surcharge_per_mwh=(
            limits.surcharges(best.prices, len(dispatch.cost)) if marginal_values else None
        ),
        hit_time_limit=not best.is_good_enough
        and (best.hit_time_limit or time.monotonic() > deadline),
    )


def _solve_whole(
    planner: SitePlanner, best: Incumbent, deadline: float, prefer: bool = False
) -> bool:
    """All sites in one program. With `prefer`, its plan replaces one that is as good."""
    from skerry_scheduler.solver.general.planning import Goal, plan_fleet

    fleet = planner.fleet
    if len(fleet.load_kw) == 0:
        return False
    candidate, values = empty_dispatch(fleet), best.values.copy()
    result = plan_fleet(fleet, best.limits, Goal(deadline, best.allowance / 2), candidate, values)
    if result is None:
        best.hit_time_limit = True
        return False
    bound, prices = result
    replay(fleet, np.arange(len(candidate.cost)), candidate)
    best.offer(candidate, best.allowance if prefer else 0.0)
    if best.dispatch is candidate:
        best.values, best.prices = values, prices
    best.offer_bound(bound)
    return True
