"""Fees, taxes and the closing of months: the portfolio's `billing` key. See docs/bills.md."""

from collections.abc import Collection
from datetime import datetime, tzinfo
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry_domain.fields import Dated, Model, Name, require_unique
from skerry_domain.tariff import Hours, Rate, require_apart

TaxBase = Literal["energy_drawn", "energy_fed_in", "shared", "p2p", "fees", "taxes"]


class FeePeriod(Hours):
    per_mwh: Rate


class Fee(Dated):
    """A charge to each site, by energy, by day, by contracted power, or by several of them."""

    id: Name
    payee: Literal["dso", "retailer", "operator", "tax"] = "dso"
    sites: tuple[Name, ...] | None = None
    per_mwh: Rate = 0
    periods: tuple[FeePeriod, ...] = ()
    # `supplied` is what is left after sharing and trading.
    energy: Literal["metered", "supplied"] = "metered"
    per_day: Rate = 0
    per_kw_day: Rate = 0

    @model_validator(mode="after")
    def _no_overlap(self) -> Self:
        require_apart(self.periods)
        return self

    def per_mwh_at(self, moment: datetime, zone: tzinfo) -> float:
        local = moment.astimezone(zone)
        return next((one.per_mwh for one in self.periods if one.holds(local)), self.per_mwh)


class Tax(Model):
    id: Name
    percent: Annotated[float, Field(ge=0, le=100)]
    # `taxes` are those listed before this one.
    base: Annotated[tuple[TaxBase, ...], Field(min_length=1)] = ("energy_drawn", "fees", "taxes")


class Billing(Model):
    closing: Literal["automatic", "by_hand"] = "automatic"
    close_after_days: Annotated[int, Field(ge=0, le=365)] = 5
    fees: tuple[Fee, ...] = ()
    taxes: tuple[Tax, ...] = ()

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        require_unique("fees", [fee.id for fee in self.fees])
        require_unique("taxes", [tax.id for tax in self.taxes])
        return self

    def only(self, sites: Collection[str]) -> Self:
        fees = []
        for fee in self.fees:
            if fee.sites is None:
                fees.append(fee)
            elif payers := tuple(site for site in fee.sites if site in sites):
                fees.append(fee.model_copy(update={"sites": payers}))
        return self.model_copy(update={"fees": tuple(fees)})
