"""Runs services in one process on a stepped clock, without Kafka, gRPC or a database."""

from collections import defaultdict, deque
from collections.abc import Callable
from datetime import datetime
from typing import Any, cast

from google.protobuf.message import Message

from skerry_runtime.clock import Stage, SteppedClock, Timer
from skerry_runtime.events import Event
from skerry_runtime.service import Context, Response, Service, Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore


class InProcessSystem:
    """Events are handled in the order they were published, so every run is the same."""

    def __init__(self, settings: Settings, start: datetime) -> None:
        self.settings = settings
        self.clock = SteppedClock(start)
        self._queue: deque[Event] = deque()
        self._subscriptions: dict[type[Event], list[Subscription[Any]]] = defaultdict(list)
        self._timers: dict[Stage, list[Timer]] = defaultdict(list)
        self._rpcs: dict[type[Message], Callable[[Any], Message]] = {}

    def add(self, build: Callable[[Context], Service]) -> None:
        service = build(Context(self.settings, self.clock, self, MemoryStore(), self))
        for subscription in (*service.subscriptions, *service.streams):
            self.subscribe(subscription)
        for timer in service.timers:
            self._timers[timer.stage].append(timer)
        self._rpcs.update(service.rpcs)

    def subscribe(self, subscription: Subscription[Any]) -> None:
        self._subscriptions[subscription.kind].append(subscription)

    def publish(self, event: Event) -> None:
        self._queue.append(event)

    def call(self, request: Message, response: type[Response]) -> Response:
        return cast(Response, self._rpcs[type(request)](request))

    def settle(self) -> None:
        """Handle events until there are none."""
        while self._queue:
            event = self._queue.popleft()
            for subscription in self._subscriptions[type(event)]:
                if subscription.takes(event.key):
                    subscription.handler(event)

    def advance(self, now: datetime) -> None:
        self.settle()
        self.clock.move_to(now)
        for stage in Stage:
            for timer in self._timers[stage]:
                if timer.is_due(now):
                    jobs = [timer.job]
                    for job in jobs:
                        jobs += job() or ()
                    timer.mark_done(now)
            self.settle()
