"""The physics of storages. Power is measured on the grid's side, and charging is positive."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.assets import Storage


@dataclass(frozen=True)
class StorageSpecs:
    """One value per storage in each array."""

    capacity_kwh: Floats
    min_kwh: Floats
    max_charge_kw: Floats
    max_discharge_kw: Floats
    charge_efficiency: Floats
    discharge_efficiency: Floats
    self_discharge_per_hour: Floats
    wear_per_mwh: Floats
    daily_use_kwh: Floats

    @classmethod
    def of(cls, storages: Sequence[Storage]) -> Self:
        return cls(
            *(
                np.array([getattr(storage, field.name) for storage in storages], dtype=float)
                for field in fields(cls)
            )
        )

    def take(self, indices: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[indices] for field in fields(self)))

    def idle_energy_kwh(self, energy_kwh: Floats, hours: float, usage_kw: Floats | float) -> Floats:
        kept: Floats = energy_kwh * (1 - self.self_discharge_per_hour) ** hours
        return kept - usage_kw * hours

    def stored_kw(self, power_kw: Floats) -> Floats:
        """How fast the stored energy changes at a power."""
        return power_kw * np.where(
            power_kw > 0, self.charge_efficiency, 1 / self.discharge_efficiency
        )

    def power_to_store(self, stored_kw: Floats) -> Floats:
        return stored_kw * np.where(
            stored_kw > 0, 1 / self.charge_efficiency, self.discharge_efficiency
        )

    def power_range_kw(
        self, energy_kwh: Floats, hours: float, usage_kw: Floats | float = 0
    ) -> tuple[Floats, Floats]:
        """The least and the most power that each storage can hold for that long.

        A water heater must heat to stay above its floor. A battery under its floor only stops
        discharging: when to refill it is the plan's choice.
        """
        idle_kwh = self.idle_energy_kwh(energy_kwh, hours, usage_kw)
        high = np.minimum(
            np.maximum(self.capacity_kwh - idle_kwh, 0) / hours / self.charge_efficiency,
            self.max_charge_kw,
        )
        low = np.maximum(
            self.power_to_store((self.min_kwh - idle_kwh) / hours), -self.max_discharge_kw
        )
        return np.minimum(low, np.where(self.max_discharge_kw > 0, 0, high)), high
