"""A thread for each Modbus connection, so that no device waits for one on another.

Devices that share a connection take turns. On TCP, those that are slow or silent move to a second
connection, if the host serves one.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from skerry_domain.devices import Key
from skerry_domain.errors import UnavailableError
from skerry_edge.drivers.driver import Driver
from skerry_edge.drivers.modbus import Link, NoConnectionError, SilentError, Unit

log = logging.getLogger(__name__)

SLOW_SECONDS = 0.25
# A silent device is then tried on the first connection, in case the host ignores a second.
_ASIDE_SECONDS = 300
# What a job returns if it has not asked its device after all.
SKIPPED = object()


@dataclass(eq=False)
class Station:
    """A device, and the lane that it is on."""

    key: Key
    driver: Driver
    unit: Unit
    lane: "Lane"
    is_silent: bool = False
    aside_until: float = 0


class Job(NamedTuple):
    """`work` runs without the lock. `done` gets its result or its fault, with the lock."""

    station: Station
    work: Callable[[], object]
    done: Callable[[object], None]


class Lane:
    """Callers hold the lock, which all lanes of a box share."""

    def __init__(self, link: Link, lock: threading.Lock, first: "Lane | None" = None) -> None:
        self.link, self._lock, self._first = link, lock, first
        self._wake = threading.Condition(lock)
        # A device's new command replaces its old one, and the latest goes first.
        self._commands: dict[Station, Job] = {}
        self._reads: deque[Job] = deque()
        self._thread: threading.Thread | None = None
        self._is_closing = False
        self._second: Lane | None = None
        self.may_split = False
        # When a job last ended that was not slow.
        self.progressed_at = 0.0

    def command(self, job: Job) -> None:
        self._commands.pop(job.station, None)
        self._commands[job.station] = job
        self._rouse()

    def read(self, job: Job) -> None:
        self._reads.append(job)
        self._rouse()

    def has_command(self, station: Station) -> bool:
        return station in self._commands

    def close(self) -> list[threading.Thread]:
        """The threads end when the commands are written."""
        self._is_closing = True
        self._wake.notify()
        own = [self._thread] if self._thread else []
        return own + (self._second.close() if self._second else [])

    def _rouse(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="modbus", daemon=True)
            self._thread.start()
        self._wake.notify()

    def _run(self) -> None:
        with self._lock:
            while self._commands or not self._is_closing:
                if self._commands:
                    self._do(self._commands.popitem()[1])
                elif self._reads:
                    self._do(self._reads.popleft())
                else:
                    self._wake.wait()
        self.link.close()

    def _do(self, job: Job) -> None:
        station, started = job.station, time.monotonic()
        station.unit.link = self.link
        self._lock.release()
        try:
            outcome = job.work()
        except UnavailableError as error:
            outcome = error
        except Exception as error:
            log.exception("a driver failed", extra={"site": station.key[0]})
            outcome = UnavailableError(f"its driver failed: {error!r}")
        finally:
            self._lock.acquire()
        if (now := time.monotonic()) - started < SLOW_SECONDS:
            (self._first or self).progressed_at = now
        if outcome is not SKIPPED:
            was_silent, station.is_silent = station.is_silent, isinstance(outcome, SilentError)
            if not self._is_closing and (lane := self._lane_for(station, outcome, was_silent)):
                self._move(station, lane)
        job.done(outcome)

    def _lane_for(self, station: Station, outcome: object, was_silent: bool) -> "Lane | None":
        is_slow, now = station.unit.seconds > SLOW_SECONDS, time.monotonic()
        if (first := self._first) is None:
            if not (self.may_split and is_slow) or isinstance(outcome, NoConnectionError):
                return None
            station.aside_until = now + _ASIDE_SECONDS
            self._second = self._second or Lane(Link(self.link.address), self._lock, self)
            return self._second
        if not station.is_silent:
            return None if is_slow else first
        is_refused = isinstance(outcome, NoConnectionError)
        if not self.link.has_answered and (is_refused or not was_silent):
            first.may_split = False
            return first
        return first if now > station.aside_until or not first.may_split else None

    def _move(self, station: Station, lane: "Lane") -> None:
        station.lane = lane
        if job := self._commands.pop(station, None):
            lane.command(job)
        for job in [job for job in self._reads if job.station is station]:
            self._reads.remove(job)
            lane.read(job)
