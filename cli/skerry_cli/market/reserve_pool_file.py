"""The file of `skerry reserve capacity`. docs/reserve.md has the format."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from skerry_domain.arrays import Floats
from skerry_domain.fields import FieldError, Model, Name, Positive, Share, require_unique
from skerry_domain.lights import Colour
from skerry_domain.reserve.capacity import (
    Backup,
    Direction,
    firm_capacity,
    lasting_share,
    round_down,
)

Power = Annotated[float, Field(ge=-1e6, le=1e6)]
Flexibility = Annotated[Power, Field(ge=0)]
# One value stands for every interval.
_ONE_OR_MANY = BeforeValidator(lambda given: given if isinstance(given, list) else [given])
_SERIES = ("up_mw", "down_mw", "draw_mw", "min_draw_mw", "max_draw_mw", "available", "lights")
_TRUTH = {"true": 1, "false": 0}


class PoolUnit(Model):
    id: Name
    in_managed_grid: bool = True
    up_mw: Annotated[tuple[Flexibility, ...], _ONE_OR_MANY] | None = None
    down_mw: Annotated[tuple[Flexibility, ...], _ONE_OR_MANY] | None = None
    draw_mw: Annotated[tuple[Power, ...], _ONE_OR_MANY] | None = None
    min_draw_mw: Annotated[tuple[Power, ...], _ONE_OR_MANY] | None = None
    max_draw_mw: Annotated[tuple[Power, ...], _ONE_OR_MANY] | None = None
    available: Annotated[
        tuple[
            Annotated[Share, BeforeValidator(lambda one: _TRUTH.get(str(one).lower(), one))], ...
        ],
        _ONE_OR_MANY,
    ] = (1,)
    lights: Annotated[tuple[Colour, ...], _ONE_OR_MANY] = (Colour.GREEN,)
    max_activations: Annotated[int, Field(ge=0, le=10**9)] | None = None
    max_activation_hours: Positive | None = None

    @model_validator(mode="after")
    def _states_a_flexibility(self) -> Self:
        has_range = (self.min_draw_mw, self.max_draw_mw) != (None, None)
        if has_range != (self.draw_mw is not None):
            raise ValueError("a control range is draw_mw with min_draw_mw, max_draw_mw or both")
        if not has_range and (self.up_mw, self.down_mw) == (None, None):
            raise ValueError("give up_mw, down_mw or a control range")
        return self

    def flexibility_mw(self, way: Direction, intervals: int) -> Floats:
        is_up = way is Direction.UP
        most, edge = (self.up_mw, self.min_draw_mw) if is_up else (self.down_mw, self.max_draw_mw)
        power_mw = np.full(intervals, 0.0 if most is None and edge is None else np.inf)
        if most is not None:
            power_mw = np.minimum(power_mw, most)
        if edge is not None:
            power_mw = np.clip(way.sign * np.subtract(edge, self.draw_mw or ()), 0, power_mw)
        is_free = np.array([way.is_free_under(one) for one in self.lights])
        return np.where(is_free, power_mw * self.available, 0)


class Tradeable(NamedTuple):
    """For one direction and period."""

    capacity_mw: float
    firm_mw: float
    worst_interval: int
    backup_mw: float


class Pool(Model):
    step_minutes: Annotated[float, Field(gt=0, le=10**6)]
    backup: Backup = "n-1-1"
    increment_mw: Annotated[float, Field(ge=1e-6)] = 1
    period_hours: Annotated[float, Field(gt=0, le=10**6)] | None = None
    units: tuple[PoolUnit, ...]

    @property
    def intervals(self) -> int:
        return max(len(getattr(unit, name) or ()) for unit in self.units for name in _SERIES)

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if not self.units:
            raise FieldError(("units",), "has no unit")
        require_unique("units", [unit.id for unit in self.units])
        intervals = self.intervals
        for index, unit in enumerate(self.units):
            for name in _SERIES:
                if (values := getattr(unit, name)) is not None and len(values) not in (
                    1,
                    intervals,
                ):
                    cause = f"has {len(values)} values; give one, or {intervals} as the longest has"
                    raise FieldError(("units", index, name), cause)
            low, high = unit.min_draw_mw, unit.max_draw_mw
            if low and high and np.greater(low, high).any():
                raise FieldError(("units", index, "min_draw_mw"), "is above max_draw_mw")
        if self.period_hours is not None:
            steps = self.period_hours * 60 / self.step_minutes
            if steps != int(steps) or intervals % int(steps):
                cause = f"must divide the {intervals} intervals into whole periods"
                raise FieldError(("period_hours",), cause)
        return self

    def tradeable(self, way: Direction) -> list[Tradeable]:
        """For each bidding period."""
        intervals = self.intervals
        hours = self.period_hours or intervals * self.step_minutes / 60
        unit_mw = np.array(
            [
                unit.flexibility_mw(way, intervals)
                * lasting_share(unit.max_activations, unit.max_activation_hours, hours)
                for unit in self.units
            ]
        )
        inside = np.array([unit.in_managed_grid for unit in self.units])
        firm_mw, steps = (
            firm_capacity(unit_mw, inside, self.backup),
            round(hours * 60 / self.step_minutes),
        )
        worst = np.arange(0, intervals, steps) + firm_mw.reshape(-1, steps).argmin(axis=1)
        return [
            Tradeable(
                round_down(firm_mw[at], self.increment_mw),
                round(float(firm_mw[at]), 9),
                at,
                round(float(unit_mw[:, at].sum() - firm_mw[at]), 9),
            )
            for at in worst.tolist()
        ]
