"""What stored energy is worth to a home in each quarter-hour ahead, by dynamic programming.

A battery is cut into equal cells. Each further cell is worth no more than the one before, and
within a quarter-hour each further cell costs no less to fill. So one step back in time is a merge:
sort the cells' later worth together with this quarter-hour's prices for them, and keep the middle.
The answer holds for any charge, so a wrong forecast needs no new plan.
"""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.assets import Battery
from skerry_domain.slots import SLOT_HOURS

CELLS = 200
# At a tie, what is left at the horizon's end is rather spent before it.
_FINAL_SHARE = 0.99


@dataclass(frozen=True)
class DrawPrices:
    """What a site pays for its draw in tiers, from the most fed in to the most drawn."""

    edges_kw: Floats  # [tiers + 1, slots]
    price_per_mwh: Floats  # [tiers, slots]

    def cost(self, draw_kw: Floats) -> Floats:
        """In kW times price, up to a constant. `draw_kw` is [slots, any]."""
        edges_kw = self.edges_kw[:, :, None]
        in_tier_kw = np.clip(draw_kw, edges_kw[:-1], edges_kw[1:])
        cost: Floats = (in_tier_kw * self.price_per_mwh[:, :, None]).sum(axis=0)
        return cost


class Worth:
    def __init__(
        self, battery: Battery, rest_kw: Floats, prices: DrawPrices, final_price_per_mwh: float
    ) -> None:
        """`rest_kw` is the draw without the battery. What is left at the end spares that price."""
        self._battery = battery
        self._cell_kwh = (battery.capacity_kwh - battery.min_kwh) / CELLS
        self._down = self._cells(battery.max_discharge_kw / battery.discharge_efficiency)
        up = self._cells(battery.max_charge_kw * battery.charge_efficiency)
        self._moves_kw = self._power_kw(
            np.arange(-self._down, up + 1, dtype=np.float64) * self._cell_kwh
        )
        cost = prices.cost(rest_kw[:, None] + self._moves_kw)
        cost += battery.wear_per_mwh * np.maximum(-self._moves_kw, 0)
        # Sorting changes them only at negative prices, where losses earn money.
        self._cell_prices = np.sort(np.diff(cost) * SLOT_HOURS / self._cell_kwh)

        spared = max(final_price_per_mwh - battery.wear_per_mwh, 0)
        kept = (1 - battery.self_discharge_per_hour) ** SLOT_HOURS
        # [slots, cells], at each quarter-hour's end, from the lowest cell up.
        self.per_mwh = np.empty((len(rest_kw), CELLS))
        self.per_mwh[-1] = spared * battery.discharge_efficiency * _FINAL_SHARE
        for slot in range(len(rest_kw) - 1, 0, -1):
            merged = np.sort(np.concatenate([self.per_mwh[slot], self._cell_prices[slot]]))
            self.per_mwh[slot - 1] = merged[::-1][up : up + CELLS] * kept

    def _cells(self, stored_kw: float) -> int:
        return min(max(round(stored_kw * SLOT_HOURS / self._cell_kwh), 1), CELLS)

    def _power_kw(self, stored_kwh: Floats) -> Floats:
        battery = self._battery
        loss = np.where(stored_kwh > 0, 1 / battery.charge_efficiency, battery.discharge_efficiency)
        return stored_kwh * loss / SLOT_HOURS

    def power_at(self, slot: int, energy_kwh: float, price_per_mwh: float) -> float:
        """The battery's best power if all the site's energy had this price."""
        battery, worth = self._battery, self.per_mwh[slot]
        to_fill = np.count_nonzero(worth * battery.charge_efficiency > price_per_mwh)
        to_keep = np.count_nonzero(
            worth / battery.discharge_efficiency + battery.wear_per_mwh > price_per_mwh
        )
        usable_kwh = energy_kwh - battery.min_kwh
        if to_fill and (missing_kwh := to_fill * self._cell_kwh - usable_kwh) > 0:
            return min(missing_kwh / battery.charge_efficiency / SLOT_HOURS, battery.max_charge_kw)
        spare_kwh = max(usable_kwh - to_keep * self._cell_kwh, 0)
        return -min(spare_kwh * battery.discharge_efficiency / SLOT_HOURS, battery.max_discharge_kw)

    def plan_kw(self, energy_kwh: float) -> Floats:
        """The power in each quarter-hour, if the forecast comes true."""
        level = min(max(round((energy_kwh - self._battery.min_kwh) / self._cell_kwh), 0), CELLS)
        reach = self._cell_prices.shape[1]
        # Cells under the floor cannot be emptied, and those over the top cannot be filled.
        worth = np.pad(
            self.per_mwh, ((0, 0), (self._down, reach)), constant_values=(np.inf, -np.inf)
        )
        moves = []
        for own_worth, prices in zip(worth, self._cell_prices, strict=True):
            moves.append(int(np.count_nonzero(own_worth[level : level + reach] > prices)))
            level += moves[-1] - self._down
        return self._moves_kw[moves]
