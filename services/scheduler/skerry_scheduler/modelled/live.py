"""The modelled assets' step in each plan, which is also GAIA's hourly step.

They are planned first, beside pools of the sites that share limits with them. Their power then
goes to the fast solver as load. A pool promises more than its members can keep, so if the fast
solver then misses a section, they are planned once more around what it could do.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.modelled.times import Horizon
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT, slots_between, stamp
from skerry_runtime.events import FlexibilityRequest, FlexibilityRequests, ModelledPlan, Schedule
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_runtime.service import Context
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.modelled.memory import Memory
from skerry_scheduler.modelled.neighbours import NEIGHBOUR
from skerry_scheduler.modelled.planning import plan
from skerry_scheduler.modelled.posing import Posing
from skerry_scheduler.modelled.task import Answer, AssetPlan
from skerry_scheduler.reserve_holds import with_room_for
from skerry_scheduler.solver import Problem, solve

_TIME_LIMIT_SECONDS = 20
# The rounded plan is seldom bettered, and a closer bound would take most of the time limit.
_GAP = 0.03
_MOST_SHORTFALLS = 20


@dataclass(frozen=True)
class Planned:
    # For the fast solver.
    problem: Problem
    plans: list[ModelledPlan]
    shortfalls: list[str]

    def added_to(self, schedule: Schedule) -> Schedule:
        shortfalls = schedule.shortfalls + self.shortfalls[:_MOST_SHORTFALLS]
        return replace(schedule, modelled=self.plans, shortfalls=shortfalls)


def _calls(requests: FlexibilityRequests | None) -> list[FlexibilityRequest]:
    return [one for one in requests.requests if one.reason == "reserve"] if requests else []


class ModelledPlanner:
    def __init__(self, context: Context) -> None:
        self._context, self._store, self.memory = context, context.store, Memory(context)

    def on_requests(self, event: FlexibilityRequests) -> bool:
        """True if the TSO's calls on a community with modelled assets have changed."""
        fleet = self._context.find_fleet(event.community)
        if fleet is None or not fleet.modelled:
            return False
        before = _calls(self._store.get(FlexibilityRequests, event.community))
        left = [one for one in before if one.start + SLOT > event.issued_at]
        return self._context.keep_latest(event) and _calls(event) != left

    def pose(self, inputs: Inputs, problem: Problem, measured: Snapshot) -> Posing:
        fleet = inputs.fleet
        forecast = {fleet.site_ids[index] for index in inputs.outlook.sites}
        answering = {key: one for key, one in measured.modelled.items() if key[0] in forecast}
        calls = _calls(self._store.get(FlexibilityRequests, fleet.community))
        return Posing(inputs, problem, self.memory.states(fleet, answering, inputs.now), calls)

    def plan(self, posing: Posing, held_kw: Mapping[Direction, Floats]) -> Planned:
        """`held_kw` is by the fleet's sites."""
        fleet, outlook, sign = posing.inputs.fleet, posing.inputs.outlook, posing.called_sign()
        horizon = Horizon(outlook.start, outlook.slots, fleet.zone)
        # What is called is being given, and is not held a second time.
        held = {way: kw[posing.fleet_rows] * (sign != way.sign) for way, kw in held_kw.items()}
        remarks = [
            f"{site}/{asset}: is not planned, since it is silent or its site has no forecast"
            for site, asset in fleet.modelled
            if (site, asset) not in posing.states
        ]
        if not posing.rows:
            return Planned(posing.problem, [], remarks)
        task = posing.task(horizon, held)
        answer = plan(task, _TIME_LIMIT_SECONDS, _GAP, with_room=True)
        if not answer.is_planned:
            remarks.append("modelled assets: no plan was found in time, so the last one stands")
            plans = self._last_plans(posing)
            return Planned(_as_load(posing, plans, held), plans, remarks)
        if posing.problem.sections and len(task.sites) > len(posing.rows):
            # A position has no say in whether a section can be kept, and takes most of the time.
            problem = replace(_as_load(posing, _plans(posing, answer), held), position=None)
            trial = solve(problem, time_limit_seconds=_TIME_LIMIT_SECONDS)
            if any(one.kind == "section" for one in trial.shortfalls):
                task = posing.task(horizon, held, trial.draw_kw)
                again = plan(task, _TIME_LIMIT_SECONDS, _GAP, with_room=True)
                answer = again if again.is_planned else answer
        remembered = {key: one.remembered for key, one in _assets(posing, answer).items()}
        self.memory.keep(fleet, outlook.start, posing.states, remembered)
        # The fast solver reports on its own storages, and on the grid's limits.
        remarks += [
            f"{one.owner}: {one.cause} "
            f"({one.energy_kwh:.2f} kWh from {stamp(outlook.start + SLOT * one.first_slot)})"
            for one in answer.shortfalls
            if NEIGHBOUR not in one.owner and not one.is_of_grid
        ]
        plans = _plans(posing, answer)
        return Planned(_as_load(posing, plans, held), plans, remarks)

    def _last_plans(self, posing: Posing) -> list[ModelledPlan]:
        outlook = posing.inputs.outlook
        if (last := self._store.get(Schedule, posing.inputs.fleet.community)) is None:
            return []
        first = slots_between(last.start, outlook.start)
        return [
            ModelledPlan(*one[:2], *(window(row, first, outlook.slots) for row in one[2:]))
            for one in last.modelled
            if one[:2] in posing.states
        ]


def _assets(posing: Posing, answer: Answer) -> dict[tuple[str, str], AssetPlan]:
    names = posing.names
    return {
        (names[row], asset): one
        for row, site in zip(posing.rows, answer.sites, strict=False)
        for asset, one in site.assets.items()
        if NEIGHBOUR not in asset
    }


def _plans(posing: Posing, answer: Answer) -> list[ModelledPlan]:
    plans = []
    for key, one in _assets(posing, answer).items():
        called_kw = one.called_kw if key in posing.inputs.fleet.electric else {}
        low_kw, high_kw = (one.power_kw + called_kw.get(way, 0) for way in Direction)
        level_kwh = one.power_kw * np.nan if one.level_kwh is None else one.level_kwh
        plans.append(ModelledPlan(*key, one.power_kw, low_kw, high_kw, level_kwh))
    return plans


def _as_load(
    posing: Posing, plans: list[ModelledPlan], held_kw: Mapping[Direction, Floats]
) -> Problem:
    problem, place = posing.problem, {name: row for row, name in enumerate(posing.names)}
    load_kw = problem.sites.load_kw.copy()
    for one in plans:
        if one[:2] in posing.inputs.fleet.electric:
            load_kw[place[one.site]] += np.nan_to_num(one.power_kw)
    problem = replace(problem, sites=replace(problem.sites, load_kw=load_kw))
    if problem.position is not None:
        free_kw = np.where(posing.called_sign() == 0, problem.position.draw_kw, np.nan)
        problem = replace(problem, position=replace(problem.position, draw_kw=free_kw))
    if not held_kw:
        return problem
    rooms_kw = np.zeros((2, *load_kw.shape))
    rooms_kw[:, posing.rows] = [held_kw[way] for way in Direction]
    return with_room_for(problem, *rooms_kw)
