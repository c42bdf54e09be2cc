"""Hands records and due timers to a service's handlers, and deals with their failures."""

import logging
import threading
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, NamedTuple, Protocol

from skerry_domain.errors import UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.bus.framing import single_object
from skerry_runtime.bus.topics import MAX_EVENT_BYTES, AnyEvent
from skerry_runtime.clock import Clock, Timer
from skerry_runtime.events import TOPICS, DeadLetter
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.sealed_records import unsealed
from skerry_runtime.security.signed_records import require_signature
from skerry_runtime.security.signing import Keys
from skerry_runtime.service import Subscription
from skerry_runtime.telemetry import DEAD_LETTERS, observed

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1
# So that a dead letter can itself be published.
_MOST_VALUE_BYTES = MAX_EVENT_BYTES - (1 << 20)


class Delivery(NamedTuple):
    topic: str
    partition: int
    offset: int
    key: bytes | None
    value: bytes | None
    headers: Iterable[tuple[str, Any]] | None
    # In Unix time, by the sender's clock.
    sent_at: float | None = None

    def is_for(self, subscription: Subscription[Any]) -> bool:
        return subscription.takes(_text(self.key))

    def text_headers(self) -> dict[str, str]:
        return {name: _text(value) for name, value in self.headers or ()}

    def event(self, kind: type[AnyEvent], keys: Keys) -> AnyEvent:
        """Raises if the record cannot be read, or lacks a signature that it must have."""
        headers = self.text_headers()
        if TOPICS[kind].is_for_one_box:
            value = unsealed(self.topic, self.value or b"", headers, keys)
        else:
            value = single_object(self.value, headers.items())
        event = codec(kind).decode(value)
        require_signature(event, self.topic, value, headers, keys)
        return event


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else value or ""


def storable(text: str, longest: int = 1000) -> str:
    """PostgreSQL takes no NUL, and UTF-8 no lone surrogate."""
    return text[:longest].replace("\0", "\ufffd").encode(errors="replace").decode()


def cause_of(error: Exception) -> str:
    return storable(f"{type(error).__name__}: {error}")


class Journal(Protocol):
    """Written in the same unit of work as the record's effects, or as its dead letter."""

    def note_handled(self, delivery: Delivery) -> None: ...

    def note_failed(self, delivery: Delivery, letter: DeadLetter) -> None: ...


class Dispatcher:
    def __init__(
        self,
        name: str,
        clock: Clock,
        work: UnitOfWork,
        stopping: threading.Event,
        keys: Keys,
        journal: Journal | None = None,
        holds: Callable[[int], bool] = lambda _: True,
    ) -> None:
        self._keys, self._journal, self.holds = keys, journal, holds
        self._name, self._clock, self._work, self._stopping = name, clock, work, stopping

    def deliver(self, delivery: Delivery, subscription: Subscription[Any]) -> bool:
        """Handle a record or dead-letter it. False means that the service is stopping instead.

        A database or peer that is away is no fault of the record, so that is waited out.
        """
        if not delivery.is_for(subscription):
            return True
        while not self._stopping.is_set():
            try:
                self._handle(delivery, subscription)
            except UnavailableError as error:
                log.warning(
                    "waiting to retry", extra={"topic": delivery.topic, "cause": str(error)}
                )
                self._stopping.wait(_RETRY_SECONDS)
            else:
                return True
        return False

    def _handle(self, delivery: Delivery, subscription: Subscription[Any]) -> None:
        try:
            with observed("event", delivery.topic, delivery.text_headers()):
                event = delivery.event(subscription.kind, self._keys)
                with self._work.begin():
                    subscription.handler(event)
                    if self._journal is not None:
                        self._journal.note_handled(delivery)
        except UnavailableError:
            raise
        except Exception as error:
            if not self.holds(delivery.partition):
                # The replica that has taken the partition reads this record again.
                return
            log.exception("dead letter", extra={"topic": delivery.topic, "offset": delivery.offset})
            letter = DeadLetter(
                community=storable(_text(delivery.key), 300),
                failed_at=self._clock.now(),
                service=self._name,
                topic=delivery.topic,
                partition=delivery.partition,
                offset=delivery.offset,
                cause=cause_of(error),
                value=(delivery.value or b"")[:_MOST_VALUE_BYTES],
            )
            with self._work.begin():
                self._work.publish(letter)
                if self._journal is not None:
                    self._journal.note_failed(delivery, letter)
                    self._journal.note_handled(delivery)
            DEAD_LETTERS.labels(delivery.topic).inc()

    def fire(self, timer: Timer, moment: datetime) -> bool:
        """Run a timer if it is due. False means that it is still due, and worth another try."""
        if not timer.is_due(moment):
            return True
        jobs, is_done = [timer.job], True
        for job in jobs:
            try:
                with observed("timer", timer.name, {}), self._work.begin():
                    jobs += job() or ()
            except UnavailableError as error:
                log.warning("a job must wait", extra={"job": timer.name, "cause": str(error)})
                is_done = False
            except Exception:
                log.exception("a job failed", extra={"job": timer.name})
        if is_done:
            timer.mark_done(moment)
        else:
            self._stopping.wait(_RETRY_SECONDS)
        return is_done
