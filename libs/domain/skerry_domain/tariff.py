"""What members pay for energy drawn and earn for energy fed in."""

from datetime import datetime, time, tzinfo
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from skerry_domain.fields import FieldError, Model
from skerry_domain.price_markets import Market, SourceName, find_market

Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]


def _on_a_quarter_hour(clock: time) -> time:
    if clock.minute % 15 or clock.second or clock.microsecond or clock.tzinfo:
        raise ValueError("must be a local time on a quarter-hour, such as 17:30")
    return clock


ClockTime = Annotated[time, AfterValidator(_on_a_quarter_hour)]


class Period(Model):
    """Hours of every local day with their own prices. A period may run past midnight."""

    start: ClockTime
    end: ClockTime
    buy_price_per_mwh: float
    sell_price_per_mwh: float | None = None

    def covers(self, clock: time) -> bool:
        if self.start < self.end:
            return self.start <= clock < self.end
        return clock >= self.start or clock < self.end


class TimeOfUse(Model):
    kind: Literal["time_of_use"]
    currency: Currency
    buy_price_per_mwh: float
    sell_price_per_mwh: float
    periods: tuple[Period, ...] = ()

    @model_validator(mode="after")
    def _no_overlap(self) -> Self:
        for index, period in enumerate(self.periods):
            for other in self.periods[:index]:
                if other.covers(period.start) or period.covers(other.start):
                    cause = f"overlaps the period from {other.start:%H:%M}"
                    raise FieldError(("periods", index, "start"), cause)
        return self

    def prices_at(self, moment: datetime, zone: tzinfo) -> tuple[float, float]:
        """The buy and the sell price."""
        clock = moment.astimezone(zone).time()
        for period in self.periods:
            if period.covers(clock):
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
    def market(self) -> Market | None:
        return find_market(self.source, self.zone, self.currency) if self.source else None


Tariff = Annotated[TimeOfUse | Dynamic, Field(discriminator="kind")]
