"""Gives a live process's handlers their turns: timed jobs when due, and events in between."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from skerry_domain.errors import SkerryError
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.bus.framing import single_object
from skerry_runtime.bus.inbox import Inbox
from skerry_runtime.bus.topics import group_id
from skerry_runtime.clock import WALL_CLOCK_DELAY, Clock, SteppedClock
from skerry_runtime.events import TOPICS, Tick
from skerry_runtime.process.dispatch import Delivery, Dispatcher
from skerry_runtime.process.program import Program
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.service import Service, Subscription
from skerry_runtime.settings import Settings

if TYPE_CHECKING:
    from skerry_runtime.bus.streams import FaustStreams
    from skerry_runtime.process.replica import Replica

_POLL_SECONDS = 0.1
_BATCH = 20


@dataclass
class EventLoop:
    program: Program
    settings: Settings
    service: Service
    clock: Clock
    work: UnitOfWork
    inbox: Inbox
    dispatcher: Dispatcher
    replica: "Replica | None"
    stopping: threading.Event
    _streams: "FaustStreams | None" = None

    @cached_property
    def _is_stepped(self) -> bool:
        return isinstance(self.clock, SteppedClock)

    @cached_property
    def _subscriptions(self) -> dict[str, Subscription[Any]]:
        return {
            TOPICS[subscription.kind].full_name(self.settings.namespace): subscription
            for subscription in self.service.subscriptions
        }

    @cached_property
    def _topics(self) -> list[str]:
        ticks = TOPICS[Tick]
        if self._is_stepped and self.program.name in ticks.readers:
            return [*self._subscriptions, ticks.full_name(self.settings.namespace)]
        return list(self._subscriptions)

    @contextmanager
    def connected(self) -> Iterator[None]:
        """Put it around `run`."""
        with ExitStack() as cleanup:
            if self._topics:
                self._open_inbox(cleanup)
            if self.service.streams:
                # Imported here because Faust is slow to load, and a box does not have it.
                from skerry_runtime.bus.streams import FaustStreams

                self._streams = FaustStreams(
                    self.program.name,
                    self.replica.seat if self.replica else 0,
                    self.settings,
                    self.service.streams,
                    self.dispatcher,
                    self.stopping,
                )
                self._streams.start()
                cleanup.callback(self._streams.finish)
            yield

    def _open_inbox(self, cleanup: ExitStack) -> None:
        program, settings = self.program, self.settings
        consumer = kafka.open_consumer(
            settings,
            group_id(settings.namespace, program.name, program.instance),
            is_small=program.stands_alone,
            is_only_member=program.stands_alone and not self._is_stepped,
        )
        cleanup.callback(consumer.close)
        self.inbox.open(consumer, self._topics, self._subscriptions)
        if self.replica is None:
            # A stepped clock waits until every group has committed every record.
            self.inbox.follow_group(only_own_keys=not self._is_stepped)

    def run(self) -> None:
        streams = self._streams
        while not self.stopping.is_set():
            if self.replica:
                self.replica.keep_share(self.inbox)
                if streams and self.replica.seat != streams.seat:
                    raise SkerryError("another replica has taken this one's stream; start it again")
            self.work.relay()
            if not self._is_stepped:
                self._fire_due_timers()
            self._consume(_POLL_SECONDS)
            if streams and not streams.is_alive() and not self.stopping.is_set():
                raise SkerryError("the stream processor stopped; the log has the cause")

    def _fire_due_timers(self) -> None:
        for timer in self.service.timers:
            moment = self.clock.now() - WALL_CLOCK_DELAY[timer.stage]
            if timer.is_due(moment):
                self._consume(0, only_urgent=True)
                self.dispatcher.fire(timer, moment)

    def _consume(self, patience_seconds: float, *, only_urgent: bool = False) -> None:
        if not self._topics:
            self.stopping.wait(patience_seconds)
            return
        for _ in range(_BATCH):
            delivery = self.inbox.take(patience_seconds, only_urgent=only_urgent)
            if delivery is None or self.stopping.is_set() or not self._handle(delivery):
                break
            if self.dispatcher.holds(delivery.partition):
                self.inbox.mark_done(delivery)
            patience_seconds = 0
        # A stepped clock would wait for ever for a commit that was lost unnoticed.
        self.inbox.commit(wait=self._is_stepped)

    def _handle(self, delivery: Delivery) -> bool:
        if delivery.topic in self._subscriptions:
            return self.dispatcher.deliver(delivery, self._subscriptions[delivery.topic])
        return self._step(codec(Tick).decode(single_object(delivery.value, delivery.headers)))

    def _step(self, tick: Tick) -> bool:
        assert isinstance(self.clock, SteppedClock)
        self.clock.move_to(tick.now)
        for timer in self.service.timers:
            while timer.stage == tick.stage and not self.dispatcher.fire(timer, tick.now):
                if self.stopping.is_set():
                    return False
        return True
