"""The ways of improving a plan, cheapest first, so that one is there whenever time runs out."""

import time

import numpy as np

from skerry_domain.arrays import Floats
from skerry_scheduler.solver.coupling.coordination import MOST_ROUNDS, Coordination
from skerry_scheduler.solver.deadlines import after_share
from skerry_scheduler.solver.incumbent import Incumbent
from skerry_scheduler.solver.kernel.layout import Fleet, empty_dispatch
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.shared_limits import SharedLimits
from skerry_scheduler.solver.site_by_site import SitePlanner
from skerry_scheduler.solver.weak_bound import paid_by, weak_bounds

# In site-slots. Beyond these sizes one program for all sites takes many seconds, and with binaries
# it seldom finds a better plan.
_LARGEST_LINEAR, _LARGEST_WITH_BINARIES = 4000, 500
# Where one program is an option, it is faster than more rounds than these.
_ROUNDS_WHEN_SMALL = 200
# With more prices than these to find, as under a position, it is faster than any search for them.
_MOST_PRICES_WHEN_SMALL = 48


def plan_alone(
    planner: SitePlanner, limits: SharedLimits, with_values: bool, relative_gap: float
) -> Incumbent:
    """Every site's plan as if there were no shared limits."""
    fleet, alone = planner.fleet, empty_dispatch(planner.fleet)
    values: Floats = np.zeros(alone.power_kw.shape if with_values else (0, 0))
    planner.answer_alone(alone, values)
    if not planner.is_exact:
        sites, nothing = np.flatnonzero(planner.has_several), np.zeros((1, 1))
        bounds = weak_bounds(fleet, sites, nothing)
        alone.doubt[sites] = paid_by(fleet, sites, nothing, alone) - bounds
    return Incumbent(limits, alone, values, relative_gap)


def improve(planner: SitePlanner, best: Incumbent) -> None:
    """From the sites' own plans to one within the allowed gap, or as near as time lets it get."""
    fleet, deadline = planner.fleet, planner.deadline
    is_small = fleet.load_kw.size <= _LARGEST_LINEAR
    missed_slots = best.limits.count_misses(best.dispatch)
    if is_small and missed_slots > _MOST_PRICES_WHEN_SMALL:
        solve_as_one_program(fleet, best, after_share(deadline, 0.5), with_binaries=False)
        if best.is_good_enough and "or-tools" in best.steps:
            return
    is_coupled, is_finished = missed_slots > 0, False
    if is_coupled:
        rounds = _ROUNDS_WHEN_SMALL if is_small else MOST_ROUNDS
        is_finished = Coordination(planner, best, rounds).run() and planner.is_exact
    if not planner.is_exact and not (is_coupled and is_small) and time.monotonic() < deadline:
        from skerry_scheduler.solver.general.exact_sites import ExactPlanner

        planner = ExactPlanner(fleet, deadline, best.relative_gap)
        best.note("or-tools sites")
        if not is_coupled:
            exact = plan_alone(planner, best.limits, len(best.values) > 0, best.relative_gap)
            is_coupled = bool(best.limits.missed_by(exact.dispatch).any())
            best.offer_bound(exact.bound)
            if best.offer(exact.dispatch, exact.prices, 0.0 if is_coupled else np.inf):
                best.values = exact.values
        if is_coupled and not is_small and not best.is_good_enough:
            Coordination(planner, best).run()
    if is_coupled and is_small and not best.is_good_enough:
        with_binaries = fleet.load_kw.size <= _LARGEST_WITH_BINARIES
        if with_binaries or not is_finished:
            solve_as_one_program(fleet, best, deadline, with_binaries)


def solve_as_one_program(
    fleet: Fleet, best: Incumbent, deadline: float, with_binaries: bool, head_start: float = 0.0
) -> bool:
    """All sites and limits in one OR-Tools program. Says whether its plan was taken."""
    from skerry_scheduler.solver.general.planning import Goal, plan_fleet

    if len(fleet.load_kw) == 0 or time.monotonic() >= deadline:
        return False
    candidate, values = empty_dispatch(fleet), best.values.copy()
    goal = Goal(deadline, best.allowance / 2, with_binaries)
    if (result := plan_fleet(fleet, best.limits, goal, candidate, values)) is None:
        return False
    bound, prices = result
    replay(fleet, np.arange(len(candidate.cost)), candidate)
    best.note("or-tools")
    best.offer_bound(bound)
    if is_taken := best.offer(candidate, prices, head_start):
        best.values = values
    return is_taken
