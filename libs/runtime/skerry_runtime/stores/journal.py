"""What a service's database remembers of its records: how far it has come, and which failed."""

import time
from typing import TYPE_CHECKING

from skerry_runtime.events import DeadLetter
from skerry_runtime.process.dead_letters import keep_own
from skerry_runtime.process.dispatch import Delivery

if TYPE_CHECKING:
    from skerry_runtime.stores.postgres import PostgresStore

# A restored database handles this much again, at most. Many handlers write nothing otherwise.
_BOOKMARK_SECONDS = 5


class DatabaseJournal:
    def __init__(self, database: "PostgresStore") -> None:
        self._database = database
        self._next_bookmark: dict[tuple[str, int], float] = {}

    def note_handled(self, delivery: Delivery) -> None:
        place, now = (delivery.topic, delivery.partition), time.monotonic()
        if now >= self._next_bookmark.get(place, now):
            self._database.keep_bookmark(*place, delivery.offset + 1)
            self._next_bookmark[place] = now + _BOOKMARK_SECONDS

    def note_failed(self, delivery: Delivery, letter: DeadLetter) -> None:
        keep_own(self._database, letter, delivery.value or b"", delivery.text_headers())
