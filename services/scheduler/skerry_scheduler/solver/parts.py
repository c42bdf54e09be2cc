"""Splits a fleet where no limit that matters ties it together, as between separate feeders.

The search for prices grows much faster than the number of limits, so parts are solved on their own.
"""

import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Ints
from skerry_scheduler.solver.deadlines import for_one_of
from skerry_scheduler.solver.incumbent import Incumbent
from skerry_scheduler.solver.kernel.layout import Fleet, empty_dispatch, rows_of, storages_at
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.shared_limits import SharedLimits
from skerry_scheduler.solver.site_by_site import SitePlanner, on_all_cores
from skerry_scheduler.solver.stages import improve, plan_alone

_BY_SITE = ("load_kw", "pv_kw", "curtailable", "max_import_kw", "max_export_kw")
_BY_STORAGE = Fleet._fields[Fleet._fields.index("storages") + 1 :]


class Part(NamedTuple):
    sites: Ints
    limits: Ints


def improve_in_parts(planner: SitePlanner, best: Incumbent) -> None:
    """Limits that span parts are left out until the parts' plans together miss them."""
    limits, site_count = best.limits, len(best.dispatch.cost)
    matters = limits.missed_by(best.dispatch)
    parts = _split(limits, matters, site_count) if matters.any() else []
    if len(parts) < 2:
        improve(planner, best)
        return
    while True:
        missed = _solve_parts(planner, best, parts)
        missed[np.concatenate([part.limits for part in parts])] = False
        if not missed.any() or time.monotonic() >= planner.deadline:
            return
        matters |= missed
        parts = _split(limits, matters, site_count)


def _split(limits: SharedLimits, matters: Bools, site_count: int) -> list[Part]:
    """Smallest first. The sites under no limit that matters make one part."""
    label = np.zeros(site_count, np.int64)
    for index in np.flatnonzero(matters).tolist():
        sites = limits.sites[index]
        label[np.isin(label, label[sites][label[sites] > 0])] = index + 1
        label[sites] = index + 1
    owners = np.full(len(limits.sites), -1)
    for index, sites in enumerate(limits.sites):
        # A limit on no sites can be missed too. Any part may carry it.
        labels = label[sites] if len(sites) else label[:1]
        if len(labels) and (labels == labels[0]).all():
            owners[index] = labels[0]
    parts = [
        Part(np.flatnonzero(label == n), np.flatnonzero(owners == n)) for n in np.unique(label)
    ]
    return sorted(parts, key=lambda part: len(part.sites))


def _solve_parts(planner: SitePlanner, best: Incumbent, parts: list[Part]) -> Bools:
    """Offers the parts' plans as one, and says which limits that misses."""
    fleet, plan = planner.fleet, empty_dispatch(planner.fleet)
    values, prices = np.zeros(best.values.shape), np.zeros(best.prices.shape)

    def solve(place: int) -> tuple[float, list[str], bool]:
        sites, limits = part = parts[place]
        storages = storages_at(fleet, sites)[0]
        deadline = for_one_of(planner.deadline, len(parts) - place)
        its_planner = SitePlanner(_fleet_of(fleet, sites, storages), deadline)
        its_limits = _limits_of(best.limits, part)
        its_best = plan_alone(its_planner, its_limits, len(values) > 0, best.relative_gap)
        improve(its_planner, its_best)
        plan.power_kw[storages] = its_best.dispatch.power_kw
        plan.curtailed_kw[sites], prices[limits] = its_best.dispatch.curtailed_kw, its_best.prices
        if len(its_best.values):
            values[storages] = its_best.values
        replay(fleet, sites, plan)
        return (
            its_best.bound,
            its_best.steps,
            its_best.hit_time_limit or time.monotonic() > deadline,
        )

    bounds, steps, were_late = zip(*on_all_cores(solve, range(len(parts))), strict=True)
    best.offer_bound(sum(bounds))
    best.note(*(step for its_steps in steps for step in its_steps))
    best.hit_time_limit = any(were_late)
    if best.offer(plan, prices):
        best.values = values
    return best.limits.missed_by(plan)


def _fleet_of(fleet: Fleet, sites: Ints, storages: Ints) -> Fleet:
    counts = fleet.first_storage[sites + 1] - fleet.first_storage[sites]
    tables: dict[str, Any] = {}
    for names, rows in ((_BY_SITE, sites), (_BY_STORAGE, storages)):
        for name in names:
            table = getattr(fleet, name)
            tables[name] = table[rows] if table.ndim == 1 else rows_of(table, rows)
    first_storage = np.append(0, counts.cumsum())
    return fleet._replace(first_storage=first_storage, storages=np.arange(len(storages)), **tables)


def _limits_of(limits: SharedLimits, part: Part) -> SharedLimits:
    return replace(
        limits,
        sites=tuple(np.searchsorted(part.sites, limits.sites[index]) for index in part.limits),
        low_kw=limits.low_kw[part.limits],
        high_kw=limits.high_kw[part.limits],
        miss_price=limits.miss_price[part.limits],
        section_count=int((part.limits < limits.section_count).sum()),
    )
