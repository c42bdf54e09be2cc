"""The problem at pool level: each section is one site, and each of its pools one storage."""

from collections.abc import Callable

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_runtime.events import Flexibility
from skerry_runtime.plant.virtual_storage import VirtualStorage
from skerry_scheduler.inputs import Inputs, Posed, final_value, problem_of
from skerry_scheduler.solver import Sites, Storages


def pose_pools(inputs: Inputs, offer: Flexibility) -> Posed:
    """`offer` starts with the running quarter-hour."""
    fleet, outlook = inputs.fleet, inputs.outlook
    names = [fleet.portfolio.sites[index].section for index in outlook.sites]
    row = {section: index for index, section in enumerate(dict.fromkeys(names))}
    place = np.full(len(fleet.site_ids), -1)
    place[outlook.sites] = [row[section] for section in names]
    # PV is planned as its section's curtailment, which can use all that is forecast.
    pools = [pool for pool in offer.pools if pool.kind != "pv" and pool.section in row]

    def values(of: Callable[[VirtualStorage], float]) -> Floats:
        return np.array([of(pool.storage) for pool in pools], dtype=float)

    def series(of: Callable[[VirtualStorage], Floats]) -> Floats:
        rows = [window(of(pool.storage), 0, outlook.slots) for pool in pools]
        return np.nan_to_num(np.reshape(rows, (-1, outlook.slots)))

    site = np.array([row[pool.section] for pool in pools], dtype=np.int64)
    load_kw, pv_kw = np.zeros((2, len(row), outlook.slots))
    np.add.at(load_kw, place[outlook.sites], outlook.firm_draw_kw(fleet)[outlook.sites])
    np.add.at(load_kw, site, series(lambda storage: storage.base_kw))
    np.add.at(pv_kw, place[outlook.sites], outlook.usable_pv_kw(fleet)[outlook.sites])
    unlimited = np.full((len(row), 1), np.inf)
    sites = Sites(load_kw, pv_kw, np.ones(len(row), dtype=bool), unlimited, unlimited)

    # With the most losses the plan never counts on energy that is not there. vess charges less
    # where the devices turn out fuller.
    efficiency = values(lambda storage: storage.most_losses.discharge_efficiency)
    wear = values(lambda storage: storage.wear_per_mwh)
    storages = Storages(
        site=site,
        max_charge_kw=series(lambda storage: storage.max_charge_kw),
        max_discharge_kw=series(lambda storage: storage.max_discharge_kw),
        min_kwh=series(lambda storage: storage.min_energy_kwh),
        max_kwh=np.maximum.accumulate(series(lambda storage: storage.max_energy_kwh), axis=1),
        usage_kw=np.zeros((len(pools), 1)),
        initial_kwh=values(lambda storage: storage.energy_kwh),
        charge_efficiency=values(lambda storage: storage.most_losses.charge_efficiency),
        discharge_efficiency=efficiency,
        self_discharge_per_hour=values(lambda storage: storage.most_losses.self_discharge_per_hour),
        wear_per_mwh=wear,
        final_value_per_mwh=final_value(outlook, wear, efficiency),
    )
    keys = [(pool.section, pool.kind) for pool in pools]
    return Posed(problem_of(inputs, sites, storages, place), list(row), keys)
