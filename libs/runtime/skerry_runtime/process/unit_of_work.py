"""Runs handlers one at a time, so that their writes and their events take effect together."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.bus.kafka import Record, Sender, to_record
from skerry_runtime.bus.topics import MAX_VALUE_BYTES
from skerry_runtime.events import Event
from skerry_runtime.security.sealed_records import sealed
from skerry_runtime.security.signed_records import signed
from skerry_runtime.security.signing import Keys
from skerry_runtime.telemetry import OUTBOX_STUCK, PUBLISHED

log = logging.getLogger(__name__)

RELAY_BATCH = 100


class Outbox(Protocol):
    def transaction(self) -> AbstractContextManager[None]: ...

    def add_to_outbox(self, records: Sequence[Record]) -> None: ...

    def take_from_outbox(self) -> AbstractContextManager[list[Record]]: ...


class UnitOfWork:
    """The live bus. Without a database, as on a box, events go straight to the broker."""

    def __init__(self, namespace: str, sender: Sender, outbox: Outbox | None, keys: Keys) -> None:
        self._keys = keys
        self._namespace, self._sender, self._outbox = namespace, sender, outbox
        self._lock = threading.Lock()
        self._pending: list[Record] = []
        # An earlier process may have left records behind.
        self._unsent = outbox is not None

    def publish(self, event: Event) -> None:
        record, subject = to_record(event, self._namespace), event.signed_by
        record = record if subject is None else signed(record, subject, self._keys)
        record = sealed(record, event, self._keys)
        # In the outbox it would stand before every later event for good.
        if len(record.value) > MAX_VALUE_BYTES:
            raise SkerryError(
                f"an event of {event.community!r} for {record.topic} has {len(record.value):,} "
                f"bytes, and Kafka takes {MAX_VALUE_BYTES:,}"
            )
        self._pending.append(record)

    @contextmanager
    def begin(self) -> Iterator[None]:
        with self._lock:
            self._pending = []
            if self._outbox is None:
                yield
                self._send(self._pending)
                return
            with self._outbox.transaction():
                yield
                if self._pending:
                    self._outbox.add_to_outbox(self._pending)
            # While the broker is away, handlers do not wait for it: `relay` keeps trying.
            if self._pending and not self._unsent:
                self._empty(self._outbox)

    def expect_leftovers(self) -> None:
        self._unsent = True

    def relay(self) -> None:
        """Send what the outbox still holds."""
        if self._outbox is not None and self._unsent:
            with self._lock:
                self._empty(self._outbox)

    def _empty(self, outbox: Outbox) -> None:
        self._unsent = True
        try:
            while self._unsent:
                with outbox.take_from_outbox() as records:
                    self._send(records)
                self._unsent = len(records) == RELAY_BATCH
        except UnavailableError as error:
            log.warning("events wait in the outbox", extra={"cause": str(error)})
        OUTBOX_STUCK.set(self._unsent)

    def _send(self, records: list[Record]) -> None:
        if records:
            self._sender.send(records)
        for record in records:
            PUBLISHED.labels(record.topic).inc()
