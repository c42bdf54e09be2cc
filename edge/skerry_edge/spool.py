"""Readings that ingest has not acknowledged. They are on disk, and not also in memory."""

import logging
from dataclasses import dataclass

from skerry_domain.errors import UnavailableError
from skerry_domain.readings import Reading
from skerry_edge.keeping import keep
from skerry_runtime.stores.store import Store

log = logging.getLogger(__name__)

BATCH = 5000


@dataclass(frozen=True)
class Unsent:
    readings: list[Reading]


class Spool:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.keys = dict.fromkeys(store.keys(Unsent))
        self._number = int(max(self.keys, default=0))
        # What the disk did not take.
        self._unwritten: dict[str, Unsent] = {}

    def add(self, readings: list[Reading]) -> None:
        for first in range(0, len(readings), BATCH):
            self._number += 1
            self.replace(f"{self._number:012}", readings[first : first + BATCH])

    def is_on_disk(self) -> bool:
        """Tries again what the disk did not take."""
        for key, batch in list(self._unwritten.items()):
            if not keep(self._store, key, batch):
                return False
            del self._unwritten[key]
        return True

    def get(self, key: str) -> list[Reading]:
        batch = self._unwritten.get(key) or self._store.get(Unsent, key)
        return batch.readings if batch else []

    def replace(self, key: str, readings: list[Reading]) -> None:
        self._unwritten.pop(key, None)
        if readings:
            self.keys[key] = None
            if not keep(self._store, key, Unsent(readings)):
                self._unwritten[key] = Unsent(readings)
            return
        del self.keys[key]
        try:
            self._store.delete(Unsent, key)
        except UnavailableError as error:
            log.error("sent readings stay on the disk", extra={"cause": str(error)})
