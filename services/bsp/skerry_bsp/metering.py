"""The grid meters' readings, by which bsp proves lights, activations and orders."""

from collections import defaultdict
from collections.abc import Iterable, Set
from datetime import datetime

from skerry_domain.readings import FILLED, Reading
from skerry_domain.slots import SLOT_HOURS
from skerry_runtime.stores.issue_times import current_readings
from skerry_runtime.stores.store import Store
from skerry_runtime.stores.tables import READINGS


def keep_readings(
    store: Store, community: str, readings: Iterable[Reading], issued_at: datetime
) -> list[Reading]:
    """Returns those that no later event has corrected."""
    current = current_readings(store, community, list(readings), issued_at)
    store.upsert(READINGS, community, current)
    return current


def metered_draws_kw(readings: Iterable[Reading], sites: Set[str]) -> dict[datetime, float]:
    """The summed draw in each quarter-hour for which all of the sites were read."""
    metered_kwh: dict[datetime, list[float]] = defaultdict(list)
    for reading in readings:
        # A guess for a gap proves nothing.
        if reading.site in sites and reading.quality != FILLED:
            metered_kwh[reading.start].append(reading.net_kwh)
    return {
        start: sum(own) / SLOT_HOURS for start, own in metered_kwh.items() if len(own) == len(sites)
    }
