"""What every modelled kind provides: a declaration, its part of the programme, and its physics.

An asset has one power, positive when it takes from its carrier. That carrier is electricity if it
has anything to do with electricity. It may also have one level, in kWh.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.assets import ModbusAddress
from skerry_domain.fields import Model, Name
from skerry_domain.modelled.linear import Formulation, Linear, Numbers, Rank
from skerry_domain.modelled.times import Horizon

Network = Literal["heat", "cold", "gas", "hydrogen"]
Carrier = Literal["electricity", Network]
ELECTRICITY: Carrier = "electricity"
# Above what a register's rounding or a solver's tolerance leaves.
NO_POWER_KW = 0.002
_HALF_HURRY_AFTER = 20


@dataclass(frozen=True)
class State:
    """What a plan starts from. Whatever is missing is as the asset declares it."""

    level_kwh: float | None = None
    # What earlier plans remembered, up to the slot before this one's first. NaN is unknown.
    past: Mapping[str, Floats] = field(default_factory=dict)
    # The same for the first slot, if it has begun and its switching can no longer change.
    begun: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Part:
    power: Linear
    flows: Mapping[Carrier, Linear]
    level: Linear | None = None
    # Bounds a call for more or for less power that lasts up to so many slots. None allows none.
    allow: Callable[[Linear, Linear, int], None] | None = None
    # What each flow changes by for one more kW of power, where that is not just the power's own.
    slopes: Mapping[Carrier, float] | None = None
    shown: Mapping[str, Linear] = field(default_factory=dict)
    # 1 while it runs, if it can be off.
    on: Linear | None = None
    was_on: float = 0
    only_gives: tuple[Carrier, ...] = ()


class Draft:
    """One asset's access to the programme."""

    def __init__(self, model: Formulation, horizon: Horizon, owner: str, state: State) -> None:
        self.model, self.horizon, self.state, self._owner = model, horizon, state, owner
        self.remembered: dict[str, Linear] = {}

    def variables(self, low: Numbers, high: Numbers) -> Linear:
        return self.model.variables(self.horizon.slots, low, high)

    def switch(self, name: str, low: Numbers = 0, high: Numbers = 1) -> Linear:
        """A remembered choice between 0 and 1."""
        lows, highs = (np.full(self.horizon.slots, edge, dtype=float) for edge in (low, high))
        if name in self.state.begun:
            lows[0] = highs[0] = np.clip(round(self.state.begun[name]), lows[0], highs[0])
        return self.remember(name, self.model.variables(len(lows), lows, highs, integer=True))

    def remember(self, name: str, values: Linear) -> Linear:
        self.remembered[name] = values
        return values

    def past(self, name: str, slots: int, unknown: float = 0) -> Floats:
        known = np.append(np.full(slots, np.nan), self.state.past.get(name, ()))
        return np.nan_to_num(known[len(known) - slots :], nan=unknown)

    def keep_calm(self, power_kw: Linear, weight: float = 1) -> None:
        """At equal cost this power is avoided by `weight`, and what is needed of it comes early.

        Without that, a run at a flat price would be scattered over its quarter-hours. Earlier
        assets are in more of a hurry, so that two under one limit do not take turns.
        """
        hurry = 1 / (1 + len(self.model.tie_breaks) / _HALF_HURRY_AFTER)
        lateness = np.arange(self.horizon.slots) / self.horizon.slots
        self.model.break_ties(power_kw * (weight + hurry * lateness))

    def miss(self, cause: str, rank: Rank, where: Bools, is_level: bool = True) -> Linear:
        return self.model.miss(self._owner, cause, rank, where, is_level)


class Modelled(Model):
    kind: str
    id: Name
    modbus: ModbusAddress | None = None

    @property
    def carrier(self) -> Carrier:
        return ELECTRICITY

    @property
    @abstractmethod
    def rating_kw(self) -> float:
        """The most that its power can be, either way."""

    @property
    def full_kwh(self) -> float | None:
        """The level that its controller reports as 100%. None if it has no level."""
        return None

    @property
    def first_kwh(self) -> float | None:
        return None

    @property
    def memory_slots(self) -> int:
        """How far back its rules look."""
        return 0

    @property
    def serves(self) -> Carrier | None:
        """The network whose demand its own controller follows."""
        return None

    @property
    def needs(self) -> Carrier | None:
        """The network that it cannot run without."""
        return None

    @property
    def cost_of_start(self) -> float:
        return 0

    @abstractmethod
    def formulate(self, draft: Draft) -> Part:
        """Add its variables, limits and costs."""

    def follows(self, asked_kw: float, measured_kw: float) -> bool:
        return abs(measured_kw - asked_kw) <= NO_POWER_KW + 0.02 * self.rating_kw

    def observed(self, power_kw: float) -> dict[str, float]:
        """What a measurement says of the values that it remembers."""
        return {}

    @abstractmethod
    def possible_kw(self, wanted_kw: float, level_kwh: float, at: Horizon, hours: float) -> float:
        """What it does under a command."""

    def own_kw(self, level_kwh: float, at: Horizon, hours: float) -> float:
        """What it wants without one."""
        return 0

    def flows_kw(self, power_kw: float) -> dict[Carrier, float]:
        return {self.carrier: power_kw}

    def power_for(
        self, carrier: Carrier, flow_kw: float, level_kwh: float, at: Horizon, hours: float
    ) -> float:
        """The mean power that comes nearest to a flow."""
        return self.possible_kw(flow_kw, level_kwh, at, hours)

    def level_after(self, level_kwh: float, power_kw: float, at: Horizon, hours: float) -> float:
        return level_kwh

    def cost_per_hour(self, power_kw: float) -> float:
        """Apart from what it takes of the carriers."""
        return 0
