"""The arrays that kernels read and write."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_scheduler.solver.kernel.compiling import inner_loop

Signs = NDArray[np.int8]


class Penalties(NamedTuple):
    """Prices per MWh that rank what gives way first when not everything can be met."""

    target: float
    connection: float
    section: float
    device: float


class Fleet(NamedTuple):
    """A checked `Problem`. Tables may have length 1 on either axis; read them with `at`."""

    hours: float
    price_scale: float
    penalties: Penalties
    buy: Floats
    sell: Floats
    load_kw: Floats
    pv_kw: Floats
    curtailable: Bools
    max_import_kw: Floats
    max_export_kw: Floats
    # The storages of site i are storages[first_storage[i] : first_storage[i + 1]], heaters first.
    first_storage: Ints
    storages: Ints
    max_charge_kw: Floats
    max_discharge_kw: Floats
    floor_kwh: Floats  # [storages], never given up for a grid limit
    min_kwh: Floats
    max_kwh: Floats
    usage_kw: Floats
    initial_kwh: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    retention: Floats  # [storages], the share of the energy that outlasts one slot
    wear: Floats
    final_value: Floats


class Locks(NamedTuple):
    """Choices made in advance. With all of them made, a site's problem is convex. 0 is free."""

    direction: Signs  # [storages, slots]: 1 may only charge, -1 may only discharge
    tariff: Signs  # [sites, slots], where selling pays more than buying: 1 buys, -1 sells


NO_VALUES = np.empty((0, 0))
NO_LOCKS = Locks(np.zeros((1, 1), np.int8), np.zeros((1, 1), np.int8))


class Dispatch(NamedTuple):
    """The decisions for every site, and what follows from them."""

    power_kw: Floats
    curtailed_kw: Floats
    energy_kwh: Floats
    draw_kw: Floats
    cost: Floats  # [sites]
    penalty: Floats  # [sites]
    turnover: Floats  # [sites], payments in either direction
    doubt: Floats  # [sites], how far the site's answer may be from its best one


def empty_dispatch(fleet: Fleet) -> Dispatch:
    sites, slots = fleet.load_kw.shape
    by_storage, by_site = (len(fleet.initial_kwh), slots), (sites, slots)
    shapes = (by_storage, by_site, by_storage, by_site, sites, sites, sites, sites)
    return Dispatch(*(np.zeros(shape) for shape in shapes))


@inner_loop
def at(table: Floats | Signs, row: int, slot: int) -> float:
    value: float = table[min(row, table.shape[0] - 1), min(slot, table.shape[1] - 1)]
    return value


def row_of(table: Floats | Signs, row: int, slots: int) -> Floats:
    return np.full(slots, table[min(row, len(table) - 1)], np.float64)


def rows_of(table: Floats, rows: Ints) -> Floats:
    return table if len(table) == 1 else table[rows]


def storages_of(fleet: Fleet, site: int) -> Ints:
    return fleet.storages[fleet.first_storage[site] : fleet.first_storage[site + 1]]


def storages_at(fleet: Fleet, sites: Ints) -> tuple[Ints, Ints]:
    """The storages of these sites, and for each its site's place in `sites`."""
    indices, places = ranges(fleet.first_storage, sites)
    return fleet.storages[indices], places


def ranges(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The numbers from starts[i] up to starts[i + 1] for each chosen i, and their i's place."""
    first = starts[chosen]
    counts = starts[chosen + 1] - first
    places = np.repeat(np.arange(len(chosen)), counts)
    return np.arange(len(places)) + (first + counts - counts.cumsum())[places], places
