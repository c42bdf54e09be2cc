"""The register of topics. Each carries one event type."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Annotated, TypeVar

MAX_EVENT_BYTES = 64 << 20
# The rest is for the key, the headers and Kafka's own framing.
MAX_VALUE_BYTES = MAX_EVENT_BYTES - (1 << 18)
SERVICES_WITH_PORTFOLIO = "bsp forecast market-gateway scheduler settlement vess"


@dataclass(frozen=True, eq=False)
class Event:
    community: Annotated[str, "The community's id."]

    @property
    def key(self) -> str:
        return self.community

    @property
    def signed_by(self) -> str | None:
        """The subject without whose signature no handler gets the event."""
        return None


AnyEvent = TypeVar("AnyEvent", bound=Event)


@dataclass(frozen=True)
class Topic:
    name: str
    owner: str
    readers: tuple[str, ...]
    key: str
    # None keeps the latest event of each key for ever.
    retention_days: int | None
    # It may tell of single members or sites, so outsiders need their consent.
    is_personal: bool

    def full_name(self, namespace: str) -> str:
        return f"{namespace}.{self.name}"

    @property
    def is_for_one_box(self) -> bool:
        """Each event is for the box in its key, and no service reads the topic."""
        return self.key == "community/box"

    @property
    def config(self) -> dict[str, str]:
        size = {"max.message.bytes": str(MAX_EVENT_BYTES)}
        if self.retention_days is None:
            return size | {"cleanup.policy": "compact"}
        return size | {"retention.ms": str(self.retention_days * 86_400_000)}


TOPICS: dict[type[Event], Topic] = {}


def topic(
    name: str,
    *,
    owner: str,
    readers: str,
    retention_days: int | None,
    key: str = "community",
    is_personal: bool = True,
) -> Callable[[type[AnyEvent]], type[AnyEvent]]:
    def register(kind: type[AnyEvent]) -> type[AnyEvent]:
        TOPICS[kind] = Topic(name, owner, tuple(readers.split()), key, retention_days, is_personal)
        return kind

    return register


def box_key(community: str, box: str) -> str:
    return f"{community}/{box}"


def day_key(community: str, day: date) -> str:
    """The key of a document that a community has one of per day."""
    return f"{community}/{day}"


def document_key(community: str, *names: str | int) -> str:
    """A key of users' names, which no other names can give."""
    return json.dumps([community, *names])


def group_id(namespace: str, reader: str, instance: str = "") -> str:
    return f"{namespace}.{reader}.{instance}" if instance else f"{namespace}.{reader}"
