"""Each site's answer to given prices, on all cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.layout import NO_LOCKS, NO_VALUES, Dispatch, Fleet, Locks
from skerry_scheduler.solver.kernel.replay import replay
from skerry_scheduler.solver.kernel.sites import plan_sites

Job = TypeVar("Job")
Result = TypeVar("Result")

# In site-slots. With less work than this, a thread costs more than it saves.
_WORTH_A_THREAD = 5_000
_CHUNKS_PER_CORE = 4


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_all_cores(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    with ThreadPoolExecutor(core_count()) as threads:
        return list(threads.map(work, jobs))


class SitePlanner:
    """Plans with the kernel alone."""

    def __init__(self, fleet: Fleet, deadline: float) -> None:
        self.fleet = fleet
        self.deadline = deadline  # on the monotonic clock
        self.has_several = fleet.first_storage[1:] - fleet.first_storage[:-1] > 1
        # Whether no answer is further from the site's best than its doubt says.
        self.is_exact = not self.has_several.any()

    def answer_alone(self, out: Dispatch, values: Floats) -> None:
        sites, nothing = np.arange(len(out.cost)), np.zeros((1, len(self.fleet.buy)))
        self.answer(sites, np.zeros_like(sites), nothing, NO_LOCKS, out, values)

    def answer(
        self,
        sites: Ints,
        rows: Ints,
        surcharges: Floats,
        locks: Locks,
        out: Dispatch,
        values: Floats = NO_VALUES,
    ) -> None:
        """Writes to `out` the plan of each site at its row of `surcharges`."""

        def plan(chunk: slice) -> None:
            plan_sites(self.fleet, sites[chunk], rows[chunk], surcharges, locks, out, values)
            replay(self.fleet, sites[chunk], out)

        chunks = len(sites) * len(self.fleet.buy) // _WORTH_A_THREAD
        if chunks < 2:
            plan(slice(None))
        else:
            size = -(-len(sites) // min(chunks, _CHUNKS_PER_CORE * core_count()))
            on_all_cores(plan, (slice(at, at + size) for at in range(0, len(sites), size)))
