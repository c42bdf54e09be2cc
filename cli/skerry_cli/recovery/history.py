"""Reads what the services published, without moving any consumer group."""

import time
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime

from confluent_kafka import TopicPartition

from skerry_cli.topics.offsets import Offsets, Place
from skerry_domain.errors import UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.bus.topics import AnyEvent, group_id
from skerry_runtime.events import TOPICS
from skerry_runtime.settings import Settings

_PATIENCE_SECONDS = 60


class History:
    def __init__(self, settings: Settings) -> None:
        self._settings, self.unreadable = settings, 0
        self.offsets = Offsets(kafka.open_admin(settings), _PATIENCE_SECONDS)
        names = sorted(topic.full_name(settings.namespace) for topic in TOPICS.values())
        self.bounds = self.offsets.held(names)

    def since(self, kind: type[AnyEvent], moment: datetime) -> Iterator[AnyEvent]:
        """Each community's in their order."""
        name = TOPICS[kind].full_name(self._settings.namespace)
        places = [place for place in self.bounds if place[0] == name]
        for place, first in self.offsets.firsts_since(places, moment).items():
            for value in self._values(place, first):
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
                    yield kafka.value_of(message)
                    first = (message.offset() or 0) + 1
                    deadline = time.monotonic() + _PATIENCE_SECONDS
                elif time.monotonic() > deadline:
                    raise UnavailableError(f"Kafka does not deliver {place[0]}")
