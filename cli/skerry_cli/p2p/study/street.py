"""The homes of a study as plain arrays."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.assets import Battery
from skerry_domain.slots import SLOT_HOURS, slot_starts
from skerry_twin.outcome import Flows, spared_per_mwh
from skerry_twin.physics import first_charge_kwh
from skerry_twin.script import Script


@dataclass(frozen=True, eq=False)
class Street:
    load_kw: Floats  # [homes, slots]
    pv_kw: Floats
    local_hour: Ints  # [slots]
    prices_per_mwh: Floats  # [buy and sell, slots]
    has_battery: Bools  # [homes]
    # All batteries are alike, and start with this charge.
    battery: Battery
    first_kwh: float

    @classmethod
    def of(cls, script: Script, battery: Battery, prices_per_mwh: Floats) -> Self:
        portfolio = script.portfolio
        starts = slot_starts(script.start, script.end)
        hours = np.array([start.astimezone(portfolio.zone).hour for start in starts])
        has_battery = np.array([bool(site.storages) for site in portfolio.sites])
        load_kw, pv_kw = script.homes.power_kw(script.start, script.slots)
        return cls(
            load_kw, pv_kw, hours, prices_per_mwh, has_battery, battery, first_charge_kwh(battery)
        )

    @property
    def final_worth_per_mwh(self) -> float:
        """Of a stored MWh at the end, as `Flows.cost` counts it."""
        return spared_per_mwh(self.prices_per_mwh) * self.battery.discharge_efficiency

    def flows(self, draw_kw: Floats, power_kw: Floats, last_kwh: Floats) -> Flows:
        """`draw_kw` has a row for each meter, and `power_kw` one for each battery."""
        return Flows(
            drawn_kwh=np.maximum(draw_kw, 0).sum(axis=0) * SLOT_HOURS,
            fed_kwh=np.maximum(-draw_kw, 0).sum(axis=0) * SLOT_HOURS,
            storage_kw=power_kw.sum(axis=0),
            discharged_kwh=np.maximum(-power_kw, 0).sum(axis=1) * SLOT_HOURS,
            stored_change_kwh=last_kwh - self.first_kwh,
        )
