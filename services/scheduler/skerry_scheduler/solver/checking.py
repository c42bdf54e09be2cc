"""Turns a `Problem` into the kernels' `Fleet`.

A fault in what all sites share raises an error. A fault in one site's numbers takes that site out
of the optimisation, and is reported.
"""

from dataclasses import fields
from typing import Any

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.errors import BadInputError
from skerry_scheduler.solver.kernel.layout import Fleet, Penalties
from skerry_scheduler.solver.problem import Problem, Shortfall

# Beyond this, double precision no longer resolves a watt-hour next to it.
LARGEST = 1e9
_NUMBER = (-LARGEST, LARGEST, f"a number within ±{LARGEST:g}")
_LIMIT = (0.0, np.inf, "0 or more")
_EFFICIENCY = (0.01, 1.0, "from 0.01 to 1")
_SITE_RANGES = {
    "load_kw": _NUMBER,
    "pv_kw": _NUMBER,
    "max_import_kw": _LIMIT,
    "max_export_kw": _LIMIT,
}
_STORAGE_TABLE_RANGES = {
    "max_charge_kw": _LIMIT,
    "max_discharge_kw": _LIMIT,
    "min_kwh": (-np.inf, LARGEST, f"at most {LARGEST:g}"),
    "max_kwh": _LIMIT,
    "usage_kw": _NUMBER,
}
_STORAGE_RANGES = _STORAGE_TABLE_RANGES | {
    "initial_kwh": _NUMBER,
    "charge_efficiency": _EFFICIENCY,
    "discharge_efficiency": _EFFICIENCY,
    "self_discharge_per_hour": (0.0, 0.99, "from 0 to 0.99"),
    "wear_per_mwh": (0.0, LARGEST, f"from 0 to {LARGEST:g}"),
    "final_value_per_mwh": _NUMBER,
}
# With this buy price and no other, the objective's value is the energy drawn in kWh.
_SELF_CONSUMPTION_PRICE = 1000.0


def checked_fleet(problem: Problem) -> tuple[Fleet, list[Shortfall]]:
    buy, sell = _prices(problem)
    slots = len(buy)
    if np.ndim(problem.sites.load_kw) != 2 or np.shape(problem.sites.load_kw)[1] != slots:
        shape = np.shape(problem.sites.load_kw)
        raise BadInputError(f"load_kw has shape {shape}; expected (sites, {slots})")
    site_count = len(problem.sites.load_kw)
    owner = site_indices("storages.site", problem.storages.site, site_count)
    tables = {
        name: _table(name, getattr(problem.sites, name), (site_count, slots))
        for name in _SITE_RANGES
    }
    tables["load_kw"] = np.require(problem.sites.load_kw, np.float64, ["C", "W", "E"])
    for field in fields(problem.storages):
        if field.name in _STORAGE_TABLE_RANGES:
            values = getattr(problem.storages, field.name)
            tables[field.name] = _table(field.name, values, (len(owner), slots))
        elif field.name in _STORAGE_RANGES:
            values = getattr(problem.storages, field.name)
            tables[field.name] = vector(field.name, values, len(owner))

    faults = _find_faults(tables, owner, site_count)
    _bound_power(tables, owner, problem.slot_hours, faults)
    usable = np.arange(len(owner))
    if faults:
        _set_aside(tables, owner, list(faults))
        usable = usable[~np.isin(owner, list(faults))]
    wear, final_value = tables["wear_per_mwh"], tables["final_value_per_mwh"]
    if problem.objective == "self_consumption":
        wear = final_value = np.zeros(len(owner))
    imbalance = problem.position.imbalance_price_per_mwh if problem.position else 0.0
    scale = max(1.0, imbalance, np.abs(np.concatenate((buy, sell, wear, final_value))).max())
    can_discharge = tables["max_discharge_kw"].max(axis=1) > 0
    floor = np.where(can_discharge, tables["min_kwh"].min(axis=1), -np.inf)
    floor = vector("min_kwh", floor, len(owner))
    curtailable = vector("curtailable", problem.sites.curtailable, site_count) != 0
    curtailable[list(faults)] = False
    fleet = Fleet(
        hours=float(problem.slot_hours),
        price_scale=float(scale),
        penalties=_penalties(
            problem, float(scale), float(tables["charge_efficiency"].min(initial=1))
        ),
        buy=buy,
        sell=sell,
        curtailable=curtailable,
        first_storage=np.bincount(owner[usable] + 1, minlength=site_count + 1).cumsum(),
        storages=usable[np.lexsort((floor[usable], owner[usable]))],
        floor_kwh=floor,
        initial_kwh=tables["initial_kwh"],
        charge_efficiency=tables["charge_efficiency"],
        discharge_efficiency=tables["discharge_efficiency"],
        retention=(1 - tables["self_discharge_per_hour"]) ** problem.slot_hours,
        wear=wear,
        final_value=final_value,
        **{name: tables[name] for name in (*_SITE_RANGES, *_STORAGE_TABLE_RANGES)},
    )
    return fleet, [faults[site] for site in sorted(faults)]


def vector(name: str, values: Any, length: int) -> Floats:
    array: Floats = np.array(values, np.float64)
    if array.shape == (length,):
        return array
    if array.shape != (1,):
        raise BadInputError(f"{name} has shape {array.shape}; expected ({length},)")
    return np.full(length, array[0])


def site_indices(name: str, values: Any, site_count: int) -> Ints:
    indices = np.asarray(values)
    if indices.ndim != 1 or (
        len(indices)
        and (indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= site_count)
    ):
        raise BadInputError(f"{name} must list whole numbers from 0 to {site_count - 1}")
    return indices.astype(np.int64)


