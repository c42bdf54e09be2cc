"""Shares out the time that is left. A deadline is a time on the monotonic clock."""

import time

from skerry_scheduler.solver.site_by_site import core_count

# Jobs differ, so a hard one may take the time of several.
_MOST_SHARES = 3


def after_share(deadline: float, share: float) -> float:
    now = time.monotonic()
    return min(now + share * (deadline - now), deadline)


def for_one_of(deadline: float, jobs_left: int) -> float:
    """The deadline of the next of some jobs that run on all cores."""
    return after_share(deadline, _MOST_SHARES * core_count() / jobs_left)
