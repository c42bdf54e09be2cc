"""Shifts a light's burden between boxes without breaking the light on the way.

Boxes get their setpoints at different moments, and seconds apart after an outage. So one may ease
off only into room that has been measured. The rest follows when the others report their new draw.
"""

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_runtime.events import FlexibilityRequest
from skerry_vess.splitting import MARGIN_KW_PER_SITE, Split


def ease_off_last(split: Split, fleet: Fleet, request: FlexibilityRequest, last_kw: Floats) -> None:
    """`last_kw` is each site's last measured draw. A light that is not yet kept is left alone."""
    if request.reason != "dso" or (request.min_draw_kw is None) == (request.max_draw_kw is None):
        return
    is_ceiling = request.max_draw_kw is not None
    sign, edge_kw = (1, split.high_kw) if is_ceiling else (-1, split.low_kw)
    sites = fleet.sites_in(request.section, request.site)
    room_kw = sign * (request.bounds_kw[is_ceiling] - last_kw[sites].sum())
    if not room_kw >= 0:
        return
    room_kw = max(room_kw - MARGIN_KW_PER_SITE * len(sites), 0)
    box = np.zeros(len(fleet.site_ids), np.int64)
    for number, members in enumerate(fleet.box_sites.values()):
        box[members] = number
    box, easing_kw = box[sites], sign * (edge_kw[sites] - last_kw[sites])
    # Inside a box, one site's easing and another's effort take effect together.
    net_kw = np.bincount(box, easing_kw).clip(min=0)
    if net_kw.sum() <= room_kw:
        return
    rising_kw = easing_kw.clip(min=0)
    withheld = net_kw * (1 - room_kw / net_kw.sum()) / np.bincount(box, rising_kw).clip(min=1e-9)
    edge_kw[sites] = np.clip(
        edge_kw[sites] - sign * rising_kw * withheld[box], split.low_kw[sites], split.high_kw[sites]
    )
