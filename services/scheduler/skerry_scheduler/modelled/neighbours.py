"""The fast solver's storages and PV, as the programme for modelled assets sees them.

They are there to be planned around. The fast solver plans them afterwards.
"""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.modelled.asset import ELECTRICITY, Draft, Part
from skerry_domain.modelled.kinds.hydro import curtailable
from skerry_domain.modelled.stock import Stock, StockModel
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.modelled.task import Plannable, SiteTask
from skerry_scheduler.solver import Problem


@dataclass(frozen=True)
class _Storage:
    id: str
    stock: Stock
    final_value_per_mwh: float

    def formulate(self, draft: Draft) -> Part:
        own = StockModel(draft, self.stock, "is under its floor", one_way=False)
        draft.model.pay(own.level.last(1) * (-self.final_value_per_mwh / 1000))
        return Part(own.power, {ELECTRICITY: own.power})


@dataclass(frozen=True)
class _Generation:
    id: str
    available_kw: Floats

    def formulate(self, draft: Draft) -> Part:
        power = curtailable(draft, self.available_kw).power
        return Part(power, {ELECTRICITY: power})


# No name in a portfolio has a control character, so these never clash with one.
NEIGHBOUR = "\0"


def pooled(name: str, problem: Problem, rows: Ints, columns: Ints) -> SiteTask:
    """Some sites as one, in these of the problem's slots. Their limits are simply summed."""
    sites, storages = problem.sites, problem.storages

    def total(values: Floats, at: Ints, count: int) -> Floats:
        whole = np.broadcast_to(values, (count, sites.load_kw.shape[1]))
        return np.asarray(whole[at].sum(axis=0)[columns])

    count = len(sites.load_kw)
    free_kw = total(sites.pv_kw * sites.curtailable[:, None], rows, count).clip(min=0)
    load_kw = total(sites.load_kw - sites.pv_kw, rows, count) + free_kw
    assets: list[Plannable] = [_Generation(f"{NEIGHBOUR}pv", free_kw)]
    stored = len(storages.site)
    gives = np.broadcast_to(storages.max_discharge_kw.max(axis=1) > 0, stored)
    for is_battery in (True, False):
        if not len(at := np.flatnonzero(np.isin(storages.site, rows) & (gives == is_battery))):
            continue
        first_kwh = float(storages.initial_kwh[at].sum())
        stock = Stock(
            first_kwh,
            total(storages.min_kwh, at, stored),
            np.maximum(total(storages.max_kwh, at, stored), first_kwh),
            total(storages.max_charge_kw, at, stored),
            total(storages.max_discharge_kw, at, stored),
            float(storages.charge_efficiency[at].mean()),
            float(storages.discharge_efficiency[at].mean()),
            float(1 - storages.self_discharge_per_hour[at].mean()) ** SLOT_HOURS,
            -total(storages.usage_kw, at, stored) * SLOT_HOURS,
            float(storages.wear_per_mwh[at].mean()),
        )
        value = float(storages.final_value_per_mwh[at].mean())
        assets.append(_Storage(f"{NEIGHBOUR}{is_battery}", stock, value))
    limits_kw = -total(sites.max_export_kw, rows, count), total(sites.max_import_kw, rows, count)
    return SiteTask(name, load_kw, assets, *limits_kw)
