"""Reads topics without joining a consumer group or committing anything."""

import difflib
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing
from typing import Any, NamedTuple

from confluent_kafka import KafkaError, KafkaException, Message, TopicPartition
from confluent_kafka import admin as kafka_admin

from skerry_cli.output import messages
from skerry_domain.errors import BadInputError, DeniedError, NotFoundError, UnavailableError
from skerry_runtime import kafka
from skerry_runtime.events import TOPICS, Event
from skerry_runtime.settings import Settings
from skerry_runtime.transport import kafka_login

# The library's types for these are incomplete.
_api: Any = kafka_admin
_TIMEOUT_SECONDS = 10
_POLL_SECONDS = 0.2


class Span(NamedTuple):
    """The offsets that one partition holds."""

    topic: str
    partition: int
    first: int
    end: int


def find_topic(name: str, namespace: str) -> type[Event]:
    """By its name with or without the namespace. Without a version it is the latest."""
    kinds: dict[str, type[Event]] = {}
    for kind, topic in sorted(TOPICS.items(), key=lambda pair: pair[1].name):
        for known in (topic.full_name(namespace), topic.name, topic.name.rpartition(".")[0]):
            kinds[known] = kind
    if name in kinds:
        return kinds[name]
    close = difflib.get_close_matches(name, [topic.name for topic in TOPICS.values()], 1)
    hint = f"did you mean {close[0]}?" if close else "`skerry topics list` shows them"
    raise BadInputError(f"{name!r} is no topic; {hint}")


def spans(settings: Settings, names: Sequence[str]) -> list[Span]:
    """Of those of the topics that exist and that this user may see."""
    admin: Any = kafka.open_admin(settings)

    def offsets(places: list[TopicPartition], where: Any) -> list[int]:
        asked = dict.fromkeys(places, where)
        answers: dict[TopicPartition, Future[Any]] = admin.list_offsets(
            asked, request_timeout=_TIMEOUT_SECONDS
        )
        return [answers[place].result().offset for place in places]

    try:
        seen = admin.list_topics(timeout=_TIMEOUT_SECONDS).topics
        places = [
            TopicPartition(name, partition)
            for name in names
            if name in seen
            for partition in sorted(seen[name].partitions)
        ]
        if not places:
            return []
        firsts = offsets(places, _api.OffsetSpec.earliest())
        ends = offsets(places, _api.OffsetSpec.latest())
    except KafkaException as error:
        raise UnavailableError(f"Kafka did not list the topics: {error.args[0].str()}") from None
    return [
        Span(place.topic, place.partition, first, end)
        for place, first, end in zip(places, firsts, ends, strict=True)
    ]


def records(
    settings: Settings, names: Sequence[str], *, from_start: bool, follow: bool
) -> Iterator[Message]:
    held = spans(settings, names)
    if unseen := sorted(set(names) - {span.topic for span in held}):
        raise NotFoundError(
            f"the broker at {settings.kafka_bootstrap} has no topic {unseen[0]} that this user "
            "may read; check SKERRY_NAMESPACE and the user's grants"
        )
    # The client wants a group's name even so, and a subscriber's groups start with its own.
    group = f"{(kafka_login(settings) or [settings.namespace])[0]}@tail"
    unread = {span[:2]: span.end for span in held if from_start and span.first < span.end}
    with closing(kafka.open_consumer(settings, group)) as consumer:
        consumer.assign(
            [TopicPartition(*span[:2], span.first if from_start else span.end) for span in held]
        )
        if follow:
            messages.print(f"Following {len(names)} topic{'s' * (len(names) > 1)}; Ctrl-C ends it.")
        while follow or unread:
            if (message := consumer.poll(_POLL_SECONDS)) is None:
                continue
            if error := message.error():
                _report(error)
                continue
            place = message.topic() or "", message.partition() or 0
            if follow or place in unread:
                yield message
            if (message.offset() or 0) + 1 >= unread.get(place, 0):
                unread.pop(place, None)


def _report(error: KafkaError) -> None:
    if error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
        raise DeniedError(f"this Kafka user may not read the topic: {error.str()}")
    # No group is joined, so a refusal of the group does not matter.
    if error.code() != KafkaError.GROUP_AUTHORIZATION_FAILED:
        messages.print(f"Kafka reports a fault: {error.str()}")
