"""A heat pump or air conditioner, and the building that it keeps inside a comfort band.

The building is one heat capacity that leaks to the outdoor air. Its level is the heat in it above
-30 °C, so that a controller's 0 to 100% are -30 to 70 °C.
"""

from datetime import UTC
from math import exp
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from skerry_domain.arrays import Floats
from skerry_domain.fields import FieldError, Name
from skerry_domain.modelled.asset import ELECTRICITY, NO_POWER_KW, Draft, Modelled, Part
from skerry_domain.modelled.converter import Ratio
from skerry_domain.modelled.linear import Linear, Rank
from skerry_domain.modelled.times import (
    SLOTS_PER_DAY,
    Amount,
    Amounts,
    Horizon,
    Profile,
    Size,
    steady,
)
from skerry_domain.slots import EPOCH, SLOT_HOURS

_EMPTY_C, _FULL_C = -30, 70
# The outdoor temperatures at which EN 14511 rates heating and cooling.
_HEATING_RATED_C, _COOLING_RATED_C = 7, 35


class Hvac(Modelled):
    kind: Literal["hvac"]
    id: Name = "hvac"
    rated_kw: Size
    min_load_kw: Amount = 0
    heating_cop: Ratio | None = None
    cooling_cop: Ratio | None = None
    # What the COP loses for each kelvin that the weather is harder than at its rating.
    cop_loss_per_k: Annotated[float, Field(ge=0, le=1)] = 0
    # One that can do both cools when it is warmer than this outdoors.
    cool_above_c: float = 20
    capacity_kwh_per_k: Size
    loss_kw_per_k: Size
    outdoor_c: Profile
    gains_kw: Amounts = steady(0)
    min_c: Profile
    max_c: Profile
    initial_c: Annotated[float, Field(ge=_EMPTY_C, le=_FULL_C)] | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.heating_cop is None and self.cooling_cop is None:
            raise ValueError("give heating_cop, cooling_cop or both")
        if self.min_load_kw > self.rated_kw:
            raise FieldError(("min_load_kw",), "must be at most rated_kw")
        for name in ("min_c", "max_c"):
            least, most = getattr(self, name).extremes
            if least < _EMPTY_C or most > _FULL_C:
                raise FieldError((name,), f"must be from {_EMPTY_C} to {_FULL_C}")
        week = Horizon(self.min_c.start or self.max_c.start or EPOCH, 7 * SLOTS_PER_DAY, UTC)
        if (self.min_c.over(week) > self.max_c.over(week)).any():
            raise FieldError(("min_c",), "must not be above max_c")
        return self

    @property
    def rating_kw(self) -> float:
        return self.rated_kw

    @property
    def full_kwh(self) -> float:
        return self._level_kwh(_FULL_C)

    @property
    def first_kwh(self) -> float:
        middle_c = (self.min_c.extremes[1] + self.max_c.extremes[0]) / 2
        return self._level_kwh(middle_c if self.initial_c is None else self.initial_c)

    def _level_kwh(self, celsius: float) -> float:
        return (celsius - _EMPTY_C) * self.capacity_kwh_per_k

    def indoor_c(self, level_kwh: float) -> float:
        return level_kwh / self.capacity_kwh_per_k + _EMPTY_C

    def _response(self, horizon: Horizon, hours: float) -> tuple[float, Floats, Floats]:
        """The level becomes `level * kept + drift + power * gain`. The gain of cooling is < 0."""
        outdoor_c = self.outdoor_c.over(horizon)
        heating = (self.heating_cop or 0) - self.cop_loss_per_k * (_HEATING_RATED_C - outdoor_c)
        cooling = (self.cooling_cop or 0) - self.cop_loss_per_k * (outdoor_c - _COOLING_RATED_C)
        cools = (outdoor_c > self.cool_above_c) | (self.heating_cop is None)
        cools &= self.cooling_cop is not None
        cop = np.where(cools, -np.maximum(cooling, 1), np.maximum(heating, 1))
        lag_hours = self.capacity_kwh_per_k / self.loss_kw_per_k
        kept = exp(-hours / lag_hours)
        free_c = outdoor_c + self.gains_kw.over(horizon) / self.loss_kw_per_k
        drift_kwh = (1 - kept) * (free_c - _EMPTY_C) * self.capacity_kwh_per_k
        return kept, drift_kwh, cop * (1 - kept) * lag_hours

    def _band_kwh(self, horizon: Horizon) -> list[Floats]:
        edges_c = self.min_c.over(horizon), self.max_c.over(horizon)
        return [(edge - _EMPTY_C) * self.capacity_kwh_per_k for edge in edges_c]

    def formulate(self, draft: Draft) -> Part:
        model, horizon, level_kwh = draft.model, draft.horizon, draft.state.level_kwh
        kept, drift_kwh, gain = self._response(horizon, SLOT_HOURS)
        power, level = draft.variables(0, self.rated_kw), draft.variables(-np.inf, np.inf)
        on = model.variables(horizon.slots, 0 if self.min_load_kw else 1, 1, integer=True)
        model.switches.append(on)
        model.at_most(power, on * self.rated_kw)
        model.at_least(power, on * self.min_load_kw)
        draft.keep_calm(power)
        before = level.earlier(first=self.first_kwh if level_kwh is None else level_kwh)
        model.equal(level, before * kept + power * gain + drift_kwh)
        (low_kwh, high_kwh), always = self._band_kwh(horizon), np.full(horizon.slots, True)
        spare = level + draft.miss("is colder than min_c", Rank.TARGET, always) - low_kwh
        room = draft.miss("is warmer than max_c", Rank.TARGET, always) + high_kwh - level
        model.at_least(spare, 0)
        model.at_least(room, 0)

        def allow(more: Linear, less: Linear, lasting: int) -> None:
            model.at_most(power + more, on * self.rated_kw)
            model.at_least(power - less, on * self.min_load_kw)
            warms, cools = np.maximum(gain, 0), np.maximum(-gain, 0)
            model.at_most((more * warms + less * cools).recent(lasting), room)
            model.at_most((less * warms + more * cools).recent(lasting), spare)

        indoor_c = level * (1 / self.capacity_kwh_per_k) + _EMPTY_C
        return Part(power, {ELECTRICITY: power}, level, allow, shown={"indoor_c": indoor_c})

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        is_off = wanted_kw < max(self.min_load_kw - NO_POWER_KW, 0)
        return 0 if is_off else min(wanted_kw, self.rated_kw)

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        """A thermostat at the edge of the band."""
        kept, drift_kwh, gain = self._response(at, SLOT_HOURS)
        edge_kwh = self._band_kwh(at)[int(gain[0] < 0)]
        needed_kw = float(((edge_kwh - level_kwh * kept - drift_kwh) / gain)[0])
        return max(needed_kw, self.min_load_kw) if needed_kw > NO_POWER_KW else 0

    def level_after(self, level_kwh: float, power_kw: float, at: Horizon, hours: float) -> float:
        kept, drift_kwh, gain = self._response(at, hours)
        return float(level_kwh * kept + drift_kwh[0] + power_kw * gain[0])
