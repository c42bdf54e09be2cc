"""Machines that turn one carrier into others: off, or between a minimum load and their rating.

Each flow is a straight line between its values at those two loads, which is how efficiency falls
at part load. Loads are electric if the machine takes or gives electricity, else of its output.
"""

from functools import cached_property
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from skerry_domain.fields import FieldError
from skerry_domain.modelled.asset import ELECTRICITY, NO_POWER_KW, Carrier, Draft, Modelled, Part
from skerry_domain.modelled.linear import Linear
from skerry_domain.modelled.times import Amount, Horizon, Hours, Size, in_slots
from skerry_domain.slots import SLOT_HOURS

# Output over input, which for a heat pump or a chiller is above 1.
Ratio = Annotated[float, Field(ge=0.01, le=15)]
Yield = Annotated[float, Field(ge=0.01, le=1)]


class Converter(Modelled):
    rated_kw: Size
    efficiency: Yield
    min_load_kw: Amount = 0
    min_load_efficiency: Yield | None = None
    ramp_kw_per_hour: Size | None = None
    start_cost: Amount = 0
    running_cost_per_mwh: Amount = 0
    min_up_hours: Hours = 0
    min_down_hours: Hours = 0
    initial_kw: Amount = 0

    takes: ClassVar[Carrier]
    gives: ClassVar[Carrier]

    @model_validator(mode="after")
    def _loads_fit(self) -> Self:
        for name in ("min_load_kw", "initial_kw"):
            if getattr(self, name) > self.rated_kw:
                raise FieldError((name,), "must be at most rated_kw")
        if 0 < self.initial_kw < self.min_load_kw:
            raise FieldError(("initial_kw",), "must be 0 or at least min_load_kw")
        for name in ("min_load_efficiency", "start_cost", "min_up_hours", "min_down_hours"):
            if getattr(self, name) and not self.min_load_kw:
                raise FieldError((name,), "needs a min_load_kw above 0, to tell on from off")
        for least, most in self._points_kw.values():
            if abs(least) > abs(most):
                raise ValueError("takes or gives more at its minimum load than at its rating")
        return self

    @property
    def carrier(self) -> Carrier:
        return ELECTRICITY if self.takes == ELECTRICITY else self.gives

    @property
    def rating_kw(self) -> float:
        return self.rated_kw

    @property
    def memory_slots(self) -> int:
        return in_slots(max(self.min_up_hours, self.min_down_hours, SLOT_HOURS))

    @property
    def serves(self) -> Carrier | None:
        given = (name for name, (_, most) in self._points_kw.items() if most < 0)
        return next((name for name in given if name != ELECTRICITY), None)

    @property
    def needs(self) -> Carrier | None:
        return None if self.takes == ELECTRICITY or self._fuel_price is not None else self.takes

    @property
    def cost_of_start(self) -> float:
        return self.start_cost

    @property
    def _sign(self) -> int:
        return 1 if self.takes == ELECTRICITY else -1

    @property
    def _fuel_price(self) -> float | None:
        return None

    def _by_products_kw(self) -> dict[Carrier, tuple[float, float]]:
        return {}

    @cached_property
    def _points_kw(self) -> dict[Carrier, tuple[float, float]]:
        """Each flow at the minimum load and at the rating."""
        least, most = self.min_load_kw, self.rated_kw
        poor, good = self.min_load_efficiency or self.efficiency, self.efficiency
        if self.takes == ELECTRICITY:
            taken, given = (least, most), (-least * poor, -most * good)
        else:
            taken, given = (least / poor, most / good), (-least, -most)
        return {self.takes: taken, self.gives: given} | self._by_products_kw()

    def _slope(self, carrier: Carrier) -> float:
        (least, most), span_kw = self._points_kw[carrier], self.rated_kw - self.min_load_kw
        return (most - least) / span_kw if span_kw else 0

    def formulate(self, draft: Draft) -> Part:
        model, least_kw = draft.model, self.min_load_kw
        load = draft.remember("load_kw", draft.variables(0, self.rated_kw))
        was_kw = float(draft.past("load_kw", 1, self.initial_kw)[0])
        on, starts, stops, was_on = self._commitment(draft)
        before = load.earlier(first=was_on * float(np.clip(was_kw, least_kw, self.rated_kw)))
        above, below = [on * self.rated_kw - load], [load - on * least_kw]
        if self.ramp_kw_per_hour is not None:
            step_kw = self.ramp_kw_per_hour * SLOT_HOURS
            # However slow it is, it must be able to get to its minimum load, and off from there.
            edge_kw = max(step_kw, least_kw)
            above.append((on - starts) * step_kw + starts * edge_kw - load + before)
            below.append((on - starts) * step_kw + stops * edge_kw - before + load)
        for room in above + below:
            model.at_least(room, 0)
        flows = {
            name: on * least + (load - on * least_kw) * self._slope(name)
            for name, (least, _) in self._points_kw.items()
        }
        money = load * self.running_cost_per_mwh
        if self._fuel_price is not None:
            money += flows.pop(self.takes) * self._fuel_price
        model.pay(money * (SLOT_HOURS / 1000) + starts * self.start_cost)

        def allow(more: Linear, less: Linear, lasting: int) -> None:
            raised, lowered = (more, less) if self._sign > 0 else (less, more)
            for change, rooms in ((raised, above), (lowered, below)):
                for room in rooms:
                    model.at_most(change, room)

        slopes = {name: self._sign * self._slope(name) for name in flows}
        gives = tuple(name for name in flows if name != self.takes)
        return Part(
            load * self._sign,
            flows,
            allow=allow,
            slopes=slopes,
            on=on if least_kw else None,
            was_on=was_on,
            only_gives=gives,
        )

    def _commitment(self, draft: Draft) -> tuple[Linear, Linear, Linear, float]:
        model, slots = draft.model, draft.horizon.slots
        if not self.min_load_kw:
            never = Linear.of(np.zeros(slots))
            return never + 1, never, never, 1
        past = draft.past("on", self.memory_slots, self.initial_kw > 0).round()
        was_on, changes = float(past[-1]), np.flatnonzero(past != past[-1])
        up, down = (max(in_slots(hours), 1) for hours in (self.min_up_hours, self.min_down_hours))
        lasted = len(past) - 1 - changes.max(initial=-1)
        is_held = np.arange(slots) < (up if was_on else down) - lasted
        on = draft.switch("on", np.where(is_held, was_on, 0), np.where(is_held, was_on, 1))
        model.switches.append(on)
        starts = draft.variables(0, 1)
        stops = starts - on + on.earlier(first=was_on)
        model.at_least(stops, 0)
        model.at_most(starts.recent(up), on)
        model.at_most(stops.recent(down), 1 - on)
        return on, starts, stops, was_on

    def observed(self, power_kw: float) -> dict[str, float]:
        if self.carrier != ELECTRICITY:
            return {}
        return {"load_kw": abs(power_kw), "on": float(abs(power_kw) > self.min_load_kw / 2)}

    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        load_kw = wanted_kw * self._sign
        if load_kw < self.min_load_kw - NO_POWER_KW:
            return 0
        return self._sign * min(max(load_kw, self.min_load_kw), self.rated_kw)

    def _flow_kw(self, carrier: Carrier, power_kw: float) -> float:
        """Under its minimum load it cycles, as a thermostat makes it."""
        load_kw, least = abs(power_kw), self._points_kw[carrier][0]
        if load_kw < self.min_load_kw:
            return least * load_kw / self.min_load_kw
        return least + (load_kw - self.min_load_kw) * self._slope(carrier)

    def flows_kw(self, power_kw: float) -> dict[Carrier, float]:
        bought = None if self._fuel_price is None else self.takes
        return {name: self._flow_kw(name, power_kw) for name in self._points_kw if name != bought}

    def power_for(
        self, carrier: Carrier, flow_kw: float, level_kwh: float, at: Horizon, hours: float
    ) -> float:
        least, most = self._points_kw[carrier]
        flows, loads = [0, abs(least), abs(most)], [0, self.min_load_kw, self.rated_kw]
        return self._sign * float(np.interp(flow_kw * np.sign(most), flows, loads))

    def cost_per_hour(self, power_kw: float) -> float:
        fuel = self._flow_kw(self.takes, power_kw) * (self._fuel_price or 0)
        return (fuel + abs(power_kw) * self.running_cost_per_mwh) / 1000


class Burner(Converter):
    """With a price of its own it burns a delivered fuel, and otherwise the site's gas."""

    fuel_price_per_mwh: Amount | None = None

    takes: ClassVar[Carrier] = "gas"

    @property
    def _fuel_price(self) -> float | None:
        return self.fuel_price_per_mwh
