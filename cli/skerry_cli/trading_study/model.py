"""A scenario's key `trading_study`. docs/trading.md has the format."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, Positive
from skerry_domain.portfolio import ZoneName
from skerry_domain.slots import HOUR


class Recording(Model):
    """A file with the output of wind or PV, as a share of its peak power."""

    sites: Annotated[tuple[Name, ...], Field(min_length=1)]
    file: Path
    column: Name
    # Where the files hold several.
    place: Name | None = None
    timezone: ZoneName | None = None
    stamps: Literal["start", "end"] | None = None
    recorded_at: AwareDatetime | None = None
    played_at: AwareDatetime | None = None
    # By default the same file.
    weather: Path | None = None
    # Without it no weather is used.
    weather_lead_hours: Annotated[int, Field(ge=0, le=384)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.recorded_at is None) != (self.played_at is None):
            raise FieldError(("played_at",), "and recorded_at go together")
        if self.shift % HOUR:
            raise FieldError(("played_at",), "must be whole hours from recorded_at")
        if self.weather is not None and self.weather_lead_hours is None:
            raise FieldError(("weather",), "needs weather_lead_hours: how early it was known")
        return self

    @property
    def shift(self) -> timedelta:
        if self.recorded_at is None or self.played_at is None:
            return timedelta(0)
        return self.played_at - self.recorded_at


class TradingStudy(Model):
    fixed_tariff_per_mwh: Positive
    system_prices: Path | None = None
    generation: tuple[Recording, ...] = ()

    @model_validator(mode="after")
    def _one_file_for_a_site(self) -> Self:
        seen = set[str]()
        for index, recording in enumerate(self.generation):
            for site in recording.sites:
                if site in seen:
                    raise FieldError(("generation", index, "sites"), f"{site!r} is used twice")
                seen.add(site)
        return self
