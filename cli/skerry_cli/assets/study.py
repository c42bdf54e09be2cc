"""The file of `skerry assets plan`. docs/assets.md has the format."""

from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry_cli.planning.fields import MoneyStudy
from skerry_cli.scenarios.model import MAX_DAYS, Day
from skerry_domain.assets import HOT_WATER_SHARE, Battery, Generator, WaterHeater
from skerry_domain.fields import FieldError, Model, Name, require_unique
from skerry_domain.modelled.asset import Modelled, Network
from skerry_domain.modelled.kinds.curve_battery import CurveBattery
from skerry_domain.modelled.kinds.engines import Diesel
from skerry_domain.modelled.kinds.hydro import Curtailable
from skerry_domain.modelled.networks import NetworkTerms, require_sources
from skerry_domain.modelled.registry import modelled_or
from skerry_domain.modelled.times import (
    NOT_EMPTY,
    Amount,
    Bounded,
    Hours,
    Profile,
    Size,
    When,
    steady,
)
from skerry_domain.portfolio import ZoneName
from skerry_domain.reserve.capacity import Direction
from skerry_domain.sites import Section
from skerry_domain.slots import SLOT_HOURS


class KnownPv(Curtailable):
    """Here the weather is given, where a running plant forecasts it."""

    kind: Literal["pv"]
    id: Name = "pv"


class KnownWind(Curtailable):
    kind: Literal["wind"]
    id: Name = "wind"


if TYPE_CHECKING:
    Declared = Modelled | Battery | WaterHeater | Generator
else:
    Declared = modelled_or(KnownPv, KnownWind, Battery, WaterHeater, Generator)


def as_modelled(asset: Declared) -> Modelled:
    if isinstance(asset, Modelled):
        return asset
    if isinstance(asset, Generator):
        return Diesel.model_construct(
            kind="diesel",
            id=asset.id,
            rated_kw=asset.rated_kw,
            min_load_kw=asset.min_load_kw,
            efficiency=1,
            fuel_price_per_mwh=asset.fuel_cost_per_mwh,
            start_cost=asset.start_cost,
            min_up_hours=ceil(asset.min_up_hours / SLOT_HOURS) * SLOT_HOURS,
        )
    shared = {name for name in CurveBattery.model_fields if hasattr(asset, name)} - {"kind"}
    return CurveBattery.model_construct(
        kind="curve_battery",
        usage_kw=Profile(values=tuple(HOT_WATER_SHARE * asset.daily_use_kwh)),
        **{name: getattr(asset, name) for name in shared},
    )


class StudySite(Model):
    id: Name
    section: Name | None = None
    load_kw: Profile = steady(0)
    max_import_kw: Amount | None = None
    max_export_kw: Amount | None = None
    networks: dict[Network, NetworkTerms] = Field({})
    assets: tuple[Declared, ...] = ()

    @model_validator(mode="after")
    def _assets_fit(self) -> Self:
        require_unique("assets", [asset.id for asset in self.assets])
        require_sources(self.assets, self.networks)
        for index, one in enumerate(self.assets):
            if not isinstance(one, Generator) or one.min_load_kw:
                continue
            if one.start_cost or one.min_up_hours:
                cause = "must be above 0 for start_cost and min_up_hours, to tell on from off"
                raise FieldError(("assets", index, "min_load_kw"), cause)
        return self


class StudyAuction(Model):
    direction: Direction
    # For the whole run.
    price_per_mw: Amount
    when: When = When()
    max_kw: Size | None = None


class StudyReserve(Model):
    auctions: tuple[StudyAuction, ...] = ()
    endurance_hours: Annotated[Hours, Field(gt=0, le=24)] = 1


class Programme(Model):
    """The summed draw that is already traded, and the TSO's calls on top of it."""

    draw_kw: Profile
    imbalance_price_per_mwh: Amount
    called_kw: Profile = steady(0)


class Case(Model):
    name: Name
    without: tuple[Name, ...] = ()
    reserve: bool = True
    reference_cost: Bounded | None = None


class Study(MoneyStudy):
    timezone: ZoneName
    start: Day
    days: Annotated[int, Field(ge=1, le=MAX_DAYS)]
    prices: Path | None = None
    price_per_mwh: Profile | None = None
    sell_price_per_mwh: Profile | None = None
    buy_markup_per_mwh: Bounded = 0
    sections: tuple[Section, ...] = ()
    sites: Annotated[tuple[StudySite, ...], NOT_EMPTY]
    reserve: StudyReserve = StudyReserve()
    programme: Programme | None = None
    cases: Annotated[tuple[Case, ...], NOT_EMPTY] = (Case(name="planned"),)

    @model_validator(mode="after")
    def _references_hold(self) -> Self:
        if self.prices and self.price_per_mwh:
            raise FieldError(("prices",), "does not go with price_per_mwh")
        require_unique("sites", [site.id for site in self.sites])
        require_unique("sections", [section.id for section in self.sections])
        require_unique("cases", [case.name for case in self.cases], "name")
        known = {None, *(section.id for section in self.sections)}
        for field, key in (("sections", "parent"), ("sites", "section")):
            for index, one in enumerate(getattr(self, field)):
                if (name := getattr(one, key)) not in known:
                    raise FieldError((field, index, key), f"{name!r} is not in sections")
        for index, section in enumerate(self.sections):
            if len(self.section_path(section.id)) > len(self.sections):
                raise FieldError(("sections", index, "parent"), "the parents form a circle")
        assets = {asset.id for site in self.sites for asset in site.assets}
        for index, case in enumerate(self.cases):
            if unknown := set(case.without) - assets:
                raise FieldError(("cases", index, "without"), f"no asset is {min(unknown)!r}")
        return self

    @property
    def title(self) -> str:
        return self.name or "Planned assets"

    def section_path(self, section: str | None) -> list[str]:
        parents, path = {one.id: one.parent for one in self.sections}, list[str]()
        while section is not None and len(path) <= len(parents):
            path.append(section)
            section = parents[section]
        return path
