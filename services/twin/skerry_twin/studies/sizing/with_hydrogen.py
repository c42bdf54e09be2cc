"""Sizes PV, a battery and hydrogen behind one connection, as one LP over the year.

The scheduler's kernel is exact for one storage only, and here two must work together.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.studies.sizing.banded_lp import BandedLp, solve_banded
from skerry_twin.studies.sizing.problem import (
    BATTERY,
    ELECTROLYSER,
    FUEL_CELL,
    HYDROGEN,
    PARTS,
    PV,
    TANK,
    Found,
    Offers,
    Year,
)

# A slot's balances.
_ELECTRICITY, _STORED, _GAS = _BALANCES = range(3)
# The tank's level at the year's start ties its two ends together, so it counts as one more size.
_FIRST_LEVEL = len(PARTS)
# Of the mean load. An interior point never quite reaches zero.
_NEGLIGIBLE = 2e-3


class _Flow(NamedTuple):
    """One variable in every slot."""

    enters: dict[int, float]  # balances, with its factor in each
    room: Floats | float = 0
    room_per_size: tuple[tuple[int, Floats | float], ...] = ()
    cost_per_mwh: Floats | float = 0
    is_level: bool = False


def _flows(year: Year, offers: Offers) -> list[_Flow]:
    """The tank's level comes last. In the last slot it is what lies above the first level."""
    most, rate, slots = offers.most[0], offers.battery_kw_per_kwh, len(year.buy_per_mwh)
    standing_kw, by_battery = year.battery_kw[0], ((BATTERY, rate),)
    most_kw = np.abs(year.load_kw).max() + standing_kw + rate * most[BATTERY]
    most_kw += year.pv_kw.max() + most[[PV, ELECTROLYSER, FUEL_CELL]].sum()
    import_kw, export_kw = np.minimum([year.max_import_kw[0], year.max_export_kw[0]], most_kw)
    charging = {_ELECTRICITY: -1, _STORED: -SLOT_HOURS * offers.charge_efficiency}
    discharging = {_ELECTRICITY: 1, _STORED: SLOT_HOURS / offers.discharge_efficiency}
    making = {_ELECTRICITY: -1, _GAS: -SLOT_HOURS * offers.electrolyser_efficiency}
    burning = {_ELECTRICITY: 1, _GAS: SLOT_HOURS / offers.fuel_cell_efficiency}
    at_the_end = np.append(np.zeros(slots - 1), -1)
    return [
        _Flow({_ELECTRICITY: 1}, import_kw, cost_per_mwh=year.buy_per_mwh),
        _Flow({_ELECTRICITY: -1}, export_kw, cost_per_mwh=-year.sell_per_mwh),
        _Flow({_ELECTRICITY: 1}, year.pv_kw[0], ((PV, year.new_pv_share),)),
        _Flow(charging, standing_kw, by_battery),
        _Flow(discharging, standing_kw, by_battery, offers.wear_per_mwh),
        _Flow({_STORED: 1}, year.battery_kwh[0], ((BATTERY, 1),), is_level=True),
        _Flow(making, 0, ((ELECTROLYSER, 1),)),
        _Flow(burning, 0, ((FUEL_CELL, 1),)),
        _Flow({_GAS: 1}, 0, ((TANK, 1), (_FIRST_LEVEL, at_the_end)), is_level=True),
    ]


def _size_limits(offers: Offers) -> tuple[Floats, Floats]:
    each, most = np.eye(_FIRST_LEVEL + 1), offers.most[0]
    spending = np.append(offers.price, 0) / offers.price.max()
    budget = min(offers.budget, 2 * offers.investment(offers.most)) / offers.price.max()
    rows = np.vstack([-each, each[:_FIRST_LEVEL], each[_FIRST_LEVEL] - each[TANK], spending])
    return rows, np.concatenate([np.zeros(len(each)), most, [0, budget]])


def _programme(year: Year, offers: Offers, offered: Ints, unit_kw: float) -> BandedLp:
    """In multiples of `unit_kw`, and without the sizes and flows that can only be zero."""
    flows, slots = _flows(year, offers), len(year.buy_per_mwh)
    blocks, room_per_size = [], np.zeros((len(flows), slots, _FIRST_LEVEL + 1))
    for index, flow in enumerate(flows):
        in_time = sparse.eye_array(slots) - flow.is_level * sparse.eye_array(slots, k=-1)
        factors = [[flow.enters.get(balance, 0.0)] for balance in _BALANCES]
        blocks.append(sparse.kron(in_time, sparse.coo_array(factors), format="csc"))
        for size, share in flow.room_per_size:
            room_per_size[index, :, size] = share
    by_size = room_per_size.reshape(-1, _FIRST_LEVEL + 1)[:, offered]
    room = np.concatenate([np.broadcast_to(flow.room, slots) for flow in flows])
    cost = np.concatenate([np.broadcast_to(flow.cost_per_mwh, slots) for flow in flows])
    has_room = (room > 0) | by_size.any(axis=1)
    balances = sparse.hstack(blocks, format="csc")[:, has_room].tocsr()
    balances.eliminate_zeros()
    demand = np.zeros((slots, len(_BALANCES)))
    demand[:, _ELECTRICITY] = year.load_kw[0]
    demand_per_size = np.zeros((slots, len(_BALANCES), _FIRST_LEVEL + 1))
    demand_per_size[[0, -1], _GAS, _FIRST_LEVEL] = 1, -1
    is_used = np.diff(balances.indptr) > 0
    size_rows, size_limits = _size_limits(offers)
    binds = size_rows[:, offered].any(axis=1)
    return BandedLp(
        cost[has_room] * year.mwh_per_kw,
        np.append(offers.cost_per_year, 0)[offered],
        balances[is_used],
        demand.ravel()[is_used] / unit_kw,
        demand_per_size.reshape(demand.size, -1)[is_used][:, offered],
        room[has_room] / unit_kw,
        sparse.csr_array(by_size[has_room]),
        size_rows[binds][:, offered],
        size_limits[binds] / unit_kw,
    )


def size_with_hydrogen(year: Year, offers: Offers, gap: float, scale: float) -> Found:
    """For one site. The tank ends the year at least as full as it began."""
    unit_kw = float(np.abs(year.load_kw).mean() + year.pv_kw.mean()) or 1.0
    inside = offers.most[0] / 2 * min(offers.budget / offers.investment(offers.most), 1)
    sizes = np.append(inside, inside[TANK] / 2)
    offered = np.flatnonzero(sizes)
    lp = _programme(year, offers, offered, unit_kw)
    solution = solve_banded(lp, sizes[offered] / unit_kw, gap, scale / unit_kw)
    sizes[offered], bound = solution.sizes * unit_kw, solution.lower_bound * unit_kw
    built, first_kwh = sizes[:_FIRST_LEVEL], sizes[_FIRST_LEVEL]
    built[built < _NEGLIGIBLE * unit_kw] = 0
    if not built[HYDROGEN].all():
        built[HYDROGEN] = 0
        return Found(built[None], bound)
    tank_kwh = np.append(first_kwh, solution.flows[-len(year.buy_per_mwh) :] * unit_kw)
    tank_kwh[-1] += first_kwh
    return Found(built[None], bound, tank_kwh)
