"""A portfolio's `reserve` key: what is sold, and which sites give it. See docs/reserve.md."""

from collections.abc import Container
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, Field, model_validator

from skerry_domain.fields import FieldError, Model, Name, NotNegative, Positive, require_unique
from skerry_domain.reserve.capacity import Backup, Direction
from skerry_domain.slots import DAY, HOUR, local_time

Price = Annotated[Decimal, Field(gt=-(10**9), lt=10**9, decimal_places=6)]
Fee = Annotated[Price, Field(ge=0)]
Part = Annotated[Decimal, Field(ge=0, le=1, decimal_places=6)]

_BLOCK_HOURS = 4


class Product(Model):
    id: Name
    direction: Direction
    period: Literal["four_hours", "day", "week", "year"]
    # For the whole period, or by the hour.
    capacity_price_per_mw: Fee | None = None
    capacity_price_per_mw_hour: Fee | None = None
    energy_price_per_mwh: Price
    max_mw: Positive | None = None
    gate_minutes_before: Annotated[int, Field(ge=0, le=90 * 24 * 60, multiple_of=15)] = 60

    @model_validator(mode="after")
    def _has_one_capacity_price(self) -> Self:
        if (self.capacity_price_per_mw is None) == (self.capacity_price_per_mw_hour is None):
            raise ValueError("give either capacity_price_per_mw or capacity_price_per_mw_hour")
        return self

    @property
    def notice(self) -> timedelta:
        return timedelta(minutes=self.gate_minutes_before)

    def period_at(self, moment: datetime, zone: tzinfo) -> tuple[datetime, datetime]:
        """Periods follow the local clock. Weeks begin on Monday, and blocks at midnight."""
        local = moment.astimezone(zone)
        first, last, hour, end_hour = local.date(), local.date() + DAY, 0, 0
        if self.period == "year":
            first, last = date(local.year, 1, 1), date(local.year + 1, 1, 1)
        elif self.period == "week":
            first -= DAY * local.weekday()
            last = first + 7 * DAY
        elif self.period == "four_hours":
            hour = local.hour // _BLOCK_HOURS * _BLOCK_HOURS
            days, end_hour = divmod(hour + _BLOCK_HOURS, 24)
            last = first + DAY * days
        return local_time(first, time(hour), zone), local_time(last, time(end_hour), zone)

    def price_per_mw(self, start: datetime, end: datetime) -> Decimal:
        if self.capacity_price_per_mw_hour is None:
            return self.capacity_price_per_mw or Decimal(0)
        return round(self.capacity_price_per_mw_hour * Decimal((end - start) / HOUR), 6)


class Outage(Model):
    start: AwareDatetime
    end: AwareDatetime

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        if self.end <= self.start:
            raise FieldError(("end",), "must be after start")
        return self


class Unit(Model):
    """A site's contract with the plant."""

    site: Name
    # The lowest is activated first.
    merit: Annotated[int, Field(ge=-10_000, le=10_000)] = 0
    max_up_kw: NotNegative | None = None
    max_down_kw: NotNegative | None = None
    min_draw_kw: float | None = None
    max_draw_kw: float | None = None
    max_activations_per_day: Annotated[int, Field(ge=0)] | None = None
    max_activation_hours: Annotated[float, Field(ge=0.25)] | None = None
    unavailable: tuple[Outage, ...] = ()
    in_managed_grid: bool = True

    @model_validator(mode="after")
    def _range_is_not_empty(self) -> Self:
        low, high = self.min_draw_kw, self.max_draw_kw
        if low is not None and high is not None and low > high:
            raise FieldError(("min_draw_kw",), "must not be above max_draw_kw")
        return self


class Reserve(Model):
    products: tuple[Product, ...] = ()
    # Without any, every site is a unit on the default terms.
    units: tuple[Unit, ...] = ()
    backup: Backup = "n-1-1"
    increment_mw: Annotated[float, Field(ge=0.001)] = 1
    endurance_hours: Annotated[float, Field(ge=0.25, le=168)] = 1
    owners_share: Part = Decimal("0.8")
    penalty_per_mwh: Fee = Decimal(0)
    tolerance: Part = Decimal("0.05")

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_unique("products", [product.id for product in self.products])
        require_unique("units", [unit.site for unit in self.units], "site")
        return self

    def only(self, sites: Container[str]) -> Self:
        units = tuple(unit for unit in self.units if unit.site in sites)
        # With no unit left, every site would become one.
        products = self.products if units or not self.units else ()
        return self.model_copy(update={"units": units, "products": products})
