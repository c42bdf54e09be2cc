"""Under yellow: shares out the room that is left, so that all sites can use theirs at once."""

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_twin.grid.room import Room
from skerry_twin.grid.site_grid import SiteGrid

# Who gets room first.
CURTAILED, HELD_BACK, CONTENT = range(3)


def envelopes_kw(
    grid: SiteGrid,
    room: Room,
    slack_kw: Floats,
    is_lit: Bools,
    draw_kw: Floats,
    reach_kw: Floats,
    turns: Ints,
) -> Floats:
    """The least and the most draw, [2, steps, sites], infinite where a site may do as it likes.

    `slack_kw` and `is_lit` are [steps, rows]. `reach_kw`, how far a site could go, and `turns` are
    [less and more, steps, sites].
    """
    steps, rows = len(draw_kw), np.flatnonzero(is_lit.any(axis=0))
    left_kw = np.where(is_lit, np.maximum(slack_kw, 0), np.inf)[:, rows]
    harm = np.maximum([-room.effect[rows], room.effect[rows]], 0)
    granted_kw, is_bound = np.zeros_like(reach_kw), np.zeros(reach_kw.shape, dtype=bool)

    def used_kw(moves_kw: Floats) -> Floats:
        at_places = grid.at_places(moves_kw.reshape(2 * steps, -1)).reshape(2, steps, -1)
        return np.asarray((at_places @ harm.transpose(0, 2, 1)).sum(axis=0))

    for turn in (CURTAILED, HELD_BACK, CONTENT):
        if not (is_due := turns == turn).any():
            continue
        wanted_kw = reach_kw * is_due
        fits = np.minimum(left_kw / np.maximum(used_kw(wanted_kw), 1e-9), 1)
        shares = np.ones((2, steps, harm.shape[2]))
        for row in np.flatnonzero((fits < 1).any(axis=0)).tolist():
            np.minimum(shares, fits[:, row, None], out=shares, where=harm[:, row, None] > 0)
        of_sites = shares[:, :, grid.place]
        granted_kw += wanted_kw * of_sites
        is_bound |= is_due & (of_sites < 1)
        left_kw = np.maximum(left_kw - used_kw(wanted_kw * of_sites), 0)
    is_bound &= grid.is_inside & (grid.range_kw > 0)
    less_kw, more_kw = np.where(is_bound, granted_kw, np.inf)
    return np.array([draw_kw - less_kw, draw_kw + more_kw])


def reach_kw(grid: SiteGrid, storage_kw: Floats, pv_kw: Floats) -> Floats:
    """How far each site's units could move by their ratings: [less and more, steps, sites].

    Generation that falls away is nothing that a light could stop, so it takes no room.
    """
    idle_kw = (grid.peak_kw - pv_kw) * grid.fleet.curtailable + grid.engine_kw
    return np.maximum([storage_kw + grid.discharge_kw + idle_kw, grid.charge_kw - storage_kw], 0)
