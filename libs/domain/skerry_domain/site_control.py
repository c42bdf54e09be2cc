"""How sites turn their setpoints and meters into power for each storage.

Boxes run this to command their devices, and vess runs it to foresee what the boxes will do.
"""

import numpy as np

from skerry_domain.arrays import Floats, Ints


def steer(
    power_kw: Floats, low_kw: Floats, high_kw: Floats, change_kw: Floats, site: Ints, rank: Ints
) -> Floats:
    """Move each site's draw by `change_kw`, as far as its storages can, using them in turn.

    `change_kw` has one value per site; every other array has one per storage.
    """
    power_kw, left_kw = power_kw.copy(), change_kw.copy()
    for turn in range(int(rank.max(initial=-1)) + 1):
        at = rank == turn
        moved = np.minimum(np.maximum(power_kw[at] + left_kw[site[at]], low_kw[at]), high_kw[at])
        left_kw[site[at]] -= moved - power_kw[at]
        power_kw[at] = moved
    return power_kw


def site_draw_kw(rest_kw: Floats, power_kw: Floats, site: Ints) -> Floats:
    return rest_kw + np.bincount(site, power_kw, len(rest_kw))


def choose_power_kw(
    rest_kw: Floats,
    envelope_kw: tuple[Floats, Floats],
    band_kw: tuple[Floats, Floats],
    possible_kw: tuple[Floats, Floats],
    site: Ints,
    rank: Ints,
) -> Floats:
    """Bring each site's draw towards zero inside the storages' bands, then into its envelope.

    `rest_kw` is the draw without the storages. What the devices can do outranks the envelope,
    which outranks the bands.
    """
    low, high = (np.minimum(np.maximum(edge, possible_kw[0]), possible_kw[1]) for edge in band_kw)
    power_kw = np.minimum(np.maximum(0.0, low), high)
    power_kw = steer(power_kw, low, high, -site_draw_kw(rest_kw, power_kw, site), site, rank)
    draw_kw = site_draw_kw(rest_kw, power_kw, site)
    change_kw = np.minimum(np.maximum(draw_kw, envelope_kw[0]), envelope_kw[1]) - draw_kw
    if change_kw.any():
        power_kw = steer(power_kw, *possible_kw, change_kw, site, rank)
    return power_kw
