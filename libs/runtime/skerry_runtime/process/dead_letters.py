"""Keeps the records that a service could not handle, and lets an operator try them again.

A replay runs the service's own handler on its own copy. So no other reader sees the record twice,
and nobody can have a service take a record that did not come to it through its topics.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from skerry_domain.errors import ConflictError, NotFoundError, UnavailableError
from skerry_domain.fields import MAX_NAME_LENGTH
from skerry_domain.slots import DAY, EPOCH, HOUR
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import TOPICS, DeadLetter, PortfolioRevision
from skerry_runtime.process.dispatch import Delivery, cause_of, storable
from skerry_runtime.service import Context, Service
from skerry_runtime.stores.store import END_OF_TIME, Store, Table
from skerry_runtime.stubs.runtime.v1 import dead_letters_pb2 as pb

BOX = "edge"
_PAGE = 1000
_KEPT = DAY * (TOPICS[DeadLetter].retention_days or 0)


class Letter(NamedTuple):
    start: datetime
    id: str
    failed_in: str
    key: str
    cause: str
    size_bytes: int


class DeadRecord(NamedTuple):
    start: datetime
    id: str
    value: bytes
    # JSON.
    headers: str


LETTERS = Table("dead_letters", Letter, key_fields=2)
RECORDS = Table("dead_records", DeadRecord, key_fields=2)


def _note(store: Store, community: str, letter: DeadLetter, size_bytes: int) -> Letter | None:
    """None if the record is known already, as after a crash before its offset was committed."""
    name = storable(f"{letter.topic}:{letter.partition}:{letter.offset}", 300)
    if store.select(LETTERS, community, EPOCH, END_OF_TIME, id=name):
        return None
    key, cause = storable(letter.community), storable(letter.cause)
    row = Letter(letter.failed_at, name, letter.service, key, cause, size_bytes)
    store.append(LETTERS, community, [row])
    return row


def keep_own(store: Store, letter: DeadLetter, value: bytes, headers: Mapping[str, str]) -> None:
    # Cut to one character more than a name has, so that a long key never becomes a community's.
    community = letter.community[: MAX_NAME_LENGTH + 1]
    if row := _note(store, community, letter, len(value)):
        record = DeadRecord(row.start, row.id, value, json.dumps(headers))
        store.append(RECORDS, community, [record])


def keep_of_box(context: Context, letter: DeadLetter) -> None:
    """Only to be listed: what a box refused has been replaced by the time that anyone looks."""
    if letter.service != BOX:
        return
    # A community's name may hold a slash too.
    key = storable(letter.community, MAX_NAME_LENGTH + 1)
    names = [key[:end] for end, character in enumerate(key) if character == "/"]
    owners = [name for name in names if context.store.exists(PortfolioRevision, name)]
    # A box's clock may be wrong by years.
    timed = replace(letter, failed_at=context.clock.now())
    _note(context.store, max(owners, key=len, default=""), timed, len(letter.value))


class DeadLetterDesk:
    def __init__(self, context: Context, service: Service) -> None:
        self._context, self._store = context, context.store
        self._subscriptions = {
            TOPICS[one.kind].full_name(context.settings.namespace): one
            for one in (*service.subscriptions, *service.streams)
        }

    def _letters(self, community: str, **equal: str) -> list[tuple[Letter, str]]:
        """Each with the name that it is kept under."""
        names = [community]
        if not community:
            kept = self._store.communities(LETTERS)
            names = [name for name in kept if not self._store.exists(PortfolioRevision, name)]
        return sorted(
            (letter, name)
            for name in names
            for letter in self._store.select(LETTERS, name, EPOCH, END_OF_TIME, **equal)
        )

    def _find(self, community: str, letter_id: str) -> tuple[Letter, str]:
        if not (found := self._letters(storable(community), id=storable(letter_id))):
            raise NotFoundError(f"there is no dead letter {letter_id[:300]!r}")
        return found[0]

    def _forget(self, name: str, before: datetime = END_OF_TIME, **equal: str) -> None:
        self._store.erase(LETTERS, name, before, **equal)
        self._store.erase(RECORDS, name, before, **equal)

    def list_letters(self, request: pb.ListDeadLettersRequest) -> pb.ListDeadLettersResponse:
        letters = self._letters(storable(request.community))
        return pb.ListDeadLettersResponse(
            total=len(letters),
            letters=[
                pb.DeadLetter(
                    id=one.id,
                    failed_in=one.failed_in,
                    failed_at=timestamp(one.start),
                    key=one.key,
                    cause=one.cause,
                    size_bytes=one.size_bytes,
                )
                for one, _ in letters[request.skip : request.skip + _PAGE]
            ],
        )

    def replay(self, request: pb.ReplayDeadLetterRequest) -> pb.ReplayDeadLetterResponse:
        letter, name = self._find(request.community, request.id)
        if letter.failed_in == BOX:
            raise ConflictError("a box's record is not replayed: later ones have replaced it")
        topic, partition, offset = letter.id.rsplit(":", 2)
        if (subscription := self._subscriptions.get(topic)) is None:
            raise ConflictError(f"{letter.failed_in} no longer reads {topic}")
        [record] = self._store.select(RECORDS, name, EPOCH, END_OF_TIME, id=letter.id)
        headers = json.loads(record.headers).items()
        delivery = Delivery(
            topic, int(partition), int(offset), letter.key.encode(), record.value, headers
        )
        try:
            event = delivery.event(subscription.kind, self._context.keys)
            if not self._context.serves(event.community):
                raise ConflictError(f"it is about {event.community!r}, and its key is not")
            subscription.handler(event)
        except UnavailableError:
            raise
        except Exception as error:
            raise ConflictError(f"failed again: {cause_of(error)}") from error
        self._forget(name, id=letter.id)
        return pb.ReplayDeadLetterResponse()

    def discard(self, request: pb.DiscardDeadLetterRequest) -> pb.DiscardDeadLetterResponse:
        letter, name = self._find(request.community, request.id)
        self._forget(name, id=letter.id)
        return pb.DiscardDeadLetterResponse()

    def expire(self) -> None:
        for name in self._store.communities(LETTERS):
            self._forget(name, self._context.clock.now() - _KEPT)


def with_dead_letters(context: Context, service: Service) -> Service:
    desk = DeadLetterDesk(context, service)
    return service | Service(
        timers=[Timer("dead letters", HOUR, Stage.DECIDE, desk.expire)],
        rpcs={
            pb.ListDeadLettersRequest: desk.list_letters,
            pb.ReplayDeadLetterRequest: desk.replay,
            pb.DiscardDeadLetterRequest: desk.discard,
        },
    )
