"""Token buckets, one for each caller."""

import threading
import time
from collections.abc import Callable

_MOST_CALLERS = 100_000


class RateLimits:
    """Each caller may spend `per_second` on average, and `burst` at once."""

    def __init__(
        self, per_second: float, burst: float, now: Callable[[], float] = time.monotonic
    ) -> None:
        self._per_second, self._burst, self._now = per_second, burst, now
        self._buckets: dict[str, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def _left(self, caller: str, now: float) -> float:
        left, since = self._buckets.get(caller, (self._burst, now))
        return min(self._burst, left + (now - since) * self._per_second)

    def has_room(self, caller: str) -> bool:
        return self._left(caller, self._now()) >= 1

    def take(self, caller: str) -> bool:
        with self._lock:
            now = self._now()
            if (left := self._left(caller, now)) < 1:
                return False
            # Put back at the end, so that the first is the one that has been idle for longest.
            self._buckets.pop(caller, None)
            self._buckets[caller] = left - 1, now
            if len(self._buckets) > _MOST_CALLERS:
                del self._buckets[next(iter(self._buckets))]
            return True
