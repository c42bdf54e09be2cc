"""The stepped clock and dead letters."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from skerry_runtime.bus.topics import SERVICES_WITH_PORTFOLIO, Event, topic


@topic(
    "clock.v1",
    owner="twin",
    readers=f"{SERVICES_WITH_PORTFOLIO} edge ingest twin",
    retention_days=1,
    is_personal=False,
)
@dataclass(frozen=True, eq=False)
class Tick(Event):
    """Moves a stepped clock. Services on the wall clock do not read it."""

    now: Annotated[datetime, "The new time."]
    stage: Annotated[int, "0 sets the time, 1 measures, 2 decides."]


@topic("dead-letters.v1", owner="all", readers="ingest", retention_days=90)
@dataclass(frozen=True, eq=False)
class DeadLetter(Event):
    """A record that a service could not handle. `community` holds the record's key."""

    failed_at: Annotated[datetime, "When the service gave up."]
    service: Annotated[str, "The one that failed."]
    topic: Annotated[str, "The full name of the record's topic."]
    partition: Annotated[int, "The record's."]
    offset: Annotated[int, "The record's."]
    cause: Annotated[str, "The error, in words."]
    value: Annotated[bytes, "The record's value, undecoded."]
