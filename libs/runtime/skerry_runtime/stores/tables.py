"""Tables that several services each keep a copy of, in their own schema."""

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.readings import Batch, Reading
from skerry_runtime.events import Price
from skerry_runtime.stores.store import Store, Table

READINGS = Table("readings", Reading, key_fields=3)
PRICES = Table("prices", Price, key_fields=1)

_WORTH_COPYING = 500


def store_readings(store: Store, community: str, batch: Batch) -> Batch:
    """Those that were new or different."""
    if len(batch) >= _WORTH_COPYING and store.insert_if_new(READINGS, community, batch):
        return batch
    rows = list(batch.rows())
    changed = store.upsert(READINGS, community, rows)
    if len(changed) == len(rows):
        return batch
    kept = set(changed)
    return batch.take(np.array([row in kept for row in rows]))


def erase_without_consent(store: Store, fleet: Fleet) -> None:
    for site in fleet.portfolio.sites_without("keep"):
        store.erase(READINGS, fleet.community, site=site)
