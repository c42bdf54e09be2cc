"""What members pay for energy drawn and earn for energy fed in."""

from calendar import SATURDAY
from collections.abc import Sequence
from datetime import datetime, time, tzinfo
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.fields import FieldError, Model
from skerry_domain.markets.price_markets import PriceMarket, SourceName, find_market

MAX_RATE = 1e9

Rate = Annotated[float, Field(ge=-MAX_RATE, le=MAX_RATE)]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]


def _on_a_quarter_hour(clock: time) -> time:
    if clock.minute % 15 or clock.second or clock.microsecond or clock.tzinfo:
        raise ValueError("must be a local time on a quarter-hour, such as 17:30")
    return clock


ClockTime = Annotated[time, AfterValidator(_on_a_quarter_hour)]


class Hours(Model):
    """Hours of the local day. They may run past midnight; ending at the start, they are all day."""

    start: ClockTime
    end: ClockTime
    days: Literal["all", "weekdays", "weekends"] = "all"

    def covers(self, clock: time) -> bool:
        if self.start < self.end:
            return self.start <= clock < self.end
        return clock >= self.start or clock < self.end

    def holds(self, local: datetime) -> bool:
        today = "weekends" if local.weekday() >= SATURDAY else "weekdays"
        return self.days in ("all", today) and self.covers(local.time())


def require_apart(periods: Sequence[Hours]) -> None:
    for index, period in enumerate(periods):
        for other in periods[:index]:
            share_days = {period.days, other.days} != {"weekdays", "weekends"}
            if share_days and (other.covers(period.start) or period.covers(other.start)):
                cause = f"overlaps the period from {other.start:%H:%M}"
                raise FieldError(("periods", index, "start"), cause)


class Period(Hours):
    buy_price_per_mwh: float
    sell_price_per_mwh: float | None = None


class TimeOfUse(Model):
    kind: Literal["flat", "time_of_use"]
    currency: Currency
    buy_price_per_mwh: float
    sell_price_per_mwh: float
    periods: tuple[Period, ...] = ()

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        if self.kind == "flat" and self.periods:
            raise FieldError(("periods",), "a flat tariff has none; set kind to time_of_use")
        require_apart(self.periods)
        return self

    def prices_at(self, moment: datetime, zone: tzinfo) -> tuple[float, float]:
        """The buy and the sell price."""
        local = moment.astimezone(zone)
        for period in self.periods:
            if period.holds(local):
                sell = period.sell_price_per_mwh
                return period.buy_price_per_mwh, self.sell_price_per_mwh if sell is None else sell
        return self.buy_price_per_mwh, self.sell_price_per_mwh


class Dynamic(Model):
    """Market prices, fetched from a source or submitted to the market gateway, plus a markup."""

    kind: Literal["dynamic"]
    currency: Currency
    buy_markup_per_mwh: float = 0
    sell_markup_per_mwh: float = 0
    source: SourceName | None = None
    zone: str | None = None

    @model_validator(mode="after")
    def _market_exists(self) -> Self:
        if self.market is None and self.zone is not None:
            raise FieldError(("zone",), "a zone needs a source: entsoe, omie or epias")
        return self

    @property
    def market(self) -> PriceMarket | None:
        return find_market(self.source, self.zone, self.currency) if self.source else None


Tariff = Annotated[TimeOfUse | Dynamic, Field(discriminator="kind")]
