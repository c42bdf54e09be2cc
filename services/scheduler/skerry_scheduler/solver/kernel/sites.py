"""Plans sites one by one. The plan of a site with at most one storage is the best there is.

Several storages take turns, each with the others as load. That plan is usable, but proves nothing.
"""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.compiling import compiled, entry_point, inner_loop
from skerry_scheduler.solver.kernel.convex import (
    NOT_CONVEX,
    Horizon,
    empty_horizon,
    plan_convex,
    write_energy_values,
)
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, Locks, at
from skerry_scheduler.solver.kernel.nonconvex import MAX_POINTS, plan_nonconvex
from skerry_scheduler.solver.kernel.slot_cost import (
    Slot,
    Store,
    best_curtailment,
    cheaper_tariff,
    power_for,
    restricted,
    write_segments,
)

# How often the storages of one site answer each other.
_TURNS = 2


@entry_point
def plan_sites(
    fleet: Fleet,
    sites: Ints,
    rows: Ints,
    surcharges: Floats,
    locks: Locks,
    out: Dispatch,
    values: Floats,
) -> None:
    """Writes power, curtailment and doubt, with each site's row of `surcharges` on both prices.

    Also writes the value of stored energy, unless `values` is empty.
    """
    count = len(fleet.buy)
    horizon = empty_horizon(count, MAX_POINTS)
    gains, own_kw, others_kw = np.empty(count), np.empty(count), np.empty(count)
    # Not a comprehension: after inlining one, numba drops writes to arrays held in tuples.
    slots = [Slot(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)] * count
    for place, site in enumerate(sites):
        first = fleet.first_storage[site]
        storage_count = fleet.first_storage[site + 1] - first
        out.doubt[site] = 0.0
        for t in range(count):
            own_kw[t] = others_kw[t] = 0.0
        for turn in range(_TURNS * storage_count if storage_count > 1 else 1):
            storage = fleet.storages[first + turn % storage_count] if storage_count else -1
            for t in range(count if turn else 0):
                earlier_kw = out.power_kw[storage, t] if turn >= storage_count else 0.0
                others_kw[t] += own_kw[t] - earlier_kw
            _read_slots(fleet, site, storage, surcharges[rows[place]], others_kw, locks, slots)
            if storage < 0:
                break
            store = _read_store(fleet, storage)
            for t in range(count):
                horizon.min_kwh[t] = at(fleet.min_kwh, storage, t)
                horizon.max_kwh[t] = at(fleet.max_kwh, storage, t)
            if not _write_horizon(slots, store, horizon):
                out.doubt[site] = plan_nonconvex(slots, horizon, store, gains)
                _keep_choices(slots, store, horizon, gains)
            plan_convex(horizon, store, gains)
            if len(values):
                write_energy_values(horizon, store, gains, values[storage])
            for t in range(count):
                out.power_kw[storage, t] = own_kw[t] = power_for(slots[t], store, gains[t])
        for t in range(count):
            slot = cheaper_tariff(slots[t], own_kw[t])
            out.curtailed_kw[site, t] = best_curtailment(slot, own_kw[t])


@inner_loop
def _read_store(fleet: Fleet, storage: int) -> Store:
    return Store(
        fleet.hours,
        fleet.charge_efficiency[storage],
        fleet.discharge_efficiency[storage],
        fleet.retention[storage],
        fleet.wear[storage],
        fleet.final_value[storage],
        fleet.initial_kwh[storage],
        fleet.floor_kwh[storage],
        fleet.penalties.target,
        fleet.price_scale,
    )


@compiled
def _read_slots(
    fleet: Fleet,
    site: int,
    storage: int,
    surcharge: Floats,
    others_kw: Floats,
    locks: Locks,
    slots: list[Slot],
) -> None:
    for t in range(len(slots)):
        pv_kw = at(fleet.pv_kw, site, t)
        buy, sell = fleet.buy[t] + surcharge[t], fleet.sell[t] + surcharge[t]
        tariff = at(locks.tariff, site, t)
        charge_kw = discharge_kw = usage_kw = 0.0
        if storage >= 0:
            direction = at(locks.direction, storage, t)
            charge_kw = at(fleet.max_charge_kw, storage, t) * (direction >= 0)
            discharge_kw = at(fleet.max_discharge_kw, storage, t) * (direction <= 0)
            usage_kw = at(fleet.usage_kw, storage, t)
        slots[t] = Slot(
            fleet.load_kw[site, t] - pv_kw + others_kw[t],
            max(pv_kw, 0.0) * fleet.curtailable[site],
            at(fleet.max_import_kw, site, t),
            at(fleet.max_export_kw, site, t),
            charge_kw,
            discharge_kw,
            usage_kw,
            sell if tariff < 0 else buy,
            buy if tariff > 0 else sell,
            fleet.penalties.connection,
            t / len(slots),
        )


@compiled
def _write_horizon(slots: list[Slot], store: Store, horizon: Horizon) -> bool:
    """Returns whether every slot is convex."""
    segments, counts, least_gain = horizon.segments, horizon.counts, horizon.least_gain
    all_convex = True
    for t in range(len(slots)):
        least_gain[t], counts[t], convex = write_segments(slots[t], store, segments, t)
        if not convex or slots[t].sell > slots[t].buy:
            counts[t], all_convex = NOT_CONVEX, False
    return all_convex


@compiled
def _keep_choices(slots: list[Slot], store: Store, horizon: Horizon, gains: Floats) -> None:
    """Restricts each slot that is not convex to a convex part that holds its gain.

    The convex kernel then finds the same plan again, with its order among ties and its duals.
    """
    segments, counts, least_gain = horizon.segments, horizon.counts, horizon.least_gain
    for t in range(len(slots)):
        if counts[t] == NOT_CONVEX:
            power = power_for(slots[t], store, gains[t])
            slot = cheaper_tariff(slots[t], power)
            if not write_segments(slot, store, segments, t)[2]:
                charge_kw = slot.max_charge_kw if power >= 0 else 0.0
                discharge_kw = slot.max_discharge_kw if power < 0 else 0.0
                slot = restricted(slot, charge_kw, discharge_kw, slot.buy, slot.sell)
            slots[t] = slot
            least_gain[t], counts[t], _ = write_segments(slot, store, segments, t)
