"""A sizing study's file. The default prices are round figures in EUR."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry_cli.planning.fields import Fraction, Money, Quantity, Rate, Size, Study, Years
from skerry_cli.planning.profiles import ProfileFile
from skerry_cli.scenarios.model import Day
from skerry_domain.fields import FieldError, Model, Name
from skerry_domain.modelled.converter import Yield
from skerry_domain.modelled.times import Amounts
from skerry_domain.portfolio import Location, ZoneName
from skerry_domain.tariff import Tariff

MOST_SITES = 500

Limit = Annotated[float, Field(ge=0, le=1e6)]
Objective = Literal["cost", "co2", "self_consumption"]
Metering = Literal["sites", "shared"]


class Offer(Model):
    life_years: Years = 15
    upkeep_share: Fraction = 0.01


class PvOffer(Offer):
    life_years: Years = 25
    cost_per_kw: Size = 1200
    yield_kwh_per_kw: Annotated[float, Field(ge=100, le=4000)] | None = None
    profile: ProfileFile | None = None


class BatteryOffer(Offer):
    cost_per_kwh: Size = 500
    kw_per_kwh: Annotated[float, Field(ge=0.01, le=10)] = 0.5
    charge_efficiency: Yield = 0.95
    discharge_efficiency: Yield = 0.95
    wear_per_mwh: Quantity = 0


class HydrogenOffer(Offer):
    upkeep_share: Fraction = 0.02
    electrolyser_cost_per_kw: Size = 1500
    tank_cost_per_kwh: Size = 20
    fuel_cell_cost_per_kw: Size = 2000
    electrolyser_efficiency: Yield = 0.62
    fuel_cell_efficiency: Yield = 0.48
    max_electrolyser_kw: Size | None = None
    max_tank_kwh: Size | None = None
    max_fuel_cell_kw: Size | None = None


class Room(Model):
    """For what is new at a site."""

    roof_kw: Limit | None = None
    max_battery_kwh: Limit | None = None


class SizingStudy(Study, Room):
    readings: Path | None = None
    prices: Path | None = None
    portfolio: Path | None = None
    start: Day | None = None
    days: Annotated[int, Field(ge=1, le=366)] | None = None
    homes: Annotated[int, Field(ge=1, le=MOST_SITES)] | None = None
    timezone: ZoneName | None = None
    location: Location | None = None
    tariff: Tariff | None = None
    max_import_kw: Size | None = None
    max_export_kw: Quantity | None = None

    objective: Objective = "cost"
    metering: Metering = "sites"
    budget: Money | None = None
    sites: dict[Name, Room] = Field({})
    pv: PvOffer = PvOffer()
    battery: BatteryOffer = BatteryOffer()
    hydrogen: HydrogenOffer | None = None
    discount_rate: Annotated[Rate, Field(ge=0)] = 0.04
    years: Years = 20
    co2_kg_per_mwh: Amounts | None = None
    production_per_year: Size | None = None
    production_unit: Name = "unit"

    front_points: Annotated[int, Field(ge=2, le=20)] = 6
    point: Annotated[int, Field(ge=1)] | None = None
    replay_days: Annotated[int, Field(ge=0, le=366)] | None = None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        for name in ("homes", "timezone", "location", "tariff"):
            if self.portfolio and getattr(self, name):
                raise FieldError((name,), "belongs in the portfolio, when there is one")
        if self.readings and self.homes:
            raise FieldError(("homes",), "counts synthetic homes, and so does not go with readings")
        if (self.point or 0) > self.front_points:
            raise FieldError(("point",), f"the front has {self.front_points} points")
        return self

    def beside(self, file: Path, data: Path | None) -> Self:
        """With its paths taken from the study's folder, or those of data files from `data`."""
        folder = data or file.parent
        update: dict[str, object] = {
            name: (file.parent if name == "portfolio" else folder) / path
            for name in ("readings", "prices", "portfolio")
            if (path := getattr(self, name))
        }
        if self.pv.profile:
            update["pv"] = self.pv.model_copy(update={"profile": self.pv.profile.inside(folder)})
        return self.model_copy(update=update)
