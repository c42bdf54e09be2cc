"""The box's own VESS: what one site cannot give of a request, the box's other sites give.

Sites of one group fall under the same requests, so only the sum of their draws counts. A shortfall
is met first from room that others leave unused, then by the storages and loads that wear least, in
proportion to their room, and last by curtailing generation.
"""

from typing import NamedTuple

import numpy as np

from skerry_domain.allocation import split_by_merit
from skerry_domain.arrays import Floats, Ints

_NEGLIGIBLE_KW = 1e-3
_UNUSED_COST, _CURTAILING_COST = -1.0, 1e9


class Reach(NamedTuple):
    """Draws that each site could have. They are NaN for a site whose meter is silent."""

    # With its storages inside their bands, as far as its envelope allows.
    wished_kw: Floats
    least_kw: Floats
    most_kw: Floats
    # With its generation curtailed too.
    most_curtailed_kw: Floats


def _lowered(high_kw: Floats, draws_kw: list[Floats], cost: Floats, group: Ints) -> Floats:
    """`draws_kw` is each site's draw as expected, at its least, and at its least by curtailing."""
    expected_kw, least_kw, utmost_kw = draws_kw
    short_kw = np.nan_to_num(np.maximum(expected_kw - high_kw, 0))
    high_kw = high_kw.copy()
    for label in set(group[short_kw > _NEGLIGIBLE_KW].tolist()) - {0}:
        at = np.flatnonzero((group == label) & ~np.isnan(expected_kw))
        if np.isinf(high_kw[at]).any():
            continue
        steps_kw = np.minimum.accumulate(
            [high_kw[at], expected_kw[at], least_kw[at], utmost_kw[at]]
        )
        costs = (
            np.repeat([_UNUSED_COST, 0, _CURTAILING_COST], len(at))
            + np.outer([0, 1, 0], cost[at]).ravel()
        )
        shares_kw = split_by_merit(short_kw[at].sum(), -np.diff(steps_kw, axis=0).ravel(), costs)
        high_kw[at] -= shares_kw.reshape(3, -1).sum(axis=0)
    return high_kw


def share_shortfalls(
    envelope_kw: tuple[Floats, Floats],
    connection_kw: tuple[Floats, Floats],
    reach: Reach,
    wear_per_mwh: Floats,
    group: Ints,
) -> tuple[Floats, Floats]:
    """The envelopes, tightened for the sites that make up for others. Group 0 shares nothing."""
    low_kw, high_kw = envelope_kw
    expected_kw = np.clip(
        np.clip(reach.wished_kw, low_kw, high_kw), reach.least_kw, reach.most_curtailed_kw
    )
    least_kw = np.maximum(reach.least_kw, connection_kw[0])
    high_kw = _lowered(high_kw, [expected_kw, least_kw, least_kw], wear_per_mwh, group)
    # Raising a floor is lowering a ceiling, seen upside down.
    most_kw = [-np.minimum(kw, connection_kw[1]) for kw in (reach.most_kw, reach.most_curtailed_kw)]
    low_kw = -_lowered(-np.minimum(low_kw, high_kw), [-expected_kw, *most_kw], wear_per_mwh, group)
    return low_kw, np.maximum(high_kw, low_kw)
