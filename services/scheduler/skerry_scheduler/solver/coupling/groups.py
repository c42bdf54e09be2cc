"""Sites that are under the same limits answer prices together, as one column."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.kernel.layout import ranges
from skerry_scheduler.solver.shared_limits import SharedLimits

# More groups need fewer rounds and leave fewer sites to blend, but make the master slower.
_LEAST_GROUPS, _GROUPS_PER_ROOT = 64, 2.5


@dataclass(frozen=True)
class Groups:
    limits: SharedLimits
    sites: Ints  # sorted by group
    starts: Ints  # [groups + 1], into `sites`
    membership: Bools  # [groups, limits]
    stands_for: Floats  # [groups], how many sites each of the group's sites is counted as

    def __len__(self) -> int:
        return len(self.membership)

    def members(self, groups: Ints) -> tuple[Ints, Ints]:
        """The sites of these groups, and for each its group's place in `groups`."""
        indices, places = ranges(self.starts, groups)
        return self.sites[indices], places

    def sample(self, per_group: int) -> "Groups":
        """Evenly spaced sites of each group, counted as the whole group."""
        sizes = np.diff(self.starts)
        counts = np.minimum(sizes, per_group)
        starts = np.append(0, counts.cumsum())
        indices, groups = ranges(starts, np.arange(len(self)))
        offsets = (indices - starts[groups]) * sizes[groups] // counts[groups]
        picked = self.sites[self.starts[groups] + offsets]
        return Groups(
            self.limits, picked, starts, self.membership, self.stands_for * sizes / counts
        )

    def surcharges(self, prices: Floats) -> Floats:
        """[groups, slots]"""
        surcharges: Floats = self.membership @ prices
        return surcharges


def group_sites(limits: SharedLimits, site_count: int) -> Groups:
    kind = np.zeros(site_count, np.int64)
    for number, sites in enumerate(limits.sites, start=1):
        kind[sites] = number * site_count + np.unique(kind[sites], return_inverse=True)[1]
    order = kind.argsort(kind="stable")
    edges = [*np.unique(kind[order], return_index=True)[1], site_count]
    wanted = max(_LEAST_GROUPS, _GROUPS_PER_ROOT * site_count**0.5)
    starts = [np.zeros(1, np.int64)]
    for start, end in pairwise(edges):
        parts = min(max(round(wanted * (end - start) / site_count), 1), end - start)
        starts.append(start + np.arange(1, parts + 1) * (end - start) // parts)
    bounds = np.concatenate(starts)
    leaders = order[bounds[:-1]]
    membership = np.column_stack([np.isin(leaders, sites) for sites in limits.sites])
    return Groups(limits, order, bounds, membership, np.ones(len(leaders)))
