"""A plan's quarter-hours on the local calendar, and the values and windows that follow it."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, tzinfo
from functools import cached_property
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import AfterValidator, AwareDatetime, Field, model_validator

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.fields import FieldError, Model
from skerry_domain.slots import SLOT, SLOTS_PER_HOUR, floor_time, slots_between
from skerry_domain.tariff import ClockTime


def _not_empty(items: tuple[object, ...]) -> tuple[object, ...]:
    if not items:
        raise ValueError("is empty")
    return items


# pydantic's own min_length would also complain of a list whose only item has a fault.
NOT_EMPTY = AfterValidator(_not_empty)

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
Days = Annotated[tuple[Weekday, ...], NOT_EMPTY]
Period = Literal["day", "week", "month", "quarter", "season", "year"]
Hours = Annotated[float, Field(ge=0, le=168, multiple_of=0.25)]
# Beyond this a programme's numbers are too far apart for a solver.
Bounded = Annotated[float, Field(ge=-1e8, le=1e8)]
Amount = Annotated[float, Field(ge=0, le=1e8)]
Size = Annotated[float, Field(gt=0, le=1e8)]

EVERY_DAY: tuple[Weekday, ...] = get_args(Weekday)
SLOTS_PER_DAY = 24 * SLOTS_PER_HOUR
LONGEST_DAYS: dict[Period, int] = dict(zip(get_args(Period), (1, 7, 31, 92, 92, 366), strict=True))


def in_slots(hours: float) -> int:
    return round(hours * SLOTS_PER_HOUR)


def slot_of_day(clock: time | datetime) -> int:
    return clock.hour * SLOTS_PER_HOUR + clock.minute // 15


@dataclass(frozen=True)
class Horizon:
    start: datetime
    slots: int
    zone: tzinfo

    def widened(self, before: int = 0, after: int = 0) -> "Horizon":
        return Horizon(self.start - SLOT * before, before + self.slots + after, self.zone)

    def one(self, slot: int) -> "Horizon":
        return Horizon(self.start + SLOT * slot, 1, self.zone)

    @cached_property
    def _calendar(self) -> Ints:
        local = ((self.start + SLOT * slot).astimezone(self.zone) for slot in range(self.slots))
        rows = [(slot_of_day(at), at.toordinal() - 1, at.year * 12 + at.month - 1) for at in local]
        return np.array(rows, dtype=np.int64).T

    @property
    def clock(self) -> Ints:
        """Quarter-hours since midnight, as the wall clock shows them."""
        return np.asarray(self._calendar[0])

    @property
    def weekday(self) -> Ints:
        return np.asarray(self._calendar[1] % 7)

    @property
    def month(self) -> Ints:
        return np.asarray(self._calendar[2] % 12 + 1)

    def periods(self, period: Period) -> Ints:
        """Numbered from 0. Weeks begin on Monday, and seasons in December, March and so on."""
        _, day, month = self._calendar
        numbers = {
            "day": day,
            "week": day // 7,
            "month": month,
            "quarter": month // 3,
            "season": (month + 1) // 3,
            "year": month // 12,
        }[period]
        return np.asarray(numbers - numbers.min())


class Profile(Model):
    """One local day in equal steps, or with `start` a series. Both repeat."""

    values: tuple[Bounded, ...]
    weekend: tuple[Bounded, ...] | None = None
    start: AwareDatetime | None = None
    step_minutes: Annotated[int, Field(gt=0, le=44_640, multiple_of=15)] | None = None
    scale: Size = 1

    @model_validator(mode="before")
    @classmethod
    def _from_short_forms(cls, given: object) -> object:
        if isinstance(given, dict | Profile):
            return given
        return {"values": given if isinstance(given, list | tuple) else [given]}

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if not self.values:
            raise ValueError("is empty; give a number or a list of numbers")
        if (self.start is None) != (self.step_minutes is None):
            raise ValueError("a series needs both start and step_minutes")
        if self.start is not None and self.weekend is not None:
            raise FieldError(("weekend",), "does not go with start")
        if self.start is not None and floor_time(self.start) != self.start.astimezone(UTC):
            raise FieldError(("start",), "must be on a quarter-hour")
        for day in (self.values, self.weekend) if self.start is None else ():
            if day is not None and (not day or SLOTS_PER_DAY % len(day)):
                raise ValueError(
                    f"{len(day)} values do not divide a day's 96 quarter-hours; "
                    "for a series, give start, step_minutes and values"
                )
        return self

    def over(self, horizon: Horizon) -> Floats:
        if self.start is not None and self.step_minutes is not None:
            slots = slots_between(self.start, horizon.start) + np.arange(horizon.slots)
            steps = slots // (self.step_minutes // 15) % len(self.values)
            return np.asarray(np.array(self.values)[steps] * self.scale)
        usual, weekend = (
            np.array(day)[horizon.clock * len(day) // SLOTS_PER_DAY]
            for day in (self.values, self.weekend or self.values)
        )
        return np.where(horizon.weekday < 5, usual, weekend) * self.scale

    def at(self, slot: Horizon) -> float:
        return float(self.over(slot)[0])

    @property
    def extremes(self) -> tuple[float, float]:
        values = (*self.values, *(self.weekend or ()))
        return min(values) * self.scale, max(values) * self.scale


def steady(value: float) -> Profile:
    return Profile(values=(value,))


def _not_negative(profile: Profile) -> Profile:
    if profile.extremes[0] < 0:
        raise ValueError("must not be negative")
    return profile


Amounts = Annotated[Profile, AfterValidator(_not_negative)]


class When(Model):
    """Local hours on some days of some months. Hours past midnight belong to the day before."""

    start: ClockTime = time(0)
    end: ClockTime = time(0)
    days: Days = EVERY_DAY
    months: Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], NOT_EMPTY] = tuple(
        range(1, 13)
    )

    def over(self, horizon: Horizon) -> Bools:
        first, end = slot_of_day(self.start), slot_of_day(self.end)
        length = (end - first) % SLOTS_PER_DAY or SLOTS_PER_DAY
        weekday = (horizon.weekday - (horizon.clock < first)) % 7
        is_day = np.array([name in self.days for name in get_args(Weekday)])[weekday]
        is_month = np.array([month in self.months for month in range(13)])[horizon.month]
        return np.asarray(((horizon.clock - first) % SLOTS_PER_DAY < length) & is_day & is_month)
