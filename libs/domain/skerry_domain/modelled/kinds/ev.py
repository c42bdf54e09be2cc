"""A car on its charger, from each arrival to the next departure."""

from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from skerry_domain.fields import FieldError, Name
from skerry_domain.modelled.asset import ELECTRICITY, NO_POWER_KW, Draft, Modelled, Part
from skerry_domain.modelled.converter import Yield
from skerry_domain.modelled.stock import Stock, StockModel, stored_kw
from skerry_domain.modelled.times import (
    EVERY_DAY,
    SLOTS_PER_DAY,
    Amount,
    Days,
    Horizon,
    Size,
    When,
)
from skerry_domain.slots import SLOT_HOURS
from skerry_domain.tariff import ClockTime


class Ev(Modelled):
    kind: Literal["ev"]
    id: Name = "ev"
    capacity_kwh: Size
    max_charge_kw: Size
    arrival: ClockTime
    departure: ClockTime
    # Those on which it arrives.
    days: Days = EVERY_DAY
    arrival_kwh: Amount
    target_kwh: Amount
    min_current_a: Amount = 6
    phases: Annotated[int, Field(ge=1, le=3)] = 1
    volts: Size = 230
    max_discharge_kw: Amount = 0
    # It is not discharged under this.
    min_kwh: Amount = 0
    charge_efficiency: Yield = 0.92
    discharge_efficiency: Yield = 0.92
    wear_per_mwh: Amount = 0

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for name in ("arrival_kwh", "target_kwh", "min_kwh"):
            if getattr(self, name) > self.capacity_kwh:
                raise FieldError((name,), "must be at most capacity_kwh")
        for name in ("max_charge_kw", "max_discharge_kw"):
            if 0 < getattr(self, name) < self.min_kw:
                raise FieldError((name,), f"is under the minimum current's {self.min_kw:g} kW")
        if self.arrival == self.departure:
            raise FieldError(("departure",), "must differ from arrival")
        return self

    @property
    def min_kw(self) -> float:
        return self.min_current_a * self.phases * self.volts / 1000

    @property
    def rating_kw(self) -> float:
        return max(self.max_charge_kw, self.max_discharge_kw)

    @property
    def full_kwh(self) -> float:
        return self.capacity_kwh

    @property
    def first_kwh(self) -> float:
        return self.arrival_kwh

    @cached_property
    def _stay(self) -> When:
        return When(start=self.arrival, end=self.departure, days=self.days)

    def formulate(self, draft: Draft) -> Part:
        slots, level_kwh = draft.horizon.slots, draft.state.level_kwh
        ahead = self._stay.over(draft.horizon.widened(after=SLOTS_PER_DAY + 4))
        is_here, away = ahead[:slots], np.append(np.flatnonzero(~ahead), len(ahead))
        left = away[np.searchsorted(away, np.arange(slots))] - np.arange(slots) - 1
        # From any lower level the target is out of reach, also if it lies beyond the plan.
        due_kwh = self.target_kwh - left * self.max_charge_kw * self.charge_efficiency * SLOT_HOURS
        first_kwh = self.arrival_kwh if level_kwh is None else level_kwh
        is_first_stay = np.arange(slots) < away[0]
        came_kwh = np.where(is_first_stay, first_kwh, self.arrival_kwh)
        stock = Stock(
            first_kwh,
            np.maximum(due_kwh, np.minimum(came_kwh, self.min_kwh)) * is_here,
            self.capacity_kwh,
            np.where(is_here, self.max_charge_kw, 0),
            np.where(is_here, self.max_discharge_kw, 0),
            self.charge_efficiency,
            self.discharge_efficiency,
            kept=is_here.astype(float),
            added_kwh=np.where(is_here, 0, self.arrival_kwh),
            wear_per_mwh=self.wear_per_mwh,
            min_kw=self.min_kw,
        )
        own = StockModel(draft, stock, "leaves under target_kwh")
        return Part(own.power, {ELECTRICITY: own.power}, own.level, own.allow)

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        if abs(wanted_kw) < self.min_kw - NO_POWER_KW or not self._stay.over(at)[0]:
            return 0
        room_kw = (self.capacity_kwh - level_kwh) / hours / self.charge_efficiency
        left_kw = level_kwh / hours * self.discharge_efficiency
        return max(min(wanted_kw, self.max_charge_kw, room_kw), -self.max_discharge_kw, -left_kw)

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        lacking_kw = (self.target_kwh - level_kwh) / hours / self.charge_efficiency
        return max(lacking_kw, self.min_kw) if lacking_kw > NO_POWER_KW else 0

    def level_after(self, level_kwh: float, power_kw: float, at: Horizon, hours: float) -> float:
        if not self._stay.over(at)[0]:
            return self.arrival_kwh
        gained_kw = stored_kw(power_kw, self.charge_efficiency, self.discharge_efficiency)
        return min(max(level_kwh + gained_kw * hours, 0), self.capacity_kwh)

    def cost_per_hour(self, power_kw: float) -> float:
        return max(-power_kw, 0) * self.wear_per_mwh / 1000
