"""The records that a process has fetched from Kafka and not yet handled."""

import logging
import time
from collections import Counter, deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from confluent_kafka import (
    OFFSET_BEGINNING,
    Consumer,
    KafkaError,
    KafkaException,
    Message,
    TopicPartition,
)

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.bus.kafka import headers_of
from skerry_runtime.bus.partitioner import partition_of
from skerry_runtime.bus.topics import AnyEvent
from skerry_runtime.process.dispatch import Delivery
from skerry_runtime.security.signing import Keys
from skerry_runtime.service import Subscription
from skerry_runtime.telemetry import EVENT_AGE, join_trace

log = logging.getLogger(__name__)

_MOST_WAITING = 200
_MOST_BYTES = 32 << 20
_LOOK_SECONDS = 0.005
_SEEK_SECONDS = 2


class Inbox:
    """Urgent topics go first. Within a topic the order stays, so offsets only ever rise."""

    def __init__(self, keys: Keys) -> None:
        self._keys = keys
        self._consumer: Consumer | None = None
        self._subscriptions: Mapping[str, Subscription[Any]] = {}
        self._urgent: deque[Delivery] = deque()
        self._others: deque[Delivery] = deque()
        # The urgent records that `peek` has not shown.
        self._unseen: deque[Delivery] = deque()
        self._done: dict[tuple[str, int], int] = {}
        self._looked_at = 0.0
        self._oldest_sent_at: float | None = None
        # Worked out when asked, so that it also rises while a handler is stuck.
        EVENT_AGE.set_function(self._age_seconds)
        self._topics: list[str] = []
        self._followed: frozenset[int] = frozenset()

    def open(
        self, consumer: Consumer, topics: list[str], subscriptions: Mapping[str, Subscription[Any]]
    ) -> None:
        self._consumer, self._topics, self._subscriptions = consumer, topics, subscriptions

    def follow_group(self, *, only_own_keys: bool = False) -> None:
        """Read the partitions that Kafka hands out.

        With `only_own_keys`, of a topic that is subscribed to for one key only that key's.
        """

        def start(consumer: Consumer, partitions: list[TopicPartition]) -> None:
            if only_own_keys:
                partitions = self._with_own_keys(partitions)
            self._skip_stale(consumer, partitions)
            consumer.assign(partitions)

        if self._consumer is not None:
            self._consumer.subscribe(self._topics, on_assign=start, on_revoke=self._give_up)

    def _with_own_keys(self, partitions: list[TopicPartition]) -> list[TopicPartition]:
        """A group that reads one key has one member, which is handed the whole of each topic."""
        counts = Counter(one.topic for one in partitions)

        def is_wanted(one: TopicPartition) -> bool:
            key = self._subscriptions[one.topic].key
            return key is None or partition_of(key, counts[one.topic]) == one.partition

        return list(filter(is_wanted, partitions))

    def follow(self, partitions: frozenset[int]) -> None:
        """Read these partitions of every topic, the new ones from the group's commits."""
        if self._consumer is not None and (new := partitions - self._followed):
            self._consumer.incremental_assign(_committed(self._consumer, self._places(new)))
            self._followed |= new

    def leave_all_but(self, partitions: frozenset[int]) -> None:
        if self._consumer is not None and (lost := self._followed - partitions):
            self._consumer.incremental_unassign(self._places(lost))
            self._followed -= lost
            for waiting in (self._urgent, self._others, self._unseen):
                kept = [one for one in waiting if one.partition not in lost]
                waiting.clear()
                waiting.extend(kept)

    def _places(self, partitions: frozenset[int]) -> list[TopicPartition]:
        return [TopicPartition(topic, number) for topic in self._topics for number in partitions]

    def _skip_stale(self, consumer: Consumer, partitions: list[TopicPartition]) -> None:
        """Days of old setpoints would otherwise stand before the one in force."""
        since = [
            TopicPartition(
                one.topic, one.partition, round((time.time() - lasts.total_seconds()) * 1000)
            )
            for one in partitions
            if one.topic in self._subscriptions and (lasts := self._subscriptions[one.topic].lasts)
        ]
        if not since or since[0].offset < 0:
            return
        # On a timeout the client raises, or gives None for the watermarks.
        with suppress(KafkaException, TypeError):
            ends = {
                (one.topic, one.partition): consumer.get_watermark_offsets(one, _SEEK_SECONDS)[1]
                for one in since
            }
            fresh = consumer.offsets_for_times(since, _SEEK_SECONDS)
            done = consumer.committed(since, _SEEK_SECONDS)
            starts = {(one.topic, one.partition): one.offset for one in done}
            for one in fresh:
                # With no fresh record at all it is -1, and one that is coming must not be missed.
                place = one.topic, one.partition
                first = one.offset if one.offset >= 0 else ends[place]
                starts[place] = max(starts[place], first)
            for one in partitions:
                one.offset = starts.get((one.topic, one.partition), one.offset)

    def _give_up(self, _consumer: Consumer, _partitions: list[TopicPartition]) -> None:
        """Whoever gets the partitions fetches these records again."""
        for waiting in (self._urgent, self._others, self._unseen):
            waiting.clear()

    def _has_room(self) -> bool:
        sizes = [len(delivery.value or b"") for delivery in (*self._urgent, *self._others)]
        return len(sizes) < _MOST_WAITING and sum(sizes) < _MOST_BYTES

    def _fetch(self, seconds: float) -> None:
        # One by one, because `consume` would wait out its whole timeout for a full batch.
        while self._consumer is not None and self._has_room():
            if (message := self._consumer.poll(seconds)) is None:
                return
            seconds = 0
            if error := message.error():
                if error.code() == KafkaError._FATAL:
                    # As when a second process has started under a box's name.
                    raise SkerryError(f"Kafka will deliver no more: {error.str()}")
                log.warning("Kafka reports a fault", extra={"cause": error.str()})
                continue
            delivery = _delivery(message)
            wanted = self._subscriptions.get(delivery.topic)
            if wanted and wanted.key is not None and not delivery.is_for(wanted):
                delivery = delivery._replace(value=None)
            if wanted and wanted.is_urgent:
                self._urgent.append(delivery)
                self._unseen.append(delivery)
            else:
                self._others.append(delivery)

    def take(self, patience_seconds: float = 0, *, only_urgent: bool = False) -> Delivery | None:
        self._fetch(0 if self._urgent or self._others else patience_seconds)
        firsts = (waiting[0].sent_at for waiting in (self._urgent, self._others) if waiting)
        self._oldest_sent_at = min(filter(None, firsts), default=None)
        if self._urgent:
            if len(self._unseen) == len(self._urgent):
                self._unseen.popleft()
            return self._urgent.popleft()
        return self._others.popleft() if self._others and not only_urgent else None

    def _age_seconds(self) -> float:
        sent_at = self._oldest_sent_at
        return 0 if sent_at is None else max(time.time() - sent_at, 0)

    def peek(self, kind: type[AnyEvent]) -> list[AnyEvent]:
        if time.monotonic() - self._looked_at < _LOOK_SECONDS:
            return []
        self._fetch(0)
        self._looked_at, events = time.monotonic(), []
        while self._unseen:
            delivery = self._unseen.popleft()
            subscription = self._subscriptions[delivery.topic]
            if subscription.kind is kind and delivery.is_for(subscription):
                # A record that cannot be read or trusted becomes a dead letter in its turn.
                with suppress(Exception):
                    events.append(delivery.event(kind, self._keys))
                    # What the job does next, it does because of this event.
                    join_trace(delivery.text_headers())
        return events

    def mark_done(self, delivery: Delivery) -> None:
        self._done[delivery.topic, delivery.partition] = delivery.offset + 1

    def commit(self, *, wait: bool) -> None:
        """A commit that is lost only has its records handled again."""
        if self._consumer is None or not self._done:
            return
        offsets = [TopicPartition(*place, offset) for place, offset in self._done.items()]
        self._done = {}
        try:
            if wait:
                self._consumer.commit(offsets=offsets, asynchronous=False)
            else:
                self._consumer.commit(offsets=offsets, asynchronous=True)
        except KafkaException as failure:
            log.warning("offsets not committed", extra={"cause": failure.args[0].str()})


def _committed(consumer: Consumer, places: list[TopicPartition]) -> list[TopicPartition]:
    """Left to ask for these itself, librdkafka gives up for good while the coordinator moves."""
    try:
        found = consumer.committed(places, _SEEK_SECONDS)
        if failure := next((one.error for one in found if one.error), None):
            raise KafkaException(failure)
    except KafkaException as error:
        raise UnavailableError(f"Kafka does not tell the offsets: {error.args[0].str()}") from None
    return [
        TopicPartition(one.topic, one.partition, OFFSET_BEGINNING) if one.offset < 0 else one
        for one in found
    ]


def _delivery(message: Message) -> Delivery:
    return Delivery(
        message.topic() or "",
        message.partition() or 0,
        message.offset() or 0,
        message.key(),
        message.value(),
        headers_of(message),
        message.timestamp()[1] / 1000,
    )
