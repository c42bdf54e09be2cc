"""Plans one site, or a whole fleet under its shared limits, with OR-Tools."""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.general.program import Program, Solution
from skerry_scheduler.solver.general.site_model import SiteModel
from skerry_scheduler.solver.kernel.layout import NO_LOCKS, Dispatch, Fleet, Locks
from skerry_scheduler.solver.shared_limits import SharedLimits


class Goal(NamedTuple):
    deadline: float  # on the monotonic clock
    gap: float  # in the kernels' unit of cost
    with_binaries: bool = True


def plan_site(
    fleet: Fleet,
    site: int,
    surcharge: Floats,
    locks: Locks,
    goal: Goal,
    out: Dispatch,
    values: Floats,
) -> float | None:
    """Returns a lower bound, surcharge included, or None if there was no time for a plan."""
    program = Program()
    model = SiteModel(program, fleet, site, surcharge, locks)
    solution = _solve(program, [model], goal)
    if solution is None:
        return None
    model.write(solution, out, values)
    return solution.bound


def plan_fleet(
    fleet: Fleet, limits: SharedLimits, goal: Goal, out: Dispatch, values: Floats
) -> tuple[float, Floats] | None:
    """Returns a lower bound and the limits' prices, or None if there was no time for a plan."""
    program = Program()
    nothing = np.zeros(len(fleet.buy))
    models = [SiteModel(program, fleet, site, nothing, NO_LOCKS) for site in range(len(out.cost))]
    rows = [_add_limit(program, limits, index, models) for index in range(len(limits.sites))]
    solution = _solve(program, models, goal)
    if solution is None:
        return None
    for model in models:
        model.write(solution, out, values)
    prices = np.zeros(limits.low_kw.shape)
    if rows and len(solution.duals):
        prices = -solution.duals[np.array(rows)] / fleet.hours
    return solution.bound, prices


def _add_limit(program: Program, limits: SharedLimits, index: int, models: list[SiteModel]) -> Ints:
    low, high = limits.low_kw[index], limits.high_kw[index]
    price = limits.hours * limits.miss_price[index]
    over, under = (program.variables(len(low), 0.0, np.inf, price) for _ in range(2))
    draws = (term for site in limits.sites[index] for term in models[site].draw)
    return program.rows(low, high, (over, -1.0), (under, 1.0), *draws)


def _solve(program: Program, models: list[SiteModel], goal: Goal) -> Solution | None:
    """Most sites need no binaries, so they are added only where a solution needs them."""
    best = None
    while goal.with_binaries or program.is_linear:
        if (solution := program.solve(goal.deadline, goal.gap)) is None:
            break
        bound = max(solution.bound, best.bound if best else -np.inf)
        if not program.is_linear:
            solution = program.solve_with_choices_of(solution, goal.deadline) or solution
        best = Solution(solution.values, solution.duals, bound)
        if sum(model.tighten(solution) for model in models) == 0:
            break
    return best
