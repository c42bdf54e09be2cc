"""What ties a community's sites together in the programme for modelled assets."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.modelled.linear import Formulation, Rank
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.modelled.task import Coupling, Group

# Keeps a PPA's plant running where its surplus earns the community nothing.
_TIE_PER_MWH = 0.01


def one_bill(
    members: Sequence[int], ppa: Sequence[int], tariff_per_mwh: Floats, ppa_per_mwh: float
) -> Coupling:
    """The members pay for their summed draw: at the PPA's price as far as its plants reach.

    Internal prices cancel in that sum, so they do not steer the plan.
    """
    per_kw = SLOT_HOURS / 1000
    buy = tariff_per_mwh[0]
    # Prices in another order would pay for buying and selling at once.
    sell = np.minimum(tariff_per_mwh[1], buy)
    agreed = np.clip(ppa_per_mwh, sell, buy)

    def formulate(model: Formulation, groups: Sequence[Group]) -> None:
        demand, plants = (group.draw_kw for group in groups)
        most_kw = np.maximum(model.most(demand), 0)
        # What is not taken under the PPA, and of that what is not taken at all.
        beyond = model.variables(len(buy), 0, most_kw + np.maximum(model.most(plants), 0))
        taken = model.variables(len(buy), 0, most_kw)
        model.at_least(taken, demand)
        model.at_least(beyond, demand + plants)
        model.pay(demand * (sell * per_kw) + taken * ((agreed - sell) * per_kw))
        model.pay(beyond * ((buy - agreed) * per_kw) + plants * (_TIE_PER_MWH * per_kw))

    return Coupling((members, ppa), formulate)


def ramp_limit(
    name: str,
    sites: Sequence[int],
    limit_kw: Floats,
    before_kw: float,
    penalty_per_kw: float | None = None,
) -> Coupling:
    """Bounds the step of the summed draw into each slot. `limit_kw` is infinite where it is free.

    `before_kw` is the draw before the first slot, or NaN. With a penalty, the limit gives way at
    that price.
    """
    slots, binds = len(limit_kw), np.isfinite(limit_kw)
    binds[0] &= not np.isnan(before_kw)

    def formulate(model: Formulation, groups: Sequence[Group]) -> None:
        draw = groups[0].draw_kw
        change = (draw - draw.earlier(first=before_kw if binds[0] else 0)) * binds
        if penalty_per_kw is None:
            beyond = model.miss(name, "ramps faster than it may", Rank.SECTION, binds)
        else:
            beyond = model.variables(slots, 0, np.where(binds, np.inf, 0))
            model.pay(beyond * penalty_per_kw)
        for way in (change, -change):
            model.at_most(way - beyond, np.where(binds, limit_kw, 0))

    return Coupling((sites,), formulate)


def held_energy(
    name: str,
    sites: Sequence[int],
    stores: Collection[tuple[str, str]],
    least_kwh: Mapping[int, float],
) -> Coupling:
    """The stores together hold at least so much at the end of some slots, if no limit needs it."""

    def formulate(model: Formulation, groups: Sequence[Group]) -> None:
        levels = [level for key, level in groups[0].levels_kwh.items() if key in stores]
        if levels:
            floor_kwh = np.zeros(len(groups[0].draw_kw))
            floor_kwh[list(least_kwh)] = list(least_kwh.values())
            cause = "holds less than its margin for forecast errors"
            lacking = model.miss(name, cause, Rank.RESERVE, floor_kwh > 0, is_level=True)
            model.at_least(sum(levels, lacking), floor_kwh)

    return Coupling((sites,), formulate)


def lowest_peak(name: str, sites: Sequence[int], limit_kw: Floats) -> Coupling:
    """A limit that cannot be kept is exceeded by as few kW as possible, however long for."""
    binds = np.isfinite(limit_kw)

    def formulate(model: Formulation, groups: Sequence[Group]) -> None:
        beyond = model.miss(name, "draws more than it may", Rank.SECTION, np.array([True]))
        excess = (groups[0].draw_kw - beyond.spread(len(binds))) * binds
        model.at_most(excess, np.where(binds, limit_kw, 0))

    return Coupling((sites,), formulate)
