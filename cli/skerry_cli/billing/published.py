"""Reads a community's checkpoints from their topic."""

from skerry_cli.billing.kept_file import KeptCheckpoint
from skerry_cli.topics.decoding import key_of
from skerry_cli.topics.reading import records
from skerry_domain.errors import SkerryError
from skerry_runtime.avro import codec
from skerry_runtime.bus.kafka import value_of
from skerry_runtime.events import TOPICS, Checkpoint
from skerry_runtime.settings import Settings


def published_checkpoints(settings: Settings, community: str) -> list[KeptCheckpoint]:
    topic = TOPICS[Checkpoint].full_name(settings.namespace)
    messages = records(settings, [topic], from_start=True, follow=False)
    values = [value_of(message) for message in messages if key_of(message) == community]
    try:
        return [KeptCheckpoint.of(codec(Checkpoint).decode(value)) for value in values]
    except ValueError:
        raise SkerryError(f"{topic} holds a record that is no checkpoint") from None
