"""Checks a reserve activation against the network before it goes out."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_twin.grid import remedies
from skerry_twin.grid.site_grid import SiteGrid
from skerry_twin.grid.violations import Checks, narrowed

_NO_WORSE = 1e-6
_NO_CHANGE_KW = 0.01


class Units(NamedTuple):
    """In merit order."""

    sites: Ints
    baseline_kw: Floats
    planned_kw: Floats
    utmost_kw: Floats


def check_activation(
    grid: SiteGrid, start: datetime, expected_kw: Floats, lights_kw: Floats, units: Units
) -> tuple[list[str], Floats]:
    """What the planned draws would add to or worsen, and the draws that all units may take at once.

    Both keep the red margin, or an activation would at once be cut back by a derived light.
    `lights_kw` is the least and the most that the derived lights in force allow each site.
    """
    ((_, state, share),) = grid.spans(start, 1)

    def draws_kw(*of_units: Floats) -> Floats:
        rows = np.tile(expected_kw, (len(of_units), 1))
        rows[:, units.sites] = of_units
        return rows

    checks = Checks(grid.network, narrowed(grid.setup.limits, grid.setup.red_margin))
    flows = grid.run(state, share, draws_kw(units.baseline_kw, units.planned_kw))
    before, after = checks.excess(flows)
    worse = checks.violations(np.where(after > before + _NO_WORSE, after, 0))
    words = [str(one) for one in worse] if flows.is_solved[1] else ["the flow does not converge"]

    low_kw, high_kw = lights_kw[:, units.sites]
    edges_kw = np.minimum(low_kw, units.baseline_kw), np.maximum(high_kw, units.baseline_kw)
    asked_kw = units.planned_kw
    units = units._replace(
        planned_kw=np.clip(asked_kw, *edges_kw), utmost_kw=np.clip(units.utmost_kw, *edges_kw)
    )
    held = units.sites[np.abs(units.planned_kw - asked_kw) > _NO_CHANGE_KW]
    words += [f"a derived light holds {grid.fleet.site_ids[site]} back" for site in held]

    room, places = state.room, grid.place[units.sites].tolist()
    ways, is_inside = np.sign(units.utmost_kw - units.baseline_kw), grid.is_inside[units.sites]
    first_kw = grid.slack_kw(state, share, draws_kw(units.baseline_kw))[0, 0]
    floor_kw = np.minimum(first_kw, 0) - room.margin_kw * remedies.TOLERANCE / 2
    # The linear model's error, which each power flow shows a little better.
    error_kw = np.zeros_like(first_kw)
    for _ in range(remedies.MOST_ROUNDS):
        allowed_kw = units.baseline_kw.copy() if words else units.planned_kw.copy()
        moved_kw = grid.at_places(np.subtract(*draws_kw(allowed_kw, units.baseline_kw)))
        linear_kw = first_kw - room.effect @ moved_kw
        for target_kw in (units.planned_kw, units.utmost_kw):
            for unit in np.flatnonzero(ways * (target_kw - allowed_kw) > 0).tolist():
                step_kw, way = abs(target_kw[unit] - allowed_kw[unit]), ways[unit]
                if is_inside[unit]:
                    step_kw = min(
                        step_kw, room.farthest_kw(linear_kw - error_kw, places[unit], way)
                    )
                    linear_kw -= room.effect[:, places[unit]] * way * step_kw
                allowed_kw[unit] += way * step_kw
        slack_kw = grid.slack_kw(state, share, draws_kw(allowed_kw))[0, 0]
        if (is_short := slack_kw < floor_kw).any():
            error_kw[is_short] = linear_kw[is_short] - slack_kw[is_short]
        else:
            return words, allowed_kw
    return words, np.where(is_inside, units.baseline_kw if words else units.planned_kw, allowed_kw)
