"""Turns the master's weights into a plan for every site.

Only sums are kept of each column, so the sites answer its surcharge again.
"""

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.coupling.groups import Groups
from skerry_scheduler.solver.coupling.master import Mixture
from skerry_scheduler.solver.kernel.layout import (
    Dispatch,
    Fleet,
    Locks,
    rows_of,
    storages_at,
)
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.site_by_site import SitePlanner


def blend(
    planner: SitePlanner, groups: Groups, mixture: Mixture, locks: Locks, out: Dispatch
) -> None:
    """Gives each site the weighted mean of its stored energy, and the one power that gives it.

    A mean of powers would hide charging and discharging in one slot, and overfill the store.
    Without those losses a site draws a little less than the master counted on. Where that could
    do harm, it curtails the difference if it can.
    """
    is_mixed = np.bincount(mixture.groups)[mixture.groups] > 1
    sites, rows = groups.members(mixture.groups[~is_mixed])
    planner.answer(sites, rows, mixture.surcharges[~is_mixed], locks, out)
    if is_mixed.any():
        _blend_mixed(planner, groups, Mixture._make(part[is_mixed] for part in mixture), locks, out)


def _blend_mixed(
    planner: SitePlanner, groups: Groups, mixture: Mixture, locks: Locks, out: Dispatch
) -> None:
    fleet = planner.fleet
    gain, loss = fleet.charge_efficiency[:, None], fleet.discharge_efficiency[:, None]
    # Only the rows that are written take up memory.
    rate, mean_power = np.zeros(out.power_kw.shape), np.zeros(out.power_kw.shape)
    curtailed, draw = np.zeros(out.draw_kw.shape), np.zeros(out.draw_kw.shape)
    for layer in _layers(mixture):
        sites, rows = groups.members(mixture.groups[layer])
        planner.answer(sites, rows, mixture.surcharges[layer], locks, out)
        storages, places = storages_at(fleet, sites)
        weight, power = mixture.weights[layer][rows, None], out.power_kw[storages]
        stored = np.minimum(power * gain[storages], power / loss[storages])
        rate[storages] += weight[places] * stored
        mean_power[storages] += weight[places] * power
        curtailed[sites] += weight * out.curtailed_kw[sites]
        draw[sites] += weight * out.draw_kw[sites]

    mixed, of_column = np.unique(mixture.groups, return_inverse=True)
    sites, rows = groups.members(mixed)
    storages, places = storages_at(fleet, sites)
    power = np.maximum(rate[storages] / gain[storages], rate[storages] * loss[storages])
    out.power_kw[storages] = power
    saved = np.zeros((len(sites), len(fleet.buy)))
    np.add.at(saved, places, mean_power[storages] - power)
    lowest = np.full((len(mixed), len(fleet.buy)), np.inf)
    np.minimum.at(lowest, of_column, mixture.surcharges)
    room = rows_of(fleet.pv_kw, sites).clip(min=0) * fleet.curtailable[sites, None]
    to_spare = draw[sites] + rows_of(fleet.max_export_kw, sites)

    def curtail(wants_draw: Bools) -> None:
        more = np.where(wants_draw[rows], saved, np.clip(saved - to_spare, 0.0, saved))
        out.curtailed_kw[sites] = (curtailed[sites] + more).clip(0.0, room)
        replay(fleet, sites, out)

    curtail(rewards_draw(fleet, lowest))
    # A limit can hold without a price.
    limits = groups.limits
    too_low = groups.membership[mixed] @ (limits.totals(out.draw_kw) < limits.low_kw)
    if too_low.any():
        curtail(rewards_draw(fleet, lowest) | too_low)


def _layers(mixture: Mixture) -> list[Ints]:
    """Each group's heaviest column, then each group's second heaviest, and so on."""
    order = np.lexsort((-mixture.weights, mixture.groups))
    groups = mixture.groups[order]
    ranks = np.arange(len(order)) - np.searchsorted(groups, groups)
    return [order[ranks == rank] for rank in range(ranks.max() + 1)]


def deal_out(
    planner: SitePlanner, groups: Groups, mixture: Mixture, locks: Locks, out: Dispatch
) -> None:
    """Gives each column, unmixed, to its share of the group's sites. Limits hold only roughly."""
    order = np.lexsort((-mixture.weights, mixture.groups))
    # Group g covers the numbers from g to g + 1, and so do its columns' weights.
    ends = mixture.weights[order].cumsum()
    sizes = np.diff(groups.starts)
    group = np.repeat(np.arange(len(groups)), sizes)
    spots = group + (np.arange(len(group)) - groups.starts[group] + 0.25) / sizes[group]
    planner.answer(
        groups.sites, order[np.searchsorted(ends, spots)], mixture.surcharges, locks, out
    )


def rewards_draw(fleet: Fleet, surcharge: Floats) -> Bools:
    """Slots in which drawing less can cost money or break a limit."""
    return (surcharge < 0) | (np.minimum(fleet.buy, fleet.sell) < 0)


def locks_like(fleet: Fleet, guide: Dispatch, slots: Bools) -> Locks:
    """Holds every storage to the guide's direction in `slots`, and every site to its tariff."""
    direction = np.where(guide.power_kw < -1e-9, np.int8(-1), np.int8(1)) * slots
    tariff = np.where(guide.draw_kw < 0, np.int8(-1), np.int8(1)) * (fleet.sell > fleet.buy)
    return Locks(direction, tariff)
