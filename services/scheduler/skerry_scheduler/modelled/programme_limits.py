"""GAIA's rules for imbalance, as limits on the summed draw."""

from collections.abc import Sequence

import numpy as np

from skerry_domain.arrays import Floats, fill_missing
from skerry_domain.modelled.linear import Rank
from skerry_scheduler.modelled.task import Limit


def position_limit(sites: Sequence[int], draw_kw: Floats, fee_per_mwh: float) -> Limit:
    """`draw_kw` is NaN where nothing is committed."""
    low_kw, high_kw = fill_missing(draw_kw, -np.inf), fill_missing(draw_kw, np.inf)
    return Limit("the programme", sites, low_kw, high_kw, fee_per_mwh)


def call_limits(sites: Sequence[int], due_kw: Floats, sign: Floats, fee: float) -> list[Limit]:
    """Under a call the sites may go beyond what is due, for the fee, but not stay short of it.

    `sign` is that of the called change in draw, and 0 without a call.
    """
    low_kw, high_kw = np.where(sign > 0, due_kw, -np.inf), np.where(sign < 0, due_kw, np.inf)
    return [
        Limit("the TSO's call", sites, low_kw, high_kw, Rank.CALL),
        position_limit(sites, np.where(sign == 0, np.nan, due_kw), fee),
    ]
