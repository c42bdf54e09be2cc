"""Reads topics without joining a consumer group or committing anything."""

from collections.abc import Iterator, Sequence
from contextlib import closing

from confluent_kafka import KafkaError, KafkaException, Message, TopicPartition

from skerry_cli.output import messages
from skerry_cli.topics.offsets import Offsets, Place
from skerry_domain.errors import DeniedError, NotFoundError, UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.security.transport import kafka_login
from skerry_runtime.settings import Settings

_TIMEOUT_SECONDS = 10
_POLL_SECONDS = 0.2


def held_offsets(settings: Settings, names: Sequence[str]) -> dict[Place, range]:
    try:
        return Offsets(kafka.open_admin(settings), _TIMEOUT_SECONDS).held(names)
    except KafkaException as error:
        raise UnavailableError(f"Kafka did not list the topics: {error.args[0].str()}") from None


def records(
    settings: Settings, names: Sequence[str], *, from_start: bool, follow: bool
) -> Iterator[Message]:
    held = held_offsets(settings, names)
    if unseen := sorted(set(names) - {topic for topic, _ in held}):
        raise NotFoundError(
            f"the broker at {settings.kafka_bootstrap} has no topic {unseen[0]} that this user "
            "may read; check SKERRY_NAMESPACE and the user's grants"
        )
    # The client wants a group's name even so, and a subscriber's groups start with its own.
    group = f"{(kafka_login(settings) or [settings.namespace])[0]}@tail"
    unread = {place: kept.stop for place, kept in held.items() if from_start and kept}
    with closing(kafka.open_consumer(settings, group)) as consumer:
        consumer.assign(
            [
                TopicPartition(*place, kept.start if from_start else kept.stop)
                for place, kept in held.items()
            ]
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
