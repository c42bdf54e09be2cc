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
    stands_for: Floats  # [groups], how many sites each of the group's sites is counted as

    @property
    def site_count(self) -> int:
        return sum(map(len, self.sites))

    def sample(self, per_group: int) -> "Groups":
        """Evenly spaced sites of each group, counted as the whole group."""
        picks = [sites[:: -(-len(sites) // per_group)] for sites in self.sites]
        shares = [len(picked) / len(sites) for picked, sites in zip(picks, self.sites, strict=True)]
        return Groups([p.copy() for p in picks], self.membership, self.stands_for / shares)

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
    membership = np.array([np.isin(leaders, sites) for sites in limits.sites])
    return Groups(groups, membership, np.ones(len(groups)))
