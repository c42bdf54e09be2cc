"""Splitting one request over many devices."""

import numpy as np

from skerry_domain.arrays import Floats


def split_by_merit(amount_kw: float, room_kw: Floats, cost_per_mwh: Floats) -> Floats:
    """Take the amount from the cheapest devices first, and in proportion to room at equal cost.

    The shares sum to the amount, or to all the room when that is less.
    """
    if amount_kw <= 0:
        return np.zeros_like(room_kw)
    order = np.argsort(cost_per_mwh)
    last = int(np.searchsorted(np.cumsum(room_kw[order]), amount_kw))
    if last == len(order):
        return room_kw.copy()
    marginal_cost = cost_per_mwh[order[last]]
    cheaper_kw = np.where(cost_per_mwh < marginal_cost, room_kw, 0)
    marginal_kw = np.where(cost_per_mwh == marginal_cost, room_kw, 0)
    share = (amount_kw - cheaper_kw.sum()) / marginal_kw.sum()
    shares: Floats = cheaper_kw + marginal_kw * min(max(share, 0), 1)
    return shares
