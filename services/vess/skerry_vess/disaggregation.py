"""Turns the scheduler's plan for pools into a plan for each device."""

from dataclasses import fields
from typing import Any

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.slots import SLOT_HOURS, slots_between
from skerry_runtime.events import Allocation, Schedule
from skerry_vess.offers import Pools


def disaggregate(allocation: Allocation, pools: Pools) -> Schedule:
    fleet, outlook, specs = pools.fleet, pools.outlook, pools.fleet.storages
    elapsed = slots_between(allocation.start, outlook.start)

    def rows(keys: list[object], values: Floats) -> dict[object, Floats]:
        return dict(zip(keys, np.nan_to_num(window(values, elapsed, outlook.slots)), strict=True))

    nothing = np.zeros(outlook.slots)
    allocated_kw = rows([*allocation.storage_keys], allocation.power_kw)
    values = rows([*allocation.storage_keys], allocation.energy_value_per_mwh)
    power_kw, value_per_mwh = np.zeros((2, len(fleet.storage_keys), outlook.slots))
    for key, pool in pools.pools.items():
        at = pools.members[key]
        power_kw[at] = pool.split(allocated_kw.get(key, nothing), outlook.buy_price_per_mwh)
        value_per_mwh[at] = values.get(key, nothing)

    energy_kwh, level_kwh = np.empty_like(power_kw), pools.energy_kwh
    for slot in range(outlook.slots):
        level_kwh = specs.idle_energy_kwh(level_kwh, SLOT_HOURS, pools.usage_kw[:, slot])
        level_kwh = np.maximum(level_kwh + specs.stored_kw(power_kw[:, slot]) * SLOT_HOURS, 0)
        energy_kwh[:, slot] = level_kwh

    sites = outlook.sites
    usable_kw, curtailed_kw = outlook.usable_pv_kw(fleet), np.zeros_like(outlook.pv_kw)
    sections = np.array([fleet.portfolio.sites[index].section for index in sites])
    for section, total_kw in rows([*allocation.sites], allocation.curtailed_kw).items():
        at = sites[sections == section]
        curtailed_kw[at] = usable_kw[at] * np.minimum(
            total_kw / (usable_kw[at].sum(axis=0) + 1e-9), 1
        )
    draw_kw = outlook.firm_draw_kw(fleet) - usable_kw + curtailed_kw + fleet.sum_by_site(power_kw)

    storages = sorted(index for at in pools.members.values() for index in at.tolist())
    shared = {field.name: getattr(allocation, field.name) for field in fields(Schedule)}
    own: dict[str, Any] = {
        "start": outlook.start,
        "sites": [fleet.site_ids[index] for index in sites],
        "draw_kw": draw_kw[sites],
        "curtailed_kw": curtailed_kw[sites],
        "curtailable_kw": (usable_kw - curtailed_kw)[sites],
        "storage_sites": [fleet.storage_keys[index][0] for index in storages],
        "storage_assets": [fleet.storage_keys[index][1] for index in storages],
        "energy_kwh": energy_kwh[storages],
        "energy_value_per_mwh": value_per_mwh[storages],
    }
    # The devices keep to their shares. bsp asks for what the pool's sum then lacks.
    own |= dict.fromkeys(("power_kw", "min_power_kw", "max_power_kw"), power_kw[storages])
    return Schedule(**shared | own)