def _table(name: str, values: Any, shape: tuple[int, int]) -> Floats:
    """In the one memory layout that the kernels are compiled for."""
    array = np.asarray(values)
    if (
        array.ndim != 2
        or array.shape[0] not in (1, shape[0])
        or array.shape[1] not in (1, shape[1])
    ):
        raise BadInputError(f"{name} has shape {array.shape}; expected {shape}, or 1 on an axis")
    if 0 in array.strides:  # A broadcast view is not worth expanding.
        array = array[: None if array.strides[0] else 1, : None if array.strides[1] else 1]
    table: Floats = np.ascontiguousarray(array, np.float64)
    return table if table.flags.writeable else table.copy()


def _prices(problem: Problem) -> tuple[Floats, Floats]:
    if not 0 < problem.slot_hours <= 24:
        raise BadInputError(f"slot_hours is {problem.slot_hours}; expected above 0 and at most 24")
    if problem.objective not in ("cost", "self_consumption"):
        raise BadInputError(
            f"objective is {problem.objective!r}; expected cost or self_consumption"
        )
    if problem.position and not 0 <= problem.position.imbalance_price_per_mwh <= LARGEST:
        raise BadInputError(f"imbalance_price_per_mwh must be from 0 to {LARGEST:g}")
    slots = np.size(problem.buy_price_per_mwh)
    if slots == 0:
        raise BadInputError("buy_price_per_mwh is empty; a problem needs at least one slot")
    if problem.objective == "self_consumption":
        return np.full(slots, _SELF_CONSUMPTION_PRICE), np.zeros(slots)
    prices = []
    for name in ("buy_price_per_mwh", "sell_price_per_mwh"):
        prices.append(vector(name, getattr(problem, name), slots))
        valid = np.abs(prices[-1]) <= LARGEST
        if not valid.all():
            slot = valid.argmin()
            raise BadInputError(
                f"{name} is {prices[-1][slot]} in slot {slot}; expected {_NUMBER[2]}"
            )
    return prices[0], prices[1]


def _penalties(problem: Problem, price_scale: float, least_efficiency: float) -> Penalties:
    site_count, slots = np.shape(problem.sites.load_kw)
    depths = np.zeros(site_count, np.int64)
    for section in problem.sections:
        depths[site_indices(f"section {section.name!r}: sites", section.sites, site_count)] += 1
    target = 100 * price_scale / least_efficiency
    # A missed target is paid for in every slot that it lasts.
    connection = 2 * slots * target
    # One kWh beyond a store's bounds could relieve the connection and every section above it.
    relief = (1 + 2 * int(depths.max(initial=0))) * connection / least_efficiency
    return Penalties(target, connection, section=2 * connection, device=2 * relief)


def _bad_site(site: int, slot: int, cause: str) -> Shortfall:
    effect = "the site is not steered, and load or PV that is not a number is left out of all sums"
    return Shortfall("bad_site", int(site), int(slot), 0.0, f"{cause}; {effect}")


def _find_faults(tables: dict[str, Floats], owner: Ints, site_count: int) -> dict[int, Shortfall]:
    faults: dict[int, Shortfall] = {}
    for ranges, sites in ((_SITE_RANGES, np.arange(site_count)), (_STORAGE_RANGES, owner)):
        for name, (low, high, expected) in ranges.items():
            table = tables[name]
            if table.size == 0 or (low <= table.min() and table.max() <= high):
                continue
            rows = table.reshape(len(table), -1)
            rows = np.broadcast_to(rows, (len(sites), rows.shape[1]))
            wrong = ~((rows >= low) & (rows <= high))
            for row in np.flatnonzero(wrong.any(axis=1)):
                slot = int(wrong[row].argmax())
                cause = f"{name} is {rows[row, slot]:g}, but must be {expected}"
                faults.setdefault(int(sites[row]), _bad_site(sites[row], slot, cause))
    return faults


def _bound_power(
    tables: dict[str, Floats], owner: Ints, hours: float, faults: dict[int, Shortfall]
) -> None:
    """Replaces unlimited power by what fills or empties the store in one slot."""
    for name in ("max_charge_kw", "max_discharge_kw"):
        unlimited = tables[name] > LARGEST
        if not unlimited.any():
            continue
        with np.errstate(all="ignore"):
            span = np.maximum(tables["max_kwh"].max(axis=1), tables["initial_kwh"])
            span -= np.minimum(tables["min_kwh"].min(axis=1), tables["initial_kwh"]).clip(max=0)
            enough = span / hours + np.abs(tables["usage_kw"]).max(axis=1)
            enough /= tables["charge_efficiency"]
        tables[name] = np.where(unlimited, enough[:, None], tables[name])
        for site in owner[~(tables[name] <= LARGEST).all(axis=1)]:
            cause = f"{name} and the energy are both unlimited"
            faults.setdefault(int(site), _bad_site(site, 0, cause))


def _set_aside(tables: dict[str, Floats], owner: Ints, bad_sites: list[int]) -> None:
    """Gives bad sites harmless numbers, without changing the caller's arrays."""
    for name in ("load_kw", "pv_kw", "initial_kwh"):
        tables[name] = np.where(np.abs(tables[name]) <= LARGEST, tables[name], 0.0)
    is_bad = np.isin(np.arange(len(tables["load_kw"])), bad_sites)
    for name in ("max_import_kw", "max_export_kw"):
        tables[name] = np.where(is_bad[:, None], np.inf, tables[name])
    for name in ("self_discharge_per_hour", "wear_per_mwh", "final_value_per_mwh"):
        tables[name] = np.where(is_bad[owner], 0.0, tables[name])
    for name in ("charge_efficiency", "discharge_efficiency"):
        tables[name] = np.where(is_bad[owner], 1.0, tables[name])
