"""Sites that are under the same limits answer prices together, as one column."""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.shared_limits import SharedLimits

# More groups need fewer rounds, but make each round's master LP slower.
GROUP_COUNT = 32


@dataclass(frozen=True)
class Groups:
    sites: list[Ints]
    membership: Bools  # [limits, groups]

    def surcharges(self, prices: Floats) -> Floats:
        """[groups, slots]"""
        surcharges: Floats = self.membership.T @ prices
        return surcharges


def group_sites(limits: SharedLimits, site_count: int) -> Groups:
    kind = np.zeros(site_count, np.int64)
    for number, sites in enumerate(limits.sites, start=1):
        kind[sites] = number * site_count + np.unique(kind[sites], return_inverse=True)[1]
    order = kind.argsort(kind="stable")
    groups: list[Ints] = []
    for alike in np.split(order, np.flatnonzero(np.diff(kind[order])) + 1):
        parts = round(GROUP_COUNT * len(alike) / site_count)
        groups += np.array_split(alike, min(max(parts, 1), len(alike)))
    leaders = np.array([sites[0] for sites in groups])
    return Groups(groups, np.array([np.isin(leaders, sites) for sites in limits.sites]))
