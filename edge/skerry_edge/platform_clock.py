"""A box's time: the platform's, carried forward by the time since the machine started.

The box's own clock may be wrong by years, and may jump. It counts only until ingest has told the
time, and never for less than a moment that the box knows to have passed.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from prometheus_client import Gauge

from skerry_domain.errors import SkerryError
from skerry_edge.keeping import keep
from skerry_runtime.clock import WallClock
from skerry_runtime.service import Peers
from skerry_runtime.stores.store import Store
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetTimeRequest, GetTimeResponse

log = logging.getLogger(__name__)

ERROR = Gauge("skerry_edge_clock_error_seconds", "How far the box's own clock is ahead.")

_ASK_SECONDS, _RETRY_SECONDS, _FIRST_SECONDS = 600, 5, 1
_LONGEST_ANSWER = timedelta(seconds=4)
# Smaller corrections would only make a cycle run twice.
_CLOSE_ENOUGH = timedelta(seconds=0.25)
_SETPOINTS_WITHIN = timedelta(minutes=1)


def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return uuid.uuid4().hex


def _uptime() -> timedelta:
    # On Linux, this one runs on while the machine sleeps.
    return timedelta(
        seconds=time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))
    )


@dataclass(frozen=True)
class Machine:
    boot: str
    uptime: Callable[[], timedelta] = _uptime
    own_time: Callable[[], datetime] = WallClock().now


@dataclass(frozen=True)
class KnownTime:
    """The last time that the platform stood behind."""

    boot: str
    booted_at: datetime
    now: datetime


class PlatformClock:
    def __init__(
        self, store: Store, peers: Peers, community: str, machine: Machine | None = None
    ) -> None:
        self._store, self._peers, self._community = store, peers, community
        self.machine = machine or Machine(_boot_id())
        self._doubted = threading.Event()
        self._signed_at: datetime | None = None
        # None until the platform has told the time since the machine started.
        self.booted_at: datetime | None = None
        self._booted_after = datetime.min.replace(tzinfo=UTC)
        if known := store.get(KnownTime, community):
            self._booted_after = known.now - self.machine.uptime()
            if known.boot == self.machine.boot:
                self.booted_at = known.booted_at

    def now(self) -> datetime:
        if (booted_at := self.booted_at) is not None:
            return booted_at + self.machine.uptime()
        return max(self.machine.own_time(), self._booted_after + self.machine.uptime())

    @property
    def is_credible(self) -> bool:
        """A report from the future would hide all later ones from its readers."""
        return self.booted_at is not None or (
            self._signed_at is not None and self.now() - self._signed_at < _SETPOINTS_WITHIN
        )

    def note_signed(self, issued_at: datetime) -> None:
        """vess has seen this moment. The record may be old, so it never sets the clock back."""
        self._signed_at = max(self._signed_at or issued_at, issued_at)
        if abs(self.now() - issued_at) > _SETPOINTS_WITHIN:
            self._doubted.set()
        self._booted_after = max(self._booted_after, issued_at - self.machine.uptime())

    def ask(self) -> bool:
        """True if the platform told the time."""
        before = self.machine.uptime()
        try:
            answer = self._peers.call(GetTimeRequest(community=self._community), GetTimeResponse)
        except SkerryError as error:
            log.debug("the time cannot be asked for", extra={"cause": str(error)})
            return False
        if (took := self.machine.uptime() - before) > _LONGEST_ANSWER:
            return False
        told = answer.now.ToDatetime(UTC) - before - took / 2
        own = self.machine.own_time() - self.machine.uptime()
        ERROR.set(seconds := (own - told).total_seconds())
        near = [
            one
            for one in (self.booted_at, own)
            if one and abs(one - told) <= took / 2 + _CLOSE_ENOUGH
        ]
        if not near:
            log.warning("the box's clock is wrong", extra={"seconds_ahead": round(seconds, 1)})
        self.booted_at = near[0] if near else told
        return True

    def save(self) -> None:
        if (booted_at := self.booted_at) is not None:
            keep(self._store, self._community, KnownTime(self.machine.boot, booted_at, self.now()))

    @contextmanager
    def kept_right(self) -> Iterator[None]:
        """Asks on a thread of its own, so that control never waits for the answer."""
        stopping, has_asked = threading.Event(), threading.Event()

        def keep_asking() -> None:
            while not stopping.is_set():
                is_right = self.ask()
                has_asked.set()
                self._doubted.clear()
                if not stopping.wait(_RETRY_SECONDS) and is_right:
                    self._doubted.wait(_ASK_SECONDS)

        threading.Thread(target=keep_asking, name="clock", daemon=True).start()
        has_asked.wait(_FIRST_SECONDS)
        try:
            yield
        finally:
            stopping.set()
            self._doubted.set()
            self.save()
