"""Many devices offered as one storage. docs/flexibility.md has the reasoning."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import SLOT_HOURS
from skerry_runtime.avro import Series


@dataclass(frozen=True)
class Losses:
    """One way of counting stored energy."""

    charge_efficiency: Annotated[float, "The share of the charged energy that is stored."]
    discharge_efficiency: Annotated[float, "The share of the energy taken out that is delivered."]
    self_discharge_per_hour: Annotated[float, "The share of the stored energy that is lost."]

    def idle_kwh(self, energy_kwh: float) -> float:
        return float(energy_kwh * (1 - self.self_discharge_per_hour) ** SLOT_HOURS)

    def stored_kwh(self, power_kw: float) -> float:
        gain = self.charge_efficiency if power_kw > 0 else 1 / self.discharge_efficiency
        return power_kw * gain * SLOT_HOURS

    def charge_kw(self, room_kwh: float) -> float:
        return max(room_kwh, 0) / self.charge_efficiency / SLOT_HOURS

    def discharge_kw(self, stock_kwh: float) -> float:
        return max(stock_kwh, 0) * self.discharge_efficiency / SLOT_HOURS


@dataclass(frozen=True, eq=False)
class VirtualStorage:
    """The devices can deliver every series of power that keeps these limits."""

    base_kw: Annotated[Series, "What the devices draw anyway. All other power comes on top."]
    max_charge_kw: Annotated[Series, "Positive."]
    max_discharge_kw: Annotated[Series, "Positive."]
    energy_kwh: Annotated[float, "At the start."]
    min_energy_kwh: Annotated[Series, "At each quarter-hour's end, counted with most_losses."]
    max_energy_kwh: Annotated[Series, "At each quarter-hour's end, counted with least_losses."]
    most_losses: Losses
    least_losses: Losses
    wear_per_mwh: Annotated[float, "On energy discharged."]

    def deliverable_kw(self, power_kw: Floats) -> Floats:
        """The series, with each value cut towards zero as far as the limits need."""
        least_kwh = most_kwh = self.energy_kwh
        kept = []
        for slot, wanted_kw in enumerate(power_kw.tolist()):
            least_kwh = self.most_losses.idle_kwh(least_kwh)
            most_kwh = self.least_losses.idle_kwh(most_kwh)
            down_kw = self.most_losses.discharge_kw(least_kwh - self.min_energy_kwh[slot])
            up_kw = self.least_losses.charge_kw(self.max_energy_kwh[slot] - most_kwh)
            given_kw = max(wanted_kw, -down_kw, -self.max_discharge_kw[slot])
            kept.append(min(given_kw, up_kw, self.max_charge_kw[slot]))
            least_kwh += self.most_losses.stored_kwh(kept[-1])
            most_kwh += self.least_losses.stored_kwh(kept[-1])
        return np.array(kept)
