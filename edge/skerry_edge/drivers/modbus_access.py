"""Reaches a box's devices over all their connections at once.

A site is measured in rounds. A round begins when the site's commands are written, and a new command
starts it anew. A survey waits for the rounds only while they make progress: a site that is slow
keeps its last round, and its next is picked up later. A device that was silent is not waited for.
"""

import threading
import time
from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial

from skerry_domain.devices import Key, Measurement
from skerry_domain.errors import UnavailableError
from skerry_edge.access import MEASUREMENTS_LAST, Order, Survey
from skerry_edge.drivers.lanes import SKIPPED, SLOW_SECONDS, Job, Station
from skerry_edge.drivers.modbus import SilentError
from skerry_runtime.clock import Clock

_LOOK_SECONDS = 0.01
_CLOSING_SECONDS = 10


@dataclass(eq=False)
class _Round:
    at: datetime
    left: int = 0
    measured: dict[Key, Measurement] = field(default_factory=dict)
    under: dict[Key, float | None] = field(default_factory=dict)
    faults: dict[Key, str] = field(default_factory=dict)


@dataclass(eq=False)
class _Site:
    stations: list[Station] = field(default_factory=list)
    writing: set[Station] = field(default_factory=set)
    running: _Round | None = None
    last: _Round | None = None
    # No survey has shown the last round, and no command has changed since.
    has_news: bool = False
    # Of commands, until a round has reported them.
    faults: dict[Key, str] = field(default_factory=dict)


class ModbusAccess:
    def __init__(
        self,
        stations: Sequence[Station],
        lock: threading.Lock,
        clock: Clock,
        patience: timedelta | None,
    ) -> None:
        """Without a `patience`, as on a stepped clock, a survey waits for every device."""
        self._stations = {station.key: station for station in stations}
        self._lock, self._clock, self._patience = lock, clock, patience
        self._lanes = {station.lane for station in stations}
        self._sites: dict[str, _Site] = {}
        for station in stations:
            self._sites.setdefault(station.key[0], _Site()).stations.append(station)
        self.commanded: dict[Key, float | None] = {}
        self._written: dict[Key, float | None] = {}
        self._silences: dict[Key, str] = {}
        self._probing: set[Station] = set()
        self._awaited: set[_Site] = set()
        self._all_in = threading.Event()

    def command(self, orders: Sequence[Order], pressing: Container[str]) -> None:
        with self._lock:
            for key, power_kw in orders:
                site, station = self._sites[key[0]], self._stations[key]
                if power_kw != self.commanded.get(key):
                    site.running, site.has_news = None, False
                elif site in self._awaited:
                    continue
                self.commanded[key] = power_kw
                site.writing.add(station)
                command = partial(station.driver.command, power_kw, key[0] in pressing)
                # The lane's thread goes on with this one's trace.
                work = partial(copy_context().run, command)
                station.lane.command(Job(station, work, partial(self._wrote, station, power_kw)))

    def _wrote(self, station: Station, power_kw: float | None, outcome: object) -> None:
        key, site = station.key, self._sites[station.key[0]]
        if outcome is True:
            self._written[key] = power_kw
        elif isinstance(outcome, UnavailableError):
            site.faults[key] = self._silences[key] = str(outcome)
        if not station.lane.has_command(station):
            self.commanded[key] = self._written.get(key)
            site.writing.discard(station)
            self._begin_round(site)

    def survey(self, meanwhile: Callable[[], None]) -> Survey:
        at, started = self._clock.now(), time.monotonic()
        with self._lock:
            self._awaited.update(site for site in self._sites.values() if not site.has_news)
            if self._awaited:
                self._all_in.clear()
            for site in self._sites.values():
                self._begin_round(site)
        while not self._all_in.wait(_LOOK_SECONDS) and not self._has_waited_enough(started):
            meanwhile()
        with self._lock:
            return self._gather(at)

    def _has_waited_enough(self, started: float) -> bool:
        if self._patience is None:
            return False
        now = time.monotonic()
        progressed_at = max(started, *(lane.progressed_at for lane in self._lanes))
        holds_others_up = len(self._awaited) < len(self._sites)
        return now - started > self._patience.total_seconds() or (
            holds_others_up and now - progressed_at > SLOW_SECONDS
        )

    def _begin_round(self, site: _Site) -> None:
        if site.writing or site.running or site not in self._awaited:
            return
        site.running = running = _Round(self._clock.now(), faults=dict(site.faults))
        for station in site.stations:
            if station.is_silent and self._patience is not None:
                running.faults[station.key] = self._silences[station.key]
                self._probe(station)
            else:
                running.left += 1
                work = partial(self._measure, station, site, running)
                station.lane.read(Job(station, work, partial(self._read, station, site, running)))
        self._end_round(site, running)

    def _probe(self, station: Station) -> None:
        def done(outcome: object) -> None:
            self._probing.discard(station)
            self._note(station, outcome)

        if station not in self._probing:
            self._probing.add(station)
            station.lane.read(Job(station, station.driver.measure, done))

    def _measure(self, station: Station, site: _Site, running: _Round) -> object:
        if site.running is not running:
            return SKIPPED
        try:
            return station.driver.measure()
        except SilentError:
            raise
        except UnavailableError:
            # It will get no more commands, and must not be left on its last.
            with suppress(UnavailableError):
                station.driver.hand_back()
                self._written[station.key] = self.commanded[station.key] = None
            raise

    def _note(self, station: Station, outcome: object) -> None:
        if isinstance(outcome, SilentError):
            self._silences[station.key] = str(outcome)

    def _read(self, station: Station, site: _Site, running: _Round, outcome: object) -> None:
        key = station.key
        self._note(station, outcome)
        if isinstance(outcome, Measurement):
            running.measured[key], running.under[key] = outcome, self._written.get(key)
        elif isinstance(outcome, UnavailableError):
            running.faults[key] = str(outcome)
        running.left -= 1
        self._end_round(site, running)

    def _end_round(self, site: _Site, running: _Round) -> None:
        if site.running is running and not running.left:
            site.running, site.last, site.has_news, site.faults = None, running, True, {}
            self._awaited.discard(site)
            if not self._awaited:
                self._all_in.set()

    def _gather(self, at: datetime) -> Survey:
        survey = Survey(at, {}, {}, {}, {})
        for name, site in self._sites.items():
            last, site.has_news = site.last, False
            if last is None or at - last.at > MEASUREMENTS_LAST:
                cause = "its site's devices are too slow to answer"
                survey.faults.update((station.key, cause) for station in site.stations)
                continue
            survey.measured.update(last.measured)
            survey.under.update(last.under)
            survey.faults.update(last.faults)
            if last.at < at:
                survey.late[name] = last.at
        return survey

    def close(self) -> None:
        """Hands the devices back."""
        with self._lock:
            for station in self._stations.values():
                station.lane.command(Job(station, station.driver.hand_back, lambda _: None))
            threads = [thread for lane in self._lanes for thread in lane.close()]
        deadline = time.monotonic() + _CLOSING_SECONDS
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))
