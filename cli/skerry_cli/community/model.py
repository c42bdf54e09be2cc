"""A community study's file. docs/community-services.md has the format."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry_cli.community.labels import KEYS
from skerry_cli.scenarios.model import MAX_DAYS, Day
from skerry_cli.trading_study.model import Recording
from skerry_domain.billing.kpi_factors import Factor as Co2Factor
from skerry_domain.community.joint import InternalPrices
from skerry_domain.fields import FieldError, Model, Name, Share
from skerry_domain.modelled.kinds.controllable_load import Factor, Utility
from skerry_domain.modelled.kinds.shared_battery import SharedBattery
from skerry_domain.modelled.times import Amount, Bounded, Hours, When
from skerry_domain.portfolio import ZoneName
from skerry_domain.tariff import Currency

MAX_HOMES = 300


class StudyBattery(SharedBattery):
    kind: Literal["shared_battery"] = "shared_battery"

    @model_validator(mode="after")
    def _days_stand_alone(self) -> Self:
        if self.final_min_kwh not in (None, self.first_kwh):
            raise FieldError(("final_min_kwh",), "must be initial_kwh, since each day begins there")
        if self.usage_kw.extremes[1]:
            raise FieldError(("usage_kw",), "does not go with a study")
        return self


class WindRecording(Recording):
    sites: tuple[Name, ...] = ("wind",)


class PeakShaving(Model):
    share_of_peak: Share = 0.7
    when: When = When()
    price_per_kw_year: Amount = 0


class RampReduction(Model):
    # A turbine of this size stands in, for this service alone.
    wind_kw: Amount | None = None
    limit_kw: Amount = 0
    # For each kW by which a step between quarter-hours exceeds the limit.
    penalty_per_kw: Amount


class Backup(Model):
    hours: Annotated[Hours, Field(gt=0, le=23)] = 6


class Reference(Model):
    """Published figures, to be shown beside the study's own."""

    source: Name
    figures: dict[str, Bounded]

    @model_validator(mode="after")
    def _figures_exist(self) -> Self:
        for name in self.figures:
            if name not in KEYS:
                raise FieldError(("figures", name), f"is none of {', '.join(KEYS)}")
        return self


class Study(Model):
    name: Name
    notes: tuple[str, ...] = ()
    timezone: ZoneName | None = None
    start: Day | None = None
    days: Annotated[int, Field(ge=1, le=MAX_DAYS)] | None = None
    readings: Path | None = None
    homes: Annotated[int, Field(ge=1, le=MAX_HOMES)] | None = None

    controllable_share: Share
    max_factor: Factor = 2
    utility_per_mwh: Utility = (0, 0)
    battery: StudyBattery
    wind_kw: Amount = 0
    wind: WindRecording | None = None

    currency: Currency = "EUR"
    buy_price_per_mwh: Amount
    sell_price_per_mwh: Amount
    daily_charge: Amount = 0
    prices: InternalPrices
    grid_co2_kg_per_mwh: Co2Factor | None = None

    peak_shaving: PeakShaving | None = None
    ramp_reduction: RampReduction | None = None
    backup: Backup | None = None
    reference: Reference | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.readings and self.homes:
            raise FieldError(("homes",), "counts synthetic homes, and so does not go with readings")
        if self.sell_price_per_mwh > self.buy_price_per_mwh:
            raise FieldError(("sell_price_per_mwh",), "must be at most buy_price_per_mwh")
        return self
