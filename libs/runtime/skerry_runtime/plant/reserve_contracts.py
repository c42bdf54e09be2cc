"""The awards that are running or still to come, as the scheduler and bsp each keep them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Bools
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.reserve.capacity import Direction
from skerry_runtime.events import Light, ReserveAward
from skerry_runtime.service import Context


@dataclass(frozen=True)
class Contracts:
    """One community's."""

    awards: list[ReserveAward]


def contracts(context: Context, community: str) -> list[ReserveAward]:
    kept, now = context.store.get(Contracts, community), context.clock.now()
    return [award for award in kept.awards if award.end > now] if kept else []


def keep_contract(context: Context, award: ReserveAward) -> bool:
    """True if it is new, and binds the plant to something."""
    known = contracts(context, award.community)
    if not award.awarded_mw or any(one.bid_id == award.bid_id for one in known):
        return False
    context.store.put(award.community, Contracts([*known, replace(award, units=[])]))
    return True


def free_of_lights(
    fleet: Fleet, lights: Iterable[Light], way: Direction, starts: Sequence[datetime]
) -> Bools:
    """Where reserve may move a site: [sites, quarter-hours]."""
    is_free = np.ones((len(fleet.site_ids), len(starts)), dtype=bool)
    seconds = np.array([start.timestamp() for start in starts])
    for light in lights:
        if not way.is_free_under(Colour(light.colour)):
            is_on = (light.start.timestamp() <= seconds) & (seconds < light.end.timestamp())
            is_free[fleet.sites_in(light.section, light.site)] &= ~is_on
    return is_free
