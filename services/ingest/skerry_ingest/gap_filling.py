"""Estimates what a meter has missed."""

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, QUALITIES, Batch
from skerry_domain.slots import DAY, EPOCH, SLOT, slots_between
from skerry_ingest.quality import Gap
from skerry_runtime.stores.store import Store
from skerry_runtime.stores.tables import READINGS

_LONGEST_LINE = 8
_LONGEST_FILL = 7 * DAY // SLOT
_PERIOD = DAY // SLOT


def fill(gap: Gap, fleet: Fleet, store: Store) -> tuple[Batch, str]:
    """Readings for the gap, and how they were made. None replaces a stored one."""
    energy_kwh = np.full((2, min(gap.slots, _LONGEST_FILL)), np.nan)
    slots = gap.first_slot + np.arange(energy_kwh.shape[1])
    method = "left missing, as it is longer than a week"
    if gap.slots <= _LONGEST_FILL:
        start, (site, meter) = EPOCH + SLOT * gap.first_slot, fleet.meters[gap.meter]
        known_kwh = np.full((2, _PERIOD + gap.slots), np.nan)
        end = start + SLOT * gap.slots
        for reading in store.select(
            READINGS, fleet.community, start - DAY, end, site=site, meter=meter
        ):
            known_kwh[:, slots_between(start - DAY, reading.start)] = reading[3:5]
        if gap.slots <= _LONGEST_LINE:
            energy_kwh = np.linspace(gap.before_kwh, gap.after_kwh, gap.slots + 2)[1:-1].T.round(6)
            method = "filled with a line between its neighbours"
        else:
            energy_kwh = known_kwh[:, np.arange(gap.slots) % _PERIOD]
            method = "filled from the day before, where that has readings"
        energy_kwh[:, ~np.isnan(known_kwh[0, _PERIOD:])] = np.nan
    same = np.ones_like(slots)
    batch = Batch(fleet.meters, same * gap.meter, slots, same * QUALITIES.index(FILLED), energy_kwh)
    return batch.take(~np.isnan(energy_kwh[0])), method
