"""Under red: moves the units with most effect on a violation, and no more of them than it takes."""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_twin.grid.room import Room
from skerry_twin.grid.site_grid import SiteGrid

# Of the red margin: a flow may stray this far into it before anything is ordered.
TOLERANCE = 0.25
MOST_ROUNDS = 8
# Curtailed energy is lost, so a storage goes first if it has this share of a generator's effect.
_STORAGE_FIRST = 0.6


def is_red(room: Room, slack_kw: Floats) -> np.typing.NDArray[np.bool_]:
    """For each step of [steps, rows]."""
    return np.asarray((slack_kw < -TOLERANCE * room.margin_kw).any(axis=-1))


def remedy_kw(grid: SiteGrid, room: Room, slack_kw: Floats, free_kw: Floats) -> Floats:
    """The change in draw, [storages and generators, sites], for one quarter-hour.

    `free_kw` is how far each can go: [less and more, storages and generators, sites].
    """
    offered_kw = grid.at_places(free_kw.reshape(4, -1)).reshape(2, 2, -1)
    slack_kw, moved_kw = slack_kw.copy(), np.zeros(offered_kw.shape[1:])
    waiting = np.ones(len(slack_kw), dtype=bool)
    while True:
        depth = np.where(waiting, slack_kw / room.margin_kw, 0)
        if depth[row := int(depth.argmin())] > -TOLERANCE / 10:
            break
        waiting[row], effect = False, room.effect[row]
        helpful_kw = np.where(effect < 0, offered_kw[1] - moved_kw, offered_kw[0] + moved_kw)
        merit = np.abs(effect) * [[1], [_STORAGE_FIRST]] * (helpful_kw > 0)
        for unit in np.argsort(-merit, axis=None, kind="stable")[: np.count_nonzero(merit)]:
            kind, place = divmod(int(unit), len(effect))
            way = -np.sign(effect[place])
            needed_kw = -slack_kw[row] / abs(effect[place])
            step_kw = min(
                needed_kw, helpful_kw[kind, place], room.farthest_kw(slack_kw, place, way)
            )
            moved_kw[kind, place] += way * step_kw
            slack_kw -= room.effect[:, place] * (way * step_kw)
            if step_kw == needed_kw:
                break
    # Sites at one place have one effect, and share its part by what they offer.
    shares = moved_kw / np.maximum(np.where(moved_kw > 0, offered_kw[1], offered_kw[0]), 1e-12)
    of_sites = shares[:, grid.place] * grid.is_inside
    change_kw: Floats = of_sites * np.where(of_sites > 0, free_kw[1], free_kw[0])
    return change_kw


def free_kw(
    grid: SiteGrid,
    draw_kw: Floats,
    power_kw: Floats,
    possible_kw: tuple[Floats, Floats],
    pv_kw: tuple[Floats, Floats],
    is_barred: np.typing.NDArray[np.bool_],
) -> Floats:
    """What `remedy_kw` may use.

    `pv_kw` is what each site curtails and what it still generates. `is_barred` is [less and more,
    sites]. A site's connection bounds both kinds together.
    """
    fleet, free = grid.fleet, np.empty((2, 2, len(draw_kw)))
    storages_kw = power_kw - possible_kw[0], possible_kw[1] - power_kw
    for way, edge_kw in enumerate((draw_kw - fleet.min_draw_kw, fleet.max_draw_kw - draw_kw)):
        most_kw = np.where(is_barred[way], 0, np.maximum(edge_kw, 0))
        free[way, 0] = np.minimum(fleet.sum_by_site(np.maximum(storages_kw[way], 0)), most_kw)
        free[way, 1] = np.minimum(np.maximum(pv_kw[way], 0), most_kw - free[way, 0])
    return free
