"""Shifts the burden of a light or a limit between boxes without breaking it on the way.

Boxes get their setpoints at different moments, and seconds apart after an outage. So one may ease
off only into room that has been measured. The rest follows when the others report their new draw.
"""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_runtime.events import FlexibilityRequest
from skerry_vess.splitting import MARGIN_KW_PER_SITE, Split


def ease_off_last(split: Split, fleet: Fleet, request: FlexibilityRequest, last_kw: Floats) -> None:
    """`last_kw` is each site's last measured draw. A bound that is not yet kept is left alone."""
    low_kw, high_kw = request.bounds_kw
    # Where the draw may not move at all, neither box could go first.
    if request.reason not in ("dso", "section_limit") or low_kw == high_kw:
        return
    sites = fleet.sites_in(request.section, request.site)
    margin_kw = MARGIN_KW_PER_SITE * len(sites) if request.reason == "dso" else 0
    for sign, bound_kw, edge_kw in ((1, high_kw, split.high_kw), (-1, low_kw, split.low_kw)):
        room_kw = sign * (bound_kw - last_kw[sites].sum())
        if 0 <= room_kw < np.inf:
            easing_kw = sign * (edge_kw[sites] - last_kw[sites])
            withheld_kw = _withheld_kw(easing_kw, _boxes(fleet)[sites], max(room_kw - margin_kw, 0))
            edge_kw[sites] = np.clip(
                edge_kw[sites] - sign * withheld_kw, split.low_kw[sites], split.high_kw[sites]
            )


def _boxes(fleet: Fleet) -> Ints:
    box = np.zeros(len(fleet.site_ids), np.int64)
    for number, members in enumerate(fleet.box_sites.values()):
        box[members] = number
    return box


def _withheld_kw(easing_kw: Floats, box: Ints, room_kw: float) -> Floats:
    """What to take from each site's easing, so that the boxes that ease fit the room together."""
    # Inside a box, one site's easing and another's effort take effect together.
    net_kw = np.bincount(box, easing_kw).clip(min=0)
    if net_kw.sum() <= room_kw:
        return np.zeros_like(easing_kw)
    rising_kw = easing_kw.clip(min=0)
    share = net_kw * (1 - room_kw / net_kw.sum()) / np.bincount(box, rising_kw).clip(min=1e-9)
    withheld_kw: Floats = rising_kw * share[box]
    return withheld_kw
