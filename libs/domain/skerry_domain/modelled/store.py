"""A store of one carrier, whose power may depend on its level."""

from itertools import pairwise
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from skerry_domain.assets import Loss
from skerry_domain.fields import FieldError, Share
from skerry_domain.modelled.asset import ELECTRICITY, Carrier, Draft, Modelled, Part
from skerry_domain.modelled.converter import Yield
from skerry_domain.modelled.linear import Formulation, Linear, Rank
from skerry_domain.modelled.stock import Stock, StockModel, stored_kw
from skerry_domain.modelled.times import Amount, Amounts, Horizon, Size, steady
from skerry_domain.slots import SLOT_HOURS

Points = tuple[tuple[Share, Share], ...]


def _concave(points: Points) -> Points:
    levels = [level for level, _ in points]
    if len(points) < 2 or (levels[0], levels[-1]) != (0, 1) or (np.diff(levels) <= 0).any():
        raise ValueError("needs pairs of charge and power share, with charges rising from 0 to 1")
    if (np.diff(np.diff([share for _, share in points]) / np.diff(levels)) > 1e-9).any():
        raise ValueError("must be concave: no piece may rise more steeply than the one before")
    return points


Curve = Annotated[Points, AfterValidator(_concave)]
_FLAT = ((0, 1), (1, 1))


class Store(Modelled):
    capacity_kwh: Size
    max_charge_kw: Size
    max_discharge_kw: Amount
    min_kwh: Amount = 0
    initial_kwh: Amount | None = None
    final_min_kwh: Amount | None = None
    charge_efficiency: Yield = 1
    discharge_efficiency: Yield = 1
    self_discharge_per_hour: Loss = 0
    wear_per_mwh: Amount = 0
    usage_kw: Amounts = steady(0)
    charge_curve: Curve = _FLAT
    discharge_curve: Curve = _FLAT

    holds: ClassVar[Carrier]

    @model_validator(mode="after")
    def _levels_fit(self) -> Self:
        for name in ("min_kwh", "initial_kwh", "final_min_kwh"):
            if (getattr(self, name) or 0) > self.capacity_kwh:
                raise FieldError((name,), "must be at most capacity_kwh")
        return self

    @property
    def carrier(self) -> Carrier:
        return self.holds

    @property
    def rating_kw(self) -> float:
        return max(self.max_charge_kw, self.max_discharge_kw)

    @property
    def full_kwh(self) -> float:
        return self.capacity_kwh

    @property
    def first_kwh(self) -> float:
        half_kwh = max(self.capacity_kwh / 2, self.min_kwh)
        return half_kwh if self.initial_kwh is None else self.initial_kwh

    @property
    def serves(self) -> Carrier | None:
        return None if self.holds == ELECTRICITY else self.holds

    def formulate(self, draft: Draft) -> Part:
        model, slots, level_kwh = draft.model, draft.horizon.slots, draft.state.level_kwh
        stock = Stock(
            self.first_kwh if level_kwh is None else level_kwh,
            np.full(slots, float(self.min_kwh)),
            self.capacity_kwh,
            self.max_charge_kw,
            self.max_discharge_kw,
            self.charge_efficiency,
            self.discharge_efficiency,
            (1 - self.self_discharge_per_hour) ** SLOT_HOURS,
            -self.usage_kw.over(draft.horizon) * SLOT_HOURS,
            self.wear_per_mwh,
        )
        own = StockModel(draft, stock, "is under min_kwh")
        is_last = np.arange(slots) == slots - 1
        lacking = draft.miss("ends under final_min_kwh", Rank.FINAL_LEVEL, is_last)
        final_min_kwh = self.first_kwh if self.final_min_kwh is None else self.final_min_kwh
        model.at_least((own.level + lacking).last(1), final_min_kwh)
        self._keep_curves(model, own.power, own.before, own.level)

        def allow(more: Linear, less: Linear, lasting: int) -> None:
            own.allow(more, less, lasting)
            for change, sign in ((more, 1), (less, -1)):
                so_far = own.moved_kwh(change, lasting - 1).earlier() * sign
                at_end = own.level + own.moved_kwh(change, lasting) * sign
                self._keep_curves(model, own.power + change * sign, own.before + so_far, at_end)

        return Part(own.power, {self.holds: own.power}, own.level, allow)

    def _keep_curves(self, model: Formulation, power: Linear, *levels: Linear) -> None:
        """Under a concave curve, a power that holds at both ends of a slot holds all through it."""
        for curve, most_kw, flow in (
            (self.charge_curve, self.max_charge_kw, power),
            (self.discharge_curve, self.max_discharge_kw, -power),
        ):
            for (left, low), (right, high) in pairwise(curve):
                slope = (high - low) / (right - left)
                for level in levels if (low, high) != (1, 1) else ():
                    share = (level * (1 / self.capacity_kwh) - left) * slope + low
                    model.at_most(flow, share * most_kw)

    def _idle_kwh(self, level_kwh: float, at: Horizon, hours: float) -> float:
        kept: float = (1 - self.self_discharge_per_hour) ** hours
        return level_kwh * kept - self.usage_kw.at(at) * hours

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        idle_kwh = self._idle_kwh(level_kwh, at, hours)
        curve = self.charge_curve if wanted_kw > 0 else self.discharge_curve
        share = float(np.interp(level_kwh / self.capacity_kwh, *np.array(curve).T))
        if wanted_kw > 0:
            room_kw = max(self.capacity_kwh - idle_kwh, 0) / hours / self.charge_efficiency
            return min(wanted_kw, self.max_charge_kw * share, room_kw)
        left_kw = max(idle_kwh, 0) / hours * self.discharge_efficiency
        return max(wanted_kw, -self.max_discharge_kw * share, -left_kw)

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        return self.usage_kw.at(at) / self.charge_efficiency

    def level_after(self, level_kwh: float, power_kw: float, at: Horizon, hours: float) -> float:
        gained_kw = stored_kw(power_kw, self.charge_efficiency, self.discharge_efficiency)
        after_kwh = self._idle_kwh(level_kwh, at, hours) + gained_kw * hours
        return min(max(after_kwh, 0), self.capacity_kwh)

    def cost_per_hour(self, power_kw: float) -> float:
        return max(-power_kw, 0) * self.wear_per_mwh / 1000
