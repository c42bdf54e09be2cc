"""Reads what the services published, without moving any consumer group."""

import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any

from confluent_kafka import TopicPartition
from confluent_kafka.admin import OffsetSpec  # type: ignore[attr-defined]

from skerry_domain.errors import UnavailableError
from skerry_runtime import kafka
from skerry_runtime.avro import codec
from skerry_runtime.events import TOPICS
from skerry_runtime.settings import Settings
from skerry_runtime.topics import AnyEvent, group_id

Place = tuple[str, int]

_PATIENCE_SECONDS = 60
_SPECS: Any = OffsetSpec


class History:
    def __init__(self, settings: Settings) -> None:
        self._settings, self.admin = settings, kafka.open_admin(settings)
        known = self.admin.list_topics(timeout=_PATIENCE_SECONDS).topics
        names = {topic.full_name(settings.namespace) for topic in TOPICS.values()} & known.keys()
        places = [(name, number) for name in sorted(names) for number in known[name].partitions]
        first, end = (self._offsets(places, spec) for spec in (_SPECS.earliest(), _SPECS.latest()))
        self.bounds = {place: range(first[place], end[place]) for place in places}
        self.unreadable = 0

    def _offsets(self, places: list[Place], spec: Any) -> dict[Place, int]:
        if not places:
            return {}
        asked = {TopicPartition(*place): spec for place in places}
        answers = self.admin.list_offsets(asked, request_timeout=_PATIENCE_SECONDS)
        return {(at.topic, at.partition): answer.result().offset for at, answer in answers.items()}

    def since(self, kind: type[AnyEvent], moment: datetime) -> Iterator[AnyEvent]:
        """Each community's in their order."""
        name = TOPICS[kind].full_name(self._settings.namespace)
        places = [place for place in self.bounds if place[0] == name]
        firsts = self._offsets(places, _SPECS.for_timestamp(max(int(moment.timestamp() * 1000), 0)))
        for place, first in firsts.items():
            for value in self._values(place, first) if first >= 0 else ():
                try:
                    yield codec(kind).decode(value)
                except ValueError:
                    self.unreadable += 1

    def _values(self, place: Place, first: int) -> Iterator[bytes]:
        group = group_id(self._settings.namespace, "restore")
        with closing(kafka.open_consumer(self._settings, group)) as consumer:
            consumer.assign([TopicPartition(*place, first)])
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while first < self.bounds[place].stop:
                if (message := consumer.poll(1)) is not None and not message.error():
                    yield message.value() or b""
                    first = (message.offset() or 0) + 1
                    deadline = time.monotonic() + _PATIENCE_SECONDS
                elif time.monotonic() > deadline:
                    raise UnavailableError(f"Kafka does not deliver {place[0]}")
