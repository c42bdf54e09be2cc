"""A hosting study's file. The default prices are round figures in EUR."""

import json
from contextlib import suppress
from datetime import time
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, model_validator

from skerry_cli.planning.fields import (
    Fraction,
    Money,
    MoneyStudy,
    Quantity,
    Rate,
    Size,
    Years,
    read_study,
)
from skerry_cli.planning.profiles import ProfileFile
from skerry_cli.planning.sizing.study import BatteryOffer
from skerry_cli.scenarios.model import Day
from skerry_cli.text_files import read_text
from skerry_domain.fields import FieldError, Model, Name, path_and_cause, require_unique
from skerry_domain.grid import GridSetup, Reactive
from skerry_domain.modelled.times import SLOTS_PER_DAY, slot_of_day
from skerry_domain.portfolio import Location, ZoneName
from skerry_domain.slots import SLOT_HOURS
from skerry_domain.tariff import ClockTime

Kind = Literal["pv", "wind", "hydro", "ev"]
Installed = Annotated[float, Field(ge=0.1, le=1e6)]
ByMonth = Annotated[tuple[Fraction, ...], Field(min_length=12, max_length=12)]


class Cars(Model):
    """Many cars by their mean, one to each charger. An `ev` at a site is one known car."""

    max_charge_kw: Size = 11
    daily_kwh: Size = 10
    arrival: ClockTime = time(18)
    arrival_spread_hours: Annotated[float, Field(ge=0, le=12)] = 1.5
    departure: ClockTime = time(7)
    in_use_by_month: ByMonth = (1.0,) * 12

    @model_validator(mode="after")
    def _can_be_charged(self) -> Self:
        stay_slots = (slot_of_day(self.departure) - slot_of_day(self.arrival)) % SLOTS_PER_DAY
        if self.daily_kwh > self.max_charge_kw * stay_slots * SLOT_HOURS:
            raise FieldError(("daily_kwh",), "cannot be charged between arrival and departure")
        return self


class NewUnits(Model):
    kind: Kind = "pv"
    profile: ProfileFile | None = None
    reactive: Reactive | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind == "hydro" and self.profile is None:
            raise FieldError(("kind",), "hydro needs a profile")
        if self.kind == "ev" and self.profile:
            raise FieldError(("profile",), "is for generators; describe charging under cars")
        if self.kind == "ev" and self.reactive and self.reactive.q_of_u:
            raise FieldError(("reactive",), "chargers take a cos φ, and no Q(U)")
        return self


class Variant(Model):
    name: Name
    kind: Kind | None = None
    profile: ProfileFile | None = None
    reactive: Reactive | None = None

    def of(self, study: NewUnits) -> NewUnits:
        """What it leaves out is the study's, unless it is of another kind."""
        own = {key: getattr(self, key) for key in self.model_fields_set - {"name"}}
        if self.kind in (None, study.kind):
            own = {"profile": study.profile, "reactive": study.reactive} | own
        return NewUnits.model_validate(own | {"kind": self.kind or study.kind})


class Cable(Model):
    length_km: Size
    cost_per_km: Money = 150_000
    life_years: Years | None = None
    beside: tuple[Name, ...] = ()
    to_node: Name | None = None


class GridBattery(BatteryOffer):
    capacity_kwh: Size | None = None


class HostingStudy(MoneyStudy, NewUnits):
    network: Path
    portfolio: Path | None = None
    readings: Path | None = None
    grid: GridSetup | None = None
    load_profile: ProfileFile | None = None
    timezone: ZoneName | None = None
    location: Location | None = None
    start: Day | None = None
    days: Annotated[int, Field(ge=1, le=366)] | None = None

    nodes: tuple[Name, ...] = ()
    weights: tuple[Size, ...] = ()
    cars: Cars = Cars()
    variants: Annotated[tuple[Variant, ...], Field(max_length=8)] = ()
    sizes_kw: Annotated[tuple[Installed, ...], Field(max_length=50)] = ()
    tolerated_loss: Annotated[Fraction, Field(lt=1)] | None = None

    planned_kw: Installed | None = None
    cable: Cable | None = None
    battery: GridBattery = GridBattery()
    service_fee_per_mw_year: Money = 2000
    energy_price_per_mwh: Quantity = 80
    shift_price_per_mwh: Quantity = 20
    years: Years = 20
    discount_rate: Rate = 0.03

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        for name in ("grid", "timezone", "location"):
            if self.portfolio and getattr(self, name):
                raise FieldError((name,), "belongs in the portfolio, when there is one")
        if self.readings and not self.portfolio:
            raise FieldError(("readings",), "need a portfolio that puts their sites on nodes")
        if self.weights and len(self.weights) != len(self.nodes):
            raise FieldError(("weights",), "needs one for each of nodes")
        require_unique("variants", [variant.name for variant in self.variants], "name")
        for index, variant in enumerate(self.variants):
            try:
                variant.of(self)
            except ValidationError as error:
                place, cause = path_and_cause(error.errors()[0])
                raise FieldError(("variants", index, *place), cause) from None
        return self

    def beside(self, file: Path, data: Path | None) -> Self:
        """With its paths taken from the study's folder, or those of data files from `data`."""
        folder = data or file.parent

        def inside(profile: ProfileFile | None) -> ProfileFile | None:
            return profile and profile.inside(folder)

        update = {
            "network": file.parent / self.network,
            "portfolio": self.portfolio and file.parent / self.portfolio,
            "readings": self.readings and folder / self.readings,
            "profile": inside(self.profile),
            "load_profile": inside(self.load_profile),
            "variants": tuple(
                one.replaced(profile=inside(one.profile)) if one.profile else one
                for one in self.variants
            ),
        }
        return self.model_copy(update={key: value for key, value in update.items() if value})


def read_hosting_study(path: Path, data: Path | None) -> HostingStudy:
    """A network's file is a study by itself."""
    with suppress(ValueError, RecursionError):
        content = json.loads(read_text(path))
        if isinstance(content, dict) and {"_class", "data"} & set(content):
            return HostingStudy(network=path)
    return read_study(path, HostingStudy).beside(path, data)
