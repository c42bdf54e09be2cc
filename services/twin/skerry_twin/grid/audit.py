"""Judges a run by full power flows on what was metered. It shares no logic with the lights."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_twin.grid.flow import Flows
from skerry_twin.grid.site_grid import SiteGrid
from skerry_twin.grid.study import Metered
from skerry_twin.script import Script

# Of a site's range, to find which way it helps.
_NUDGE = 0.01


@dataclass(frozen=True, eq=False)
class Judged:
    flows: Flows
    excess: Floats  # [slots, checks]


class Audit(NamedTuple):
    """Counts of violations. One is an element beyond a limit for a quarter-hour."""

    # Where there is none without a VPP.
    added: int
    # Of those without a VPP.
    removed: int
    # Still there, though all units at their utmost would have removed them.
    removable: int
    # Still there with all units at their utmost, given the energy that the storages held.
    beyond_energy: int
    # Still there even if the storages had given their rated power.
    beyond_power: int


def judge(grid: SiteGrid, script: Script, metered: Metered) -> Judged:
    flows = grid.flows(script.start, metered.draw_kw)
    excess = grid.checks.excess(flows)
    # A flow without a solution keeps no limit.
    excess[~flows.is_solved] = np.inf
    return Judged(flows, excess)


def _ranges_kw(grid: SiteGrid, script: Script, metered: Metered, slot: int) -> Floats:
    """[with the stored energy and by ratings, least and most, sites]"""
    fleet, start = grid.fleet, script.start + SLOT * slot
    load_kw, pv_kw = (values[:, 0] for values in script.homes.power_kw(start, 1))
    rest_kw = np.array([load_kw - pv_kw, load_kw - pv_kw * ~fleet.curtailable])
    possible_kw = fleet.possible_kw(metered.energy_kwh[slot], start, SLOT_HOURS)
    storages_kw = [
        [fleet.sum_by_site(edge_kw) for edge_kw in possible_kw],
        [-grid.discharge_kw, grid.charge_kw],
    ]
    return np.asarray(np.clip(rest_kw + storages_kw, fleet.min_draw_kw, fleet.max_draw_kw))


def audit(grid: SiteGrid, script: Script, metered: Metered, run: Judged, without: Judged) -> Audit:
    is_broken, was_broken = run.excess > 0, without.excess > 0
    removable = beyond_energy = beyond_power = 0
    for slot in np.flatnonzero(is_broken.any(axis=1)).tolist():
        ((_, state, share),) = grid.spans(script.start + SLOT * slot, 1)
        broken, draw_kw = np.flatnonzero(is_broken[slot]), metered.draw_kw[slot]
        nudged_kw = draw_kw + np.diag(grid.range_kw * _NUDGE)
        nudged = grid.checks.excess(grid.run(state, share, nudged_kw))
        # [violations, sites]: whether more draw helps.
        wants_more = (nudged[:, broken] < run.excess[slot, broken]).T
        ranges_kw = _ranges_kw(grid, script, metered, slot)[:, :, None]
        utmost_kw = np.where(wants_more, ranges_kw[:, 1], ranges_kw[:, 0])
        stays = np.ones((2, len(broken)), dtype=bool)
        # All at their utmost may overshoot to an overload the other way, so the way there counts.
        for part in (1, 0.5, 0.25, 0.1):
            tried_kw = draw_kw + part * (utmost_kw - draw_kw)
            flows = grid.run(state, share, tried_kw.reshape(-1, len(draw_kw)))
            excess = np.where(flows.is_solved[:, None], grid.checks.excess(flows), np.inf)
            stays &= excess[np.arange(len(excess)), np.tile(broken, 2)].reshape(2, -1) > 0
            if not stays.any():
                break
        removable += int((~stays[0]).sum())
        beyond_energy += int((stays[0] & ~stays[1]).sum())
        beyond_power += int((stays[0] & stays[1]).sum())
    added, removed = (is_broken & ~was_broken).sum(), (was_broken & ~is_broken).sum()
    return Audit(int(added), int(removed), removable, beyond_energy, beyond_power)
