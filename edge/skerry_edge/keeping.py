"""Writes to a box's disk. One that is full or failing must not stop control."""

import logging

from prometheus_client import Counter

from skerry_domain.errors import UnavailableError
from skerry_runtime.stores.store import Store

log = logging.getLogger(__name__)

FAILED = Counter("skerry_edge_disk_faults", "Writes that the box's disk did not take.")


def keep(store: Store, key: str, document: object) -> bool:
    try:
        store.put(key, document)
    except UnavailableError as error:
        FAILED.inc()
        log.error("the disk did not take a write", extra={"cause": str(error)})
        return False
    return True
