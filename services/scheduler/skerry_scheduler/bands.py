"""How far each storage may depart from its plan when the forecast turns out wrong.

A box steers its site's draw towards zero inside a band. The band opens for discharging where
buying costs more than stored energy is worth to the plan, and for charging where selling earns
less. Where the plan itself trades with the grid, the band holds the storage to that trade.
"""

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_scheduler.solver import Plan, Problem, Storages

_NO_POWER_KW = 1e-3
_GUARDED_SLOTS = 12
# At a tie the sure gain now beats the forecast one later.
_TIE_PER_MWH = 0.01


def _rises_soon(limit_kwh: Floats) -> Bools:
    is_raised: Bools = limit_kwh > limit_kwh.min(axis=1, keepdims=True)
    soon = is_raised.copy()
    for ahead in range(1, _GUARDED_SLOTS if is_raised.any() else 0):
        soon[:, :-ahead] |= is_raised[:, ahead:]
    return soon


def _gives_all_beside_another(storages: Storages, power_kw: Floats) -> Bools:
    """A box uses a site's batteries in turn. A later one would wait, and never catch up."""
    most_kw = np.broadcast_to(storages.max_discharge_kw, power_kw.shape)
    is_later = np.asarray(most_kw.any(axis=1))
    batteries = np.flatnonzero(is_later)
    is_later[batteries[np.unique(storages.site[batteries], return_index=True)[1]]] = False
    gives_all: Bools = (power_kw < -_NO_POWER_KW) & (power_kw < _NO_POWER_KW - most_kw)
    return gives_all & is_later[:, None]


def power_bands_kw(problem: Problem, plan: Plan) -> tuple[Floats, Floats]:
    storages, power_kw = problem.storages, plan.power_kw
    draw_kw = plan.draw_kw[storages.site]
    may_discharge = may_charge = np.ones(power_kw.shape, dtype=bool)
    if problem.objective == "cost" and (value := plan.energy_value_per_mwh) is not None:
        floor = value / storages.discharge_efficiency[:, None] + storages.wear_per_mwh[:, None]
        ceiling = value * storages.charge_efficiency[:, None]
        may_discharge = problem.buy_price_per_mwh >= floor - _TIE_PER_MWH
        may_charge = problem.sell_price_per_mwh <= ceiling + _TIE_PER_MWH
    # What is held back for a light is for its envelope, and not for following the meter.
    may_discharge = may_discharge & ~_rises_soon(storages.min_kwh)
    may_charge = may_charge & ~_rises_soon(-storages.max_kwh)
    low = np.where(may_discharge, -storages.max_discharge_kw, np.minimum(power_kw, 0))
    high = np.where(may_charge, storages.max_charge_kw, np.maximum(power_kw, 0))
    buys = (power_kw > _NO_POWER_KW) & (draw_kw > _NO_POWER_KW)
    sells = (power_kw < -_NO_POWER_KW) & (draw_kw < -_NO_POWER_KW)
    is_held = sells | _gives_all_beside_another(problem.storages, power_kw)
    return np.where(buys, power_kw, low), np.where(is_held, power_kw, high)
