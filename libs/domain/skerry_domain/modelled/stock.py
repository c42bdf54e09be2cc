"""The programme of anything that is charged and discharged."""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.modelled.asset import Draft
from skerry_domain.modelled.linear import Linear, Numbers, Rank
from skerry_domain.slots import SLOT_HOURS


@dataclass(frozen=True)
class Stock:
    """Over a slot its level becomes `level * kept + added_kwh`, plus what is charged."""

    first_kwh: float
    floor_kwh: Floats
    full_kwh: Numbers
    max_charge_kw: Numbers
    max_discharge_kw: Numbers
    charge_efficiency: float
    discharge_efficiency: float
    kept: Numbers = 1
    added_kwh: Numbers = 0
    wear_per_mwh: float = 0
    # It rests, or runs with at least this much.
    min_kw: float = 0


class StockModel:
    def __init__(self, draft: Draft, stock: Stock, cause: str, *, one_way: bool = True) -> None:
        """Without `one_way` it may charge and discharge at once, as a pool of storages can."""
        self._model, self._stock, model = draft.model, stock, draft.model
        charge = draft.variables(0, stock.max_charge_kw)
        discharge = draft.variables(0, stock.max_discharge_kw)
        self.power, self.level = charge - discharge, draft.variables(0, stock.full_kwh)
        self.before = self.level.earlier(first=stock.first_kwh)
        stored = charge * stock.charge_efficiency - discharge * (1 / stock.discharge_efficiency)
        unserved = draft.miss("runs empty", Rank.TARGET, self._each(stock.added_kwh) < 0, False)
        model.at_most(unserved, np.maximum(-self._each(stock.added_kwh), 0) / SLOT_HOURS)
        gained = (stored + unserved) * SLOT_HOURS + stock.added_kwh
        model.equal(self.level, self.before * stock.kept + gained)
        lacking = draft.miss(cause, Rank.TARGET, stock.floor_kwh > 0)
        self._spare = self.level + lacking - stock.floor_kwh
        model.at_least(self._spare, 0)
        model.pay(discharge * (stock.wear_per_mwh * SLOT_HOURS / 1000))
        # A surplus that comes soon is rather stored than curtailed.
        draft.keep_calm(charge, weight=0)
        draft.keep_calm(discharge)

        self._most: Linear | Numbers = stock.max_charge_kw
        self._least: Linear | Numbers = -stock.max_discharge_kw
        can_charge = self._each(stock.max_charge_kw) > 0
        can_discharge = self._each(stock.max_discharge_kw) > 0
        if stock.min_kw:
            charging = model.variables(len(charge), 0, can_charge.astype(float), integer=True)
            discharging = model.variables(len(charge), 0, can_discharge.astype(float), integer=True)
            model.switches += [charging, discharging]
            model.at_most(charging + discharging, 1)
            self._most = charging * stock.max_charge_kw - discharging * stock.min_kw
            self._least = charging * stock.min_kw - discharging * stock.max_discharge_kw
            model.at_least(charge, charging * stock.min_kw)
            model.at_least(discharge, discharging * stock.min_kw)
        elif one_way and stock.charge_efficiency * stock.discharge_efficiency < 1:
            charging = model.variables(len(charge), (~can_discharge).astype(float), 1, integer=True)
            discharging = 1 - charging
        else:
            return
        model.at_most(charge, charging * stock.max_charge_kw)
        model.at_most(discharge, discharging * stock.max_discharge_kw)

    def _each(self, values: Numbers) -> Floats:
        return np.full(len(self.level), values, dtype=float)

    def moved_kwh(self, change: Linear, lasting: int) -> Linear:
        """The most that a call can have moved the level by. Less discharge moves it the most."""
        return change.recent(lasting) * (SLOT_HOURS / self._stock.discharge_efficiency)

    def allow(self, more: Linear, less: Linear, lasting: int) -> None:
        model = self._model
        model.at_most(self.power + more, self._most)
        model.at_least(self.power - less, self._least)
        model.at_most(self.level + self.moved_kwh(more, lasting), self._stock.full_kwh)
        model.at_most(self.moved_kwh(less, lasting), self._spare)
        model.at_most(self.moved_kwh(less, lasting), self.level)


def stored_kw(power_kw: float, charge_efficiency: float, discharge_efficiency: float) -> float:
    return power_kw * (charge_efficiency if power_kw > 0 else 1 / discharge_efficiency)
