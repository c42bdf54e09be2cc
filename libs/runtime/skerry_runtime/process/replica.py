"""Runs a service for the communities in the partitions that this process holds.

Whenever it takes further partitions the service is built anew, as after a restart, because what it
has in memory about their communities is missing or out of date.
"""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, Self

from google.protobuf.message import Message
from prometheus_client import Gauge

from skerry_domain.errors import UnavailableError
from skerry_runtime.bus.inbox import Inbox
from skerry_runtime.bus.partitioner import partition_of
from skerry_runtime.calls.forwarding import ElsewhereError
from skerry_runtime.clock import Job
from skerry_runtime.events import Event
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.service import Context, Service
from skerry_runtime.stores.partition_locks import PartitionLocks
from skerry_runtime.stores.postgres import PostgresStore

log = logging.getLogger(__name__)

PARTITIONS = Gauge("skerry_partitions", "The partitions that the replicas share.")
HELD = Gauge("skerry_partitions_held", "The partitions that this replica serves.")

_REBALANCE_SECONDS = 1


class Replica:
    """`community in replica` tells whether it serves that community now."""

    def __init__(
        self,
        build: Callable[[Context], Service],
        database: PostgresStore,
        locks: PartitionLocks,
        work: UnitOfWork,
    ) -> None:
        self._build, self._database, self._locks, self._work = build, database, locks, work
        self._built_for: frozenset[int] = frozenset()
        self._resources, self._due = ExitStack(), 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def __contains__(self, community: object) -> bool:
        return self.holds(partition_of(str(community), self._locks.partitions))

    def holds(self, partition: int) -> bool:
        return partition in self._built_for and partition in self._locks.held

    @property
    def seat(self) -> int:
        return self._locks.seat

    def build(self, context: Context) -> Service:
        """A service that stays the same while the one behind it is replaced."""
        self._context = replace(context, serves=self.__contains__)
        self._database.rebalance()
        self._rebuild()
        first = self._current
        self._timers = [
            replace(one, job=partial(self._on_timer, place))
            for place, one in enumerate(first.timers)
        ]
        return Service(
            subscriptions=[
                replace(one, handler=partial(self._on_event, place))
                for place, one in enumerate(first.subscriptions)
            ],
            streams=[
                replace(one, handler=partial(self._on_stream, place), keys=self)
                for place, one in enumerate(first.streams)
            ],
            timers=self._timers,
            rpcs=dict.fromkeys(first.rpcs, self._on_call),
            resources=[self],
        )

    def _rebuild(self) -> None:
        self._resources.close()
        self._built_for = self._locks.held
        try:
            self._current = self._build(self._context)
        except BaseException:
            self._built_for = frozenset()
            raise
        for resource in self._current.resources:
            self._resources.enter_context(resource)

    def keep_share(self, inbox: Inbox) -> None:
        """Call it between handlers."""
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REBALANCE_SECONDS
        try:
            with self._work.begin():
                taken = self._database.rebalance()
                self._built_for &= self._locks.held - taken
            # A partition that was lost and has come back must be read from its commit again.
            inbox.leave_all_but(self._built_for)
            if self._locks.held != self._built_for:
                with self._work.begin():
                    self._rebuild()
                self._work.expect_leftovers()
                for timer in self._timers:
                    timer.restart()
                log.info("partitions taken", extra={"partitions": sorted(self._built_for)})
            inbox.follow(self._built_for)
        except UnavailableError as error:
            log.warning("partitions cannot be shared out", extra={"cause": str(error)})
        PARTITIONS.set(self._locks.partitions)
        HELD.set(len(self._built_for))

    def _require(self, community: str) -> None:
        if community not in self:
            number = partition_of(community, self._locks.partitions)
            cause = f"{community!r} belongs in partition {number}, which this replica does not hold"
            raise ElsewhereError(cause, self._database.holder_address(community))

    def _on_event(self, place: int, event: Event) -> None:
        self._require(event.community)
        self._current.subscriptions[place].handler(event)

    def _on_stream(self, place: int, event: Event) -> None:
        if event.community in self:
            self._current.streams[place].handler(event)

    def _on_timer(self, place: int) -> Sequence[Job] | None:
        return self._current.timers[place].job()

    def _on_call(self, request: Any) -> Message:
        if request.community:
            self._require(request.community)
        return self._current.rpcs[type(request)](request)
