"""Asks the broker where partitions begin and end, and how far consumer groups have read."""

import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from confluent_kafka import ConsumerGroupTopicPartitions, KafkaError, KafkaException, TopicPartition
from confluent_kafka import admin as kafka_admin

from skerry_domain.errors import UnavailableError

# A topic's full name, and a partition.
Place = tuple[str, int]

# The library's types for these are incomplete.
_api: Any = kafka_admin
_PAUSE_SECONDS = 0.5


class Offsets:
    """Its methods raise KafkaException."""

    def __init__(self, admin: Any, timeout_seconds: float) -> None:
        self._admin, self._timeout_seconds = admin, timeout_seconds

    def places(self, topics: Iterable[str]) -> list[Place]:
        """Of those of the topics that exist and that this user may see."""
        seen = self._admin.list_topics(timeout=self._timeout_seconds).topics
        return [
            (name, partition)
            for name in topics
            if name in seen
            for partition in sorted(seen[name].partitions)
        ]

    def _listed(self, places: Sequence[Place], where: Any) -> dict[Place, int]:
        if not places:
            return {}
        asked = {TopicPartition(*place): where for place in places}
        answers = self._admin.list_offsets(asked, request_timeout=self._timeout_seconds)
        return {(at.topic, at.partition): answer.result().offset for at, answer in answers.items()}

    def ends(self, places: Sequence[Place]) -> dict[Place, int]:
        return self._listed(places, _api.OffsetSpec.latest())

    def held(self, topics: Iterable[str]) -> dict[Place, range]:
        places = self.places(topics)
        firsts, ends = self._listed(places, _api.OffsetSpec.earliest()), self.ends(places)
        return {place: range(firsts[place], ends[place]) for place in places}

    def firsts_since(self, places: Sequence[Place], moment: datetime) -> dict[Place, int]:
        """Only of the places that have a record from then on."""
        where = _api.OffsetSpec.for_timestamp(max(int(moment.timestamp() * 1000), 0))
        return {place: at for place, at in self._listed(places, where).items() if at >= 0}

    def committed(self, groups: Mapping[str, Sequence[Place]]) -> dict[str, dict[Place, int]]:
        """By group, and only of the places where it has committed anything."""
        answers: dict[str, Any] = {}
        # The library takes one group at a time, but the answers are awaited together.
        for group, places in groups.items():
            asked = ConsumerGroupTopicPartitions(group, [TopicPartition(*one) for one in places])
            answers |= self._admin.list_consumer_group_offsets(
                [asked], request_timeout=self._timeout_seconds
            )
        return {
            group: {
                (one.topic, one.partition): one.offset
                for one in answer.result().topic_partitions
                if one.offset >= 0
            }
            for group, answer in answers.items()
        }

    def commit(self, group: str, offsets: Mapping[Place, int]) -> None:
        """Kafka refuses while the group has a member, as a killed process is for some seconds."""
        deadline = time.monotonic() + self._timeout_seconds
        while True:
            try:
                return self._commit(group, offsets)
            except KafkaException as error:
                if error.args[0].code() != KafkaError.UNKNOWN_MEMBER_ID:
                    raise
            if time.monotonic() > deadline:
                raise UnavailableError(f"the consumer group {group} still has a member; stop it")
            time.sleep(_PAUSE_SECONDS)

    def _commit(self, group: str, offsets: Mapping[Place, int]) -> None:
        places = [TopicPartition(*place, offset) for place, offset in offsets.items()]
        answer = self._admin.alter_consumer_group_offsets(
            [ConsumerGroupTopicPartitions(group, places)], request_timeout=self._timeout_seconds
        )
        for one in answer[group].result().topic_partitions:
            if one.error is not None:
                raise KafkaException(one.error)
