"""Makes storages follow the position without coupling their sites.

Around the position the community buys at the price of being short and sells at the price of being
long, just as a home does around zero. So each site with a storage is given a share of the expected
gap as its draw, and the fast solver plans it alone at those prices. That is exact for one storage
and for like ones. Unlike ones each cover only their own share.
"""

from dataclasses import replace

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_scheduler.solver import Problem


def around_position(
    problem: Problem, is_own: Bools, position_kw: Floats, buy: Floats, sell: Floats
) -> tuple[Problem, Floats]:
    """The problem, and what to add to its draws to get the true ones.

    `position_kw` is NaN where there is none yet, and there the problem stays as it is.
    """
    sites, storages, is_held = problem.sites, problem.storages, ~np.isnan(position_kw)
    resting_kw = np.maximum(sites.load_kw - sites.pv_kw, -sites.max_export_kw)
    rated_kw = (storages.max_charge_kw + storages.max_discharge_kw).max(axis=1, initial=0)
    by_site_kw = np.bincount(storages.site, rated_kw, len(is_own))[:, None]
    # Where a surplus costs money, curtailing is a way to cover it too.
    weights = (by_site_kw + sites.pv_kw * sites.curtailable[:, None] * (sell < 0)) * is_own[:, None]
    shares = weights / np.maximum(weights.sum(axis=0), 1e-9)
    gap_kw = resting_kw[is_own].sum(axis=0) - position_kw
    offset_kw = np.where(is_held & is_own[:, None], resting_kw - shares * gap_kw, 0)
    offset_kw = np.clip(offset_kw, -sites.max_export_kw, sites.max_import_kw)
    sections = []
    for section in problem.sections:
        shift_kw = offset_kw[section.sites].sum(axis=0)
        low, high = section.min_draw_kw - shift_kw, section.max_draw_kw - shift_kw
        sections.append(replace(section, min_draw_kw=low, max_draw_kw=high))
    shifted = replace(
        problem,
        buy_price_per_mwh=np.where(is_held, buy, problem.buy_price_per_mwh),
        sell_price_per_mwh=np.where(is_held, sell, problem.sell_price_per_mwh),
        sites=replace(
            sites,
            load_kw=sites.load_kw - offset_kw,
            max_import_kw=sites.max_import_kw - offset_kw,
            max_export_kw=sites.max_export_kw + offset_kw,
        ),
        sections=tuple(sections),
    )
    return shifted, offset_kw
