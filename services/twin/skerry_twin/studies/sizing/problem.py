"""What sizing is asked. Sizes are an array [sites, parts]."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import SLOT_HOURS

PARTS = ("pv_kw", "battery_kwh", "electrolyser_kw", "hydrogen_tank_kwh", "fuel_cell_kw")
PV, BATTERY, ELECTROLYSER, TANK, FUEL_CELL = range(len(PARTS))
HYDROGEN = slice(ELECTROLYSER, FUEL_CELL + 1)


@dataclass(frozen=True, eq=False)
class Year:
    """The community as it stands."""

    load_kw: Floats  # [sites, slots]
    pv_kw: Floats  # [sites, slots]
    new_pv_share: Floats  # [slots], of new PV's rating
    buy_per_mwh: Floats  # [slots]
    sell_per_mwh: Floats
    co2_kg_per_mwh: Floats
    connection_kw: Floats  # [import and export, sites], infinite without a limit
    battery_kwh: Floats  # [sites], usable
    battery_kw: Floats  # [sites]
    # Turns a sum over the slots into a year's.
    to_year: float = 1

    @cached_property
    def max_import_kw(self) -> Floats:
        """[sites, slots]. Where the load passes the limit as it stands, it may go on doing so."""
        return np.asarray(np.maximum(self.connection_kw[0][:, None], self.load_kw - self.pv_kw))

    @cached_property
    def max_export_kw(self) -> Floats:
        return np.asarray(np.maximum(self.connection_kw[1][:, None], -self.load_kw))

    @property
    def mwh_per_kw(self) -> float:
        """What a kW in one slot adds to the year."""
        return SLOT_HOURS * self.to_year / 1000


@dataclass(frozen=True, eq=False)
class Offers:
    """What can be built."""

    price: Floats  # [parts], for a kW or kWh
    cost_per_year: Floats  # [parts]: the annuity and the upkeep
    most: Floats  # [sites, parts]
    budget: float  # infinite if there is none
    battery_kw_per_kwh: float
    charge_efficiency: float
    discharge_efficiency: float
    wear_per_mwh: float
    electrolyser_efficiency: float = 1
    fuel_cell_efficiency: float = 1

    def investment(self, sizes: Floats) -> float:
        return float(sizes.sum(axis=0) @ self.price)


class Found(NamedTuple):
    sizes: Floats
    # No sizes cost less than this in a year, at the prices that were asked for.
    lower_bound: float
    # [slots + 1], from the year's start. None without hydrogen.
    tank_kwh: Floats | None = None
