"""States what a plan misses."""

from collections.abc import Iterator

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, rows_of, storages_at
from skerry_scheduler.solver.problem import Shortfall
from skerry_scheduler.solver.shared_limits import SharedLimits

_WORTH_STATING = 1e-5


def site_shortfalls(fleet: Fleet, dispatch: Dispatch) -> Iterator[Shortfall]:
    """For energy limits the size is the largest miss; for power limits, the energy beyond them."""
    if not dispatch.penalty.any():
        return
    sites = np.flatnonzero(dispatch.penalty)
    storages = np.sort(storages_at(fleet, sites)[0])
    energy, draw = dispatch.energy_kwh[storages], dispatch.draw_kw[sites]
    for storage, slot, miss in _misses(storages, rows_of(fleet.min_kwh, storages) - energy):
        cause = f"the store is up to {miss.max():.4g} kWh below its minimum or target"
        yield Shortfall("min_energy", storage, slot, float(miss.max()), cause)
    for storage, slot, miss in _misses(storages, energy - rows_of(fleet.max_kwh, storages)):
        cause = f"the store is up to {miss.max():.4g} kWh above its maximum"
        yield Shortfall("max_energy", storage, slot, float(miss.max()), cause)
    overrun = np.maximum(
        draw - rows_of(fleet.max_import_kw, sites), -draw - rows_of(fleet.max_export_kw, sites)
    )
    for site, slot, miss in _misses(sites, overrun):
        cause = f"the connection limit is exceeded {_extent(miss, fleet.hours)}"
        yield Shortfall("connection", site, slot, fleet.hours * float(miss.sum()), cause)


def shared_shortfalls(limits: SharedLimits, dispatch: Dispatch) -> Iterator[Shortfall]:
    if not limits.sites:
        return
    misses = limits.misses(limits.totals(dispatch.draw_kw))
    for index, slot, miss in _misses(np.arange(len(misses)), misses):
        energy = limits.hours * float(miss.sum())
        if index < limits.section_count:
            cause = f"its limit is missed {_extent(miss, limits.hours)}"
            yield Shortfall("section", index, slot, energy, cause)
        else:
            cause = f"the position is missed {_extent(miss, limits.hours)}"
            yield Shortfall("position", 0, slot, energy, cause)


def _misses(indices: Ints, excess: Floats) -> Iterator[tuple[int, int, Floats]]:
    """The index, the first slot and the amounts of each row that has a miss."""
    missed = excess > _WORTH_STATING
    for row in np.flatnonzero(missed.any(axis=1)):
        yield int(indices[row]), int(missed[row].argmax()), excess[row, missed[row]]


def _extent(miss_kw: Floats, slot_hours: float) -> str:
    return f"by up to {miss_kw.max():.4g} kW, for {len(miss_kw) * slot_hours:g} h"
