"""A scenario file. docs/simulation.md has the format."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from skerry_cli.portfolio_file import holds_settings, read_model
from skerry_cli.text_files import read_text
from skerry_cli.trading_study.model import TradingStudy
from skerry_domain.assets import Battery
from skerry_domain.billing.kpi_factors import KpiFactors
from skerry_domain.community.services import GridService
from skerry_domain.fields import FieldError, Model, Name, NotNegative, Positive
from skerry_domain.lights import Colour
from skerry_domain.p2p.terms import P2p
from skerry_domain.plan_size import MAX_SITES
from skerry_domain.portfolio import Planning, ZoneName
from skerry_domain.tariff import ClockTime, Tariff

MAX_DAYS = 399
_KEY_OF_A_PORTFOLIO = re.compile(r"^community *:", re.MULTILINE)

Day = Annotated[date, Field(ge=date(1971, 1, 1), le=date(2200, 1, 1))]


class HomeBattery(Battery):
    """A battery that need not state its kind."""

    @model_validator(mode="before")
    @classmethod
    def _with_kind(cls, given: object) -> object:
        return {"kind": "battery"} | given if isinstance(given, dict) else given


class ScriptedLight(Model):
    """Local times. Without a day it comes every day."""

    colour: Colour
    start: ClockTime
    end: ClockTime
    amount_kw: Positive | None = None
    section: Name | None = None
    day: Day | None = None
    notice_minutes: Annotated[int, Field(ge=0, le=7 * 24 * 60, multiple_of=15)] = 60


class ScriptedService(Model):
    """Local times. Without a day it is ordered for every day."""

    service: GridService
    start: ClockTime
    end: ClockTime
    limit_kw: NotNegative | None = None
    section: Name | None = None
    day: Day | None = None
    notice_minutes: Annotated[int, Field(ge=15, le=7 * 24 * 60, multiple_of=15)] = 12 * 60


class TsoFiles(Model):
    activations: Path
    capacity_prices: Path | None = None
    timezone: ZoneName | None = None

    def inside(self, folder: Path) -> Self:
        paths = {"activations": self.activations, "capacity_prices": self.capacity_prices}
        return self.model_copy(update={name: folder / one for name, one in paths.items() if one})


class Scenario(Model):
    readings: Path | None = None
    prices: Path | None = None
    portfolio: Path | None = None
    network: Path | None = None
    start: Day | None = None
    days: Annotated[int, Field(ge=1, le=MAX_DAYS)] | None = None
    lights: tuple[ScriptedLight, ...] = ()
    services: tuple[ScriptedService, ...] = ()
    tso: TsoFiles | None = None
    trading_study: TradingStudy | None = None

    # These make up the community when there is no portfolio.
    homes: Annotated[int, Field(ge=1, le=MAX_SITES)] = 12
    boxes: Annotated[int, Field(ge=1, le=50)] = 1
    timezone: ZoneName | None = None
    battery: HomeBattery = HomeBattery(
        kind="battery", capacity_kwh=10, max_charge_kw=5, max_discharge_kw=5
    )
    tariff: Tariff | None = None
    planning: Planning = Planning()
    p2p: P2p | None = None
    kpis: KpiFactors = KpiFactors()

    @model_validator(mode="after")
    def _nothing_is_said_twice(self) -> Self:
        for name in ("homes", "boxes", "timezone", "battery", "tariff", "planning", "p2p", "kpis"):
            if self.portfolio and name in self.model_fields_set:
                raise FieldError((name,), "belongs in the portfolio, when there is one")
        if self.readings and "homes" in self.model_fields_set:
            raise FieldError(("homes",), "counts synthetic homes, and so does not go with readings")
        return self

    def beside(self, file: Path, data: Path | None = None) -> Self:
        """With its paths taken from the scenario's folder, or those of data files from `data`."""
        paths = {
            name: getattr(self, name) for name in ("readings", "prices", "portfolio", "network")
        }
        return self.model_copy(
            update={
                name: (data if data and name in ("readings", "prices") else file.parent) / path
                for name, path in paths.items()
                if path
            }
            | ({"tso": self.tso.inside(data or file.parent)} if self.tso else {})
        )


def read_scenario(path: Path, data: Path | None) -> Scenario:
    """A file of readings is a scenario by itself, and so is a portfolio."""
    if not holds_settings(path, Scenario):
        return Scenario(readings=path)
    if _KEY_OF_A_PORTFOLIO.search(read_text(path)):
        return Scenario(portfolio=path)
    return read_model(path, Scenario).beside(path, data)
