"""How a community's network is operated: the portfolio's `grid` key. See docs/grid.md."""

from datetime import datetime
from itertools import pairwise
from math import acos, tan
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, AwareDatetime, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, NotNegative, Positive
from skerry_domain.slots import floor_time

VoltagePu = Annotated[float, Field(gt=0, lt=2)]


class Limits(Model):
    min_voltage_pu: VoltagePu = 0.9
    max_voltage_pu: VoltagePu = 1.1
    max_loading_percent: Positive = 100

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.min_voltage_pu >= self.max_voltage_pu:
            raise FieldError(("min_voltage_pu",), "must be less than the highest voltage")
        return self


class Margin(Model):
    """A distance from the limits."""

    voltage_pu: Annotated[float, Field(gt=0, le=0.2)]
    loading_percent: Annotated[float, Field(gt=0, lt=100)]


class Background(Model):
    """Shares of the loads and generators that the network's file holds. Sites come on top."""

    load_by_hour: Annotated[tuple[NotNegative, ...], Field(min_length=24, max_length=24)] = (
        1.0,
    ) * 24
    load_by_month: Annotated[tuple[NotNegative, ...], Field(min_length=12, max_length=12)] = (
        1.0,
    ) * 12
    generation: NotNegative = 1


class Reactive(Model):
    """A fixed cos φ, or Q(U): reactive power drawn, as a share of the rating, by voltage."""

    cos_phi: Annotated[float, Field(ge=0.1, le=1)] = 1
    excitation: Literal["inductive", "capacitive"] = "inductive"
    q_of_u: tuple[tuple[VoltagePu, Annotated[float, Field(ge=-1, le=1)]], ...] = ()

    @model_validator(mode="after")
    def _curve_is_stable(self) -> Self:
        if self.q_of_u and self.cos_phi != 1:
            raise FieldError(("q_of_u",), "does not go with a fixed cos φ")
        steps = list(pairwise(self.q_of_u))
        if (self.q_of_u and not steps) or any(a[0] >= b[0] or a[1] > b[1] for a, b in steps):
            cause = "needs two or more points, with voltages that rise and shares that never fall"
            raise FieldError(("q_of_u",), cause)
        return self

    @property
    def kvar_per_kw(self) -> float:
        """Inductive draws reactive power, whichever way the active power flows."""
        return tan(acos(self.cos_phi)) * (1 if self.excitation == "inductive" else -1)


def _on_a_quarter_hour(moment: datetime) -> datetime:
    if floor_time(moment) != moment:
        raise ValueError("must be on a quarter-hour")
    return moment


SlotStart = Annotated[AwareDatetime, AfterValidator(_on_a_quarter_hour)]


class Switching(Model):
    """Switches and branches that differ from the network's file, for a while or for good."""

    start: SlotStart | None = None
    end: SlotStart | None = None
    open: tuple[Name, ...] = ()
    close: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise FieldError(("end",), "must be after start")
        if both := set(self.open) & set(self.close):
            raise FieldError(("close",), f"{min(both)!r} is also opened")
        return self

    def holds_at(self, moment: datetime) -> bool:
        return (self.start or moment) <= moment and (self.end is None or moment < self.end)


class GridSetup(Model):
    limits: Limits = Limits()
    red_margin: Margin = Margin(voltage_pu=0.004, loading_percent=4)
    yellow_margin: Margin = Margin(voltage_pu=0.015, loading_percent=15)
    background: Background = Background()
    switching: tuple[Switching, ...] = ()
    # Sections that this network does not supply.
    outside: tuple[Name, ...] = ()

    @model_validator(mode="after")
    def _margins_fit(self) -> Self:
        limits, red, yellow = self.limits, self.red_margin, self.yellow_margin
        if yellow.voltage_pu <= red.voltage_pu or yellow.loading_percent <= red.loading_percent:
            raise FieldError(("yellow_margin",), "must be wider than red_margin")
        if (
            2 * red.voltage_pu >= limits.max_voltage_pu - limits.min_voltage_pu
            or red.loading_percent >= limits.max_loading_percent
        ):
            raise FieldError(("red_margin",), "leaves no room inside the limits")
        return self
