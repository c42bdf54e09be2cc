"""Plans sites that have at most one storage."""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.kernel.compiling import compiled, entry_point
from skerry_scheduler.solver.kernel.convex import Horizon, plan_convex, write_energy_values
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, Locks, at
from skerry_scheduler.solver.kernel.nonconvex import cost_curve, plan_nonconvex
from skerry_scheduler.solver.kernel.piecewise import lower_envelope, simplify
from skerry_scheduler.solver.kernel.slot_cost import (
    MAX_SEGMENTS,
    Slot,
    Store,
    best_curtailment,
    bill,
    lowest_power,
    power_for,
    write_segments,
)


@entry_point
def plan_sites(
    fleet: Fleet, sites: Ints, surcharge: Floats, locks: Locks, out: Dispatch, values: Floats
) -> None:
    """Writes power, curtailment and doubt, with `surcharge` added to both prices.

    Also writes the value of stored energy, unless `values` is empty.
    """
    count = len(fleet.buy)
    horizon = Horizon(
        np.empty((count, MAX_SEGMENTS, 4)),
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(count),
        np.empty(count),
    )
    gains = np.empty(count)
    # Not a comprehension: after inlining one, numba drops writes to arrays held in tuples.
    slots = [Slot(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)] * count
    for site in sites:
        first = fleet.first_storage[site]
        storage = fleet.storages[first] if first < fleet.first_storage[site + 1] else -1
        _read_slots(fleet, site, storage, surcharge, locks, slots)
        out.doubt[site] = 0.0
        if storage >= 0:
            store = _read_store(fleet, storage)
            for t in range(count):
                horizon.min_kwh[t] = at(fleet.min_kwh, storage, t)
                horizon.max_kwh[t] = at(fleet.max_kwh, storage, t)
            if not _write_horizon(slots, store, horizon):
                out.doubt[site] = _make_convex(slots, store, horizon, gains)
                _write_horizon(slots, store, horizon)
            plan_convex(horizon, store, gains)
            if len(values):
                write_energy_values(horizon, store, gains, values[storage])
            for t in range(count):
                out.power_kw[storage, t] = power_for(slots[t], store, gains[t])
        for t in range(count):
            power = out.power_kw[storage, t] if storage >= 0 else 0.0
            out.curtailed_kw[site, t] = best_curtailment(_cheaper_tariff(slots[t], power), power)


@compiled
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
    fleet: Fleet, site: int, storage: int, surcharge: Floats, locks: Locks, slots: list[Slot]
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
            fleet.load_kw[site, t] - pv_kw,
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
def _restricted(slot: Slot, charge_kw: float, discharge_kw: float, buy: float, sell: float) -> Slot:
    return Slot(
        slot.idle_kw,
        slot.curtailable_kw,
        slot.max_import_kw,
        slot.max_export_kw,
        charge_kw,
        discharge_kw,
        slot.usage_kw,
        buy,
        sell,
        slot.overrun_price,
        slot.lateness,
    )


@compiled
def _at_one_price(slot: Slot, price: float) -> Slot:
    return _restricted(slot, slot.max_charge_kw, slot.max_discharge_kw, price, price)


@compiled
def _cheaper_tariff(slot: Slot, power_kw: float) -> Slot:
    """Where selling pays more than buying, the bill is the lesser of two one-price bills."""
    if slot.sell <= slot.buy:
        return slot
    buying, selling = _at_one_price(slot, slot.buy), _at_one_price(slot, slot.sell)
    return buying if bill(buying, power_kw) <= bill(selling, power_kw) else selling


@compiled
def _write_horizon(slots: list[Slot], store: Store, horizon: Horizon) -> bool:
    """Returns whether every slot is convex."""
    segments, counts, least_gain = horizon.segments, horizon.counts, horizon.least_gain
    for t in range(len(slots)):
        if slots[t].sell > slots[t].buy:
            return False
        least_gain[t], counts[t], convex = write_segments(slots[t], store, segments, t)
        if not convex:
            return False
    return True


@compiled
def _curve(slot: Slot, store: Store, segments: Floats, t: int) -> Floats:
    least_gain, count, _ = write_segments(slot, store, segments, t)
    return cost_curve(segments, t, count, least_gain, store.hours * bill(slot, lowest_power(slot)))


@compiled
def _make_convex(slots: list[Slot], store: Store, horizon: Horizon, gains: Floats) -> float:
    """Restricts each slot to a convex part that holds the best plan, and returns the doubt.

    The convex kernel then finds that plan again, with its order among ties and its duals.
    """
    segments = horizon.segments
    curves = []
    for t in range(len(slots)):
        slot = slots[t]
        if slot.sell > slot.buy:
            buying = _curve(_at_one_price(slot, slot.buy), store, segments, t)
            selling = _curve(_at_one_price(slot, slot.sell), store, segments, t)
            both = np.empty((4 * (MAX_SEGMENTS + 1), 2))
            selling[-1, 0] = buying[-1, 0]  # Equal but for rounding, which would be a jump.
            curves.append(simplify(both[: lower_envelope(buying, selling, both)], 0.0)[0])
        else:
            curves.append(_curve(slot, store, segments, t))
    doubt = plan_nonconvex(curves, horizon, store, gains)
    for t in range(len(slots)):
        power = power_for(slots[t], store, gains[t])
        slot = _cheaper_tariff(slots[t], power)
        if not write_segments(slot, store, segments, t)[2]:
            charge_kw = slot.max_charge_kw if power >= 0 else 0.0
            discharge_kw = slot.max_discharge_kw if power < 0 else 0.0
            slot = _restricted(slot, charge_kw, discharge_kw, slot.buy, slot.sell)
        slots[t] = slot
    return doubt
