"""Reads a community's checkpoints from their topic."""

from contextlib import closing

from confluent_kafka import OFFSET_BEGINNING, KafkaException, TopicPartition

from skerry_cli.billing.kept_file import KeptCheckpoint
from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.events import TOPICS, Checkpoint
from skerry_runtime.kafka import open_consumer
from skerry_runtime.settings import Settings

_PATIENCE_SECONDS = 10


def published_checkpoints(settings: Settings, community: str) -> list[KeptCheckpoint]:
    topic = TOPICS[Checkpoint].full_name(settings.namespace)
    try:
        return [
            KeptCheckpoint.of(codec(Checkpoint).decode(value))
            for value in _values(settings, topic, community.encode())
        ]
    except KafkaException as error:
        cause = error.args[0].str()
        raise UnavailableError(
            f"{topic} cannot be read at {settings.kafka_bootstrap}: {cause}"
        ) from None
    except (ValueError, EOFError) as error:
        raise SkerryError(f"{topic} holds a record that is no checkpoint: {error}") from None


def _values(settings: Settings, topic: str, key: bytes) -> list[bytes]:
    """All that the topic holds now. No offset is committed."""
    values = []
    with closing(open_consumer(settings, f"{settings.namespace}.ledger-verify")) as consumer:
        found = consumer.list_topics(topic, timeout=_PATIENCE_SECONDS).topics[topic]
        if found.error:
            raise KafkaException(found.error)
        ends = {}
        for number in found.partitions:
            first, end = consumer.get_watermark_offsets(
                TopicPartition(topic, number), _PATIENCE_SECONDS
            )
            if first < end:
                ends[number] = end
        consumer.assign([TopicPartition(topic, number, OFFSET_BEGINNING) for number in ends])
        while ends:
            if (message := consumer.poll(_PATIENCE_SECONDS)) is None:
                raise UnavailableError(f"{topic} did not deliver all its records in time")
            if error := message.error():
                raise KafkaException(error)
            if message.key() == key:
                values.append(message.value() or b"")
            number = message.partition() or 0
            if (message.offset() or 0) + 1 >= ends.get(number, 0):
                ends.pop(number, None)
    return values
