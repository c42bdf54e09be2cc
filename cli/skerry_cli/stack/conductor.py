"""Moves a live plant's stepped clock, each time that every service has caught up."""

import time
from datetime import datetime
from typing import Any

from confluent_kafka import ConsumerGroupTopicPartitions, KafkaException, TopicPartition
from confluent_kafka.admin import OffsetSpec  # type: ignore[attr-defined]

from skerry_cli.stack.plant import Plant
from skerry_domain.errors import SkerryError
from skerry_runtime import kafka
from skerry_runtime.clock import Stage
from skerry_runtime.events import TOPICS, DeadLetter, Tick
from skerry_runtime.topics import box_key, group_id

_PATIENCE_SECONDS = 300
_PAUSE_SECONDS = 0.005

Place = tuple[str, int]


class Conductor:
    def __init__(self, plant: Plant) -> None:
        self._plant, settings = plant, plant.settings
        self._admin, self._sender = kafka.open_admin(settings), kafka.Sender(settings)
        known = self._admin.list_topics(timeout=10).topics
        self._places: list[Place] = []
        self._groups: dict[str, list[Place]] = {}
        self._committed: dict[tuple[str, Place], int] = {}
        boxes = [box_key(plant.portfolio.community, box) for box in plant.addresses.boxes.values()]
        for topic in TOPICS.values():
            name = topic.full_name(settings.namespace)
            places = [(name, partition) for partition in known[name].partitions]
            self._places += places
            for reader in topic.readers:
                for instance in boxes if reader == "edge" else [""]:
                    group = group_id(settings.namespace, reader, instance)
                    self._groups.setdefault(group, []).extend(places)

    def advance(self, now: datetime) -> None:
        for stage in Stage:
            self._sender.publish(Tick(self._plant.portfolio.community, now, stage))
            self.settle()

    def settle(self) -> None:
        """Wait until every event has been handled.

        A service commits only after it has published what follows from an event. So if offsets
        that were read first match the ends that were read afterwards, nothing is under way.
        """
        deadline, behind = time.monotonic() + _PATIENCE_SECONDS, ["the broker"]
        while time.monotonic() < deadline:
            try:
                if not (behind := self._behind(self._ends())):
                    return
                time.sleep(_PAUSE_SECONDS)
                self._read_committed(behind)
            except KafkaException:
                time.sleep(0.1)
            self._plant.processes.check()
        logs = self._plant.processes.logs
        raise SkerryError(f"no progress from {', '.join(behind)} (see {logs})")

    def dead_letters(self) -> int:
        name = TOPICS[DeadLetter].full_name(self._plant.settings.namespace)
        return sum(end for (topic, _), end in self._ends().items() if topic == name)

    def _ends(self) -> dict[Place, int]:
        latest = OffsetSpec.latest()  # type: ignore[no-untyped-call]
        asked = {TopicPartition(*place): latest for place in self._places}
        answers = self._admin.list_offsets(asked, request_timeout=10)
        return {(at.topic, at.partition): answer.result().offset for at, answer in answers.items()}

    def _behind(self, ends: dict[Place, int]) -> list[str]:
        return [
            group
            for group, places in self._groups.items()
            if any(self._committed.get((group, place), 0) < ends[place] for place in places)
        ]

    def _read_committed(self, groups: list[str]) -> None:
        answers: dict[str, Any] = {}
        for group in groups:
            partitions = [TopicPartition(*place) for place in self._groups[group]]
            asked = ConsumerGroupTopicPartitions(group, partitions)
            answers |= self._admin.list_consumer_group_offsets([asked], request_timeout=10)
        for group, answer in answers.items():
            for at in answer.result().topic_partitions:
                self._committed[group, (at.topic, at.partition)] = max(at.offset, 0)
