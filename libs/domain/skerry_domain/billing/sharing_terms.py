"""Agreements to share a plant's energy: the portfolio's `sharing` key. See docs/sharing.md."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date, datetime, time, tzinfo
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from skerry_domain.arrays import Ints
from skerry_domain.billing.spain import SpanishRules
from skerry_domain.fields import Dated, FieldError, Name, Share, require_unique
from skerry_domain.slots import HOUR, SLOTS_PER_HOUR, local_time
from skerry_domain.tariff import Rate

WHOLE = 1_000_000
HOURS_OF_YEAR = 8760
_HOURS_BEFORE_LEAP_DAY = 59 * 24
_LENGTHS = {"static": (1,), "hourly": (24, HOURS_OF_YEAR)}

Coefficients = Annotated[
    tuple[Share, ...],
    BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given]),
]


def hour_of_year(moment: datetime, zone: tzinfo) -> int:
    """From 0 to 8,759: the hours since the local new year. A leap day repeats 28 February."""
    year = moment.astimezone(zone).year
    hour = (moment - local_time(date(year, 1, 1), time(), zone)) // HOUR
    return hour - 24 * (isleap(year) and hour >= _HOURS_BEFORE_LEAP_DAY)


def year_hour_starts(year: int, zone: tzinfo) -> list[datetime]:
    """When each of the 8,760 hours starts. A leap day is left out."""
    first = local_time(date(year, 1, 1), time(), zone)
    return [
        first + HOUR * (hour + 24 * (isleap(year) and hour >= _HOURS_BEFORE_LEAP_DAY))
        for hour in range(HOURS_OF_YEAR)
    ]


class Agreement(Dated):
    """Shares what one site feeds in among other sites."""

    id: Name
    plant: Name
    method: Literal["static", "hourly", "pro_rata"]
    coefficients: dict[Name, Coefficients] | None = None
    # The command that reads the portfolio replaces this with `coefficients`.
    coefficient_file: str | None = None
    participants: tuple[Name, ...] | None = None
    price_per_mwh: Rate = 0
    interval: Literal["quarter_hour", "hour"] | None = None
    surplus: Literal["participants", "plant"] | None = None
    spain: SpanishRules | None = None

    @model_validator(mode="after")
    def _method_has_its_keys(self) -> Self:
        sources = (self.coefficients is not None) + (self.coefficient_file is not None)
        if self.method == "pro_rata":
            if sources:
                raise FieldError(("method",), "pro_rata takes participants, and no coefficients")
            if self.participants == ():
                raise FieldError(("participants",), "is empty; leave it out for all other sites")
            require_unique("participants", list(self.participants or ()))
        elif sources != 1 or self.participants is not None or self.coefficients == {}:
            cause = (
                f"{self.method} takes either coefficients or coefficient_file, and no participants"
            )
            raise FieldError(("method",), cause)
        return self

    @model_validator(mode="after")
    def _fits_spain(self) -> Self:
        if self.spain is None:
            return self
        if self.method == "pro_rata":
            raise FieldError(("method",), "in Spain coefficients are agreed in advance")
        if self.interval == "quarter_hour":
            raise FieldError(("interval",), "in Spain energy is shared by the hour")
        if self.surplus not in (None, self.surplus_goes_to):
            compensation = f"with the compensation {self.spain.compensation}"
            cause = f"in Spain, {compensation}, an unused share goes to the {self.surplus_goes_to}"
            raise FieldError(("surplus",), cause)
        return self

    @model_validator(mode="after")
    def _coefficients_add_up(self) -> Self:
        if not self.coefficients:
            return self
        lengths, first = _LENGTHS[self.method], len(next(iter(self.coefficients.values())))
        for site, own in self.coefficients.items():
            if len(own) not in lengths or len(own) != first:
                wanted = " or ".join(f"{n:,}" for n in ([first] if first in lengths else lengths))
                cause = f"has {len(own):,} values, and the method {self.method} needs {wanted} here"
                raise FieldError(("coefficients", site), cause)
            if any(round(value, 6) != value for value in own):
                raise FieldError(("coefficients", site), "has more than six decimals")
        sums = self.millionths().sum(axis=0)
        for hour in np.flatnonzero(sums != WHOLE if self.spain else sums > WHOLE)[:1]:
            when = f" in value {hour + 1}" if len(sums) > 1 else ""
            must = "exactly" if self.spain else "at most"
            cause = f"add up to {sums[hour] / WHOLE:.6f}{when}, and must add up to {must} 1"
            raise FieldError(("coefficients",), cause)
        return self

    def millionths(self, columns: Sequence[int] | None = None) -> Ints:
        """[participants, values], or the chosen values only."""
        rows = (self.coefficients or {}).values()
        chosen = [own if columns is None else [own[column] for column in columns] for own in rows]
        return np.array(np.rint(np.array(chosen) * WHOLE), np.int64)

    def millionths_at(self, starts: Sequence[datetime], zone: tzinfo) -> Ints:
        """[participants, starts]"""
        length = len(next(iter((self.coefficients or {}).values())))
        if length == 1:
            return self.millionths().repeat(len(starts), axis=1)
        if length == HOURS_OF_YEAR:
            return self.millionths([hour_of_year(start, zone) for start in starts])
        return self.millionths([start.astimezone(zone).hour for start in starts])

    def takers(self, sites: Sequence[str]) -> list[str]:
        """The participants, among all of a community's sites."""
        if self.method == "pro_rata" and self.participants is None:
            return [site for site in sites if site != self.plant]
        return list(self.coefficients or self.participants or ())

    @property
    def interval_slots(self) -> int:
        return SLOTS_PER_HOUR if self.spain or self.interval == "hour" else 1

    @property
    def surplus_goes_to(self) -> Literal["participants", "plant"]:
        if self.spain is not None:
            return "participants" if self.is_capped else "plant"
        return self.surplus or "participants"

    @property
    def is_capped(self) -> bool:
        return self.spain is not None and self.spain.compensation == "simplified"
