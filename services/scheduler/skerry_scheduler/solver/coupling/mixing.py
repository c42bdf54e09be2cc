"""Turns the master's weights into a plan for every site.

Only sums are kept of each column, so the sites answer its surcharge again.
"""

import numpy as np

from skerry_domain.arrays import Bools, Floats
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
    fleet = planner.fleet

    def blend_group(group: int) -> None:
        sites, mix = groups.sites[group], mixture[group]
        if len(mix) == 1:
            planner.answer(sites, mix[0][0].surcharge, locks, out)
            return
        storages, places = storages_at(fleet, sites)
        gain = fleet.charge_efficiency[storages, None]
        loss = fleet.discharge_efficiency[storages, None]
        rate = np.zeros((len(storages), len(fleet.buy)))
        mean_power = np.zeros(rate.shape)
        curtailed = np.zeros((len(sites), len(fleet.buy)))
        draw = np.zeros(curtailed.shape)
        for column, weight in mix:
            planner.answer(sites, column.surcharge, locks, out)
            power = out.power_kw[storages]
            rate += weight * np.minimum(power * gain, power / loss)
            mean_power += weight * power
            curtailed += weight * out.curtailed_kw[sites]
            draw += weight * out.draw_kw[sites]
        out.power_kw[storages] = power = np.maximum(rate / gain, rate * loss)
        saved = np.zeros(curtailed.shape)
        np.add.at(saved, places, mean_power - power)
        beyond_export_limit = (saved - draw - rows_of(fleet.max_export_kw, sites)).clip(min=0)
        wants_draw = rewards_draw(fleet, np.min([column.surcharge for column, _ in mix], axis=0))
        curtailed += np.where(wants_draw, saved, np.minimum(saved, beyond_export_limit))
        room = rows_of(fleet.pv_kw, sites).clip(min=0) * fleet.curtailable[sites, None]
        out.curtailed_kw[sites] = curtailed.clip(0.0, room)
        replay(fleet, sites, out)

    planner.on_all_cores(blend_group, range(len(mixture)))


def deal_out(
    planner: SitePlanner, groups: Groups, mixture: Mixture, locks: Locks, out: Dispatch
) -> None:
    """Gives each column, unmixed, to its share of the group's sites. Limits hold only roughly."""

    def deal_group(group: int) -> None:
        sites = groups.sites[group]
        mix = sorted(mixture[group], key=lambda entry: -entry[1])
        weights = np.array([weight for _, weight in mix])
        ends = np.ceil(weights.cumsum()[:-1] * len(sites) - 0.25).astype(np.int64)
        for (column, _), share in zip(mix, np.split(sites, ends), strict=True):
            if len(share):
                planner.answer(share, column.surcharge, locks, out)

    planner.on_all_cores(deal_group, range(len(mixture)))


def rewards_draw(fleet: Fleet, surcharge: Floats) -> Bools:
    """Slots in which drawing less can cost money or break a limit."""
    return (surcharge < 0) | (np.minimum(fleet.buy, fleet.sell) < 0)


def locks_like(fleet: Fleet, guide: Dispatch, slots: Bools) -> Locks:
    """Holds every storage to the guide's direction in `slots`, and every site to its tariff."""
    direction = np.where(guide.power_kw < -1e-9, np.int8(-1), np.int8(1)) * slots
    tariff = np.where(guide.draw_kw < 0, np.int8(-1), np.int8(1)) * (fleet.sell > fleet.buy)
    return Locks(direction, tariff)
