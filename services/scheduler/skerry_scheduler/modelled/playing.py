"""Runs sites through their physics, with no programme: left alone, or called for reserve."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.modelled.asset import Modelled, State
from skerry_domain.modelled.networks import Running, run_together
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.modelled.task import Answer, AssetPlan, Shortfall, SitePlan, SiteTask, Task

_NO_POWER_KW = 1e-3


def _assets(site: SiteTask) -> list[Modelled]:
    return [one for one in site.assets if isinstance(one, Modelled)]


def _first_levels(site: SiteTask) -> dict[str, float]:
    given = {one.id: site.states.get(one.id, State()).level_kwh for one in site.assets}
    return {
        one.id: one.first_kwh if (level := given[one.id]) is None else level
        for one in _assets(site)
        if one.first_kwh is not None
    }


def _play(
    task: Task,
    site: SiteTask,
    slots: range,
    commands: Mapping[str, Floats],
    levels: dict[str, float],
) -> Iterator[tuple[Running, dict[str, float]]]:
    assets = _assets(site)
    for slot in slots:
        at, now = task.horizon.one(slot), {name: float(one[slot]) for name, one in commands.items()}
        running = run_together(assets, site.networks, now, levels, at, SLOT_HOURS)
        levels = {
            one.id: one.level_after(levels[one.id], running.power_kw[one.id], at, SLOT_HOURS)
            for one in assets
            if one.id in levels
        }
        yield running, levels


def left_alone(task: Task) -> Answer:
    """Thermostats, cars that charge at once, loads as they are, and batteries at rest."""
    plans, cost = [], 0.0
    shortfalls: list[Shortfall] = []
    for site in task.sites:
        steps = list(_play(task, site, range(task.horizon.slots), {}, _first_levels(site)))
        assets = {}
        for one in _assets(site):
            power_kw = np.array([running.power_kw[one.id] for running, _ in steps])
            flows = [one.flows_kw(value) for value in power_kw.tolist()]
            assets[one.id] = AssetPlan(
                power_kw,
                {name: np.array([flow[name] for flow in flows]) for name in flows[0]},
                None if one.first_kwh is None else np.array([level[one.id] for _, level in steps]),
            )
            cost += one.cost_of_start * np.count_nonzero(np.diff((power_kw != 0) * 1) > 0)
        draw_kw = site.load_kw + [sum(running.electric_kw.values()) for running, _ in steps]
        price = np.where(draw_kw > 0, task.buy_price_per_mwh, task.sell_price_per_mwh)
        cost += float(draw_kw @ price) * SLOT_HOURS / 1000
        cost += sum(running.cost_per_hour for running, _ in steps) * SLOT_HOURS
        for name in steps[0][0].unmet_kw:
            unmet_kw = np.array([running.unmet_kw[name] for running, _ in steps])
            shortfalls += _beyond(site.id, f"lacks {name}", unmet_kw)
        plans.append(SitePlan(draw_kw, assets, retained_kw=[0] * len(task.auctions)))
    for limit in task.all_limits:
        total_kw = np.sum([plans[row].draw_kw for row in limit.sites], axis=0)
        shortfalls += _beyond(limit.name, "draws more than it may", total_kw - limit.max_draw_kw)
        shortfalls += _beyond(limit.name, "draws less than it may", limit.min_draw_kw - total_kw)
    return Answer(plans, float(cost), None, shortfalls, hit_time_limit=True, is_planned=False)


def _beyond(owner: str, cause: str, excess_kw: Floats) -> list[Shortfall]:
    if not (is_over := excess_kw > _NO_POWER_KW).any():
        return []
    energy_kwh = float(excess_kw[is_over].sum() * SLOT_HOURS)
    return [Shortfall(owner, cause, int(is_over.argmax()), energy_kwh)]


class Trial(NamedTuple):
    """The worst that happened in any slot of any call."""

    calls: int
    least_delivered_kw: float
    most_unmet_kw: float


def try_calls(task: Task, answer: Answer, auction: int) -> Trial:
    """Calls for all that is retained, once from each of the auction's slots, for the endurance."""
    way, is_open = task.auctions[auction].direction, task.auctions[auction].slots
    delivered_kw, unmet_kw = [], 0.0
    for first in np.flatnonzero(is_open).tolist():
        end = first + int(np.argmin(np.append(is_open[first : first + task.endurance_slots], 0)))
        total_kw = np.zeros(end - first)
        for site, planned in zip(task.sites, answer.sites, strict=True):
            steps = _called(task, site, planned, way, range(first, end))
            draw_kw = site.load_kw[first:end] + [sum(one.electric_kw.values()) for one in steps]
            total_kw += way.sign * (draw_kw - planned.draw_kw[first:end])
            unmet_kw = max(unmet_kw, 0, *(abs(v) for one in steps for v in one.unmet_kw.values()))
        delivered_kw.append(float(total_kw.min()))
    return Trial(len(delivered_kw), min(delivered_kw, default=0), unmet_kw)


def _called(
    task: Task, site: SiteTask, planned: SitePlan, way: Direction, slots: range
) -> list[Running]:
    levels, commands = _first_levels(site), {}
    for name, one in planned.assets.items():
        commands[name] = one.power_kw + one.called_kw.get(way, 0)
        if slots.start and one.level_kwh is not None:
            levels[name] = float(one.level_kwh[slots.start - 1])
    return [running for running, _ in _play(task, site, slots, commands, levels)]
