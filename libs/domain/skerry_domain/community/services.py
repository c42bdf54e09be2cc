"""What a DSO may order from a community, and how the meters decide what that earns."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from skerry_domain.errors import BadInputError
from skerry_domain.fields import FieldError, Model, Name, Share
from skerry_domain.modelled.times import Amount, Hours
from skerry_domain.money import cents, exact, millionths
from skerry_domain.slots import SLOT_HOURS

MAX_ORDER_HOURS = 168


class ContractEndedError(BadInputError):
    """Too many of its orders have failed."""


class GridService(StrEnum):
    PEAK_SHAVING = "peak_shaving"
    RAMP_REDUCTION = "ramp_reduction"
    BACKUP = "backup"


class ServiceContract(Model):
    """The terms on which the DSO of a section may order one service."""

    service: GridService
    section: Name
    lowest_limit_kw: Amount = 0
    notice_hours: Hours = 0
    max_hours: Annotated[Hours, Field(gt=0)] = MAX_ORDER_HOURS
    price_per_hour: Amount = 0
    # For each kW by which the ordered limit is under `reference_kw`.
    price_per_kw_hour: Amount = 0
    reference_kw: Amount | None = None
    penalty_per_mwh: Amount = 0
    tolerance_kw: Amount = 0.1
    # Of payments and penalties. The operator has the rest.
    members_share: Share = 0
    # After this many failed orders since `valid_from`, the contract has ended.
    max_failures: Annotated[int, Field(ge=1)] | None = None
    valid_from: Annotated[date, Field(ge=date(1971, 1, 1), le=date(2200, 1, 1))] | None = None

    @model_validator(mode="after")
    def _keys_fit_the_service(self) -> Self:
        if self.service is GridService.BACKUP:
            for name in ("lowest_limit_kw", "price_per_kw_hour", "reference_kw"):
                if getattr(self, name):
                    raise FieldError((name,), "does not go with backup, which has no limit")
        if self.price_per_kw_hour and self.reference_kw is None:
            raise FieldError(("price_per_kw_hour",), "needs reference_kw")
        return self

    def terms_for(self, limit_kw: float) -> "Terms":
        shaved_kw = max(exact(self.reference_kw or 0) - exact(limit_kw), Decimal(0))
        price = exact(self.price_per_hour) + exact(self.price_per_kw_hour) * shaved_kw
        penalty, share = exact(self.penalty_per_mwh), exact(self.members_share)
        return Terms(millionths(price), millionths(penalty), millionths(share), self.tolerance_kw)


def require_contracts_fit(contracts: Sequence[ServiceContract], sections: Sequence[str]) -> None:
    seen = set[tuple[str, str]]()
    for index, contract in enumerate(contracts):
        if contract.section not in sections:
            cause = f"{contract.section!r} is not in sections"
            raise FieldError(("dso_services", index, "section"), cause)
        if (contract.service, contract.section) in seen:
            cause = f"{contract.section!r} has a contract for {contract.service} already"
            raise FieldError(("dso_services", index), cause)
        seen.add((contract.service, contract.section))


class Terms(NamedTuple):
    """An order's money, as it was when the order was taken."""

    price_per_hour: Annotated[Decimal, "Paid by the DSO for the time in which the order is kept."]
    penalty_per_mwh: Annotated[Decimal, "Paid to the DSO on the energy beyond the order's bounds."]
    members_share: Annotated[Decimal, "Of both, from 0 to 1. The operator has the rest."]
    tolerance_kw: Annotated[float, "A quarter-hour this near its bounds counts as kept."]


def bounds_kw(
    service: GridService, limit_kw: float, before_kw: float | None
) -> tuple[float | None, float | None]:
    """On a quarter-hour's mean draw, given that of the quarter-hour before."""
    if service is GridService.PEAK_SHAVING:
        return None, limit_kw
    if service is GridService.BACKUP:
        return 0, 0
    return (None, None) if before_kw is None else (before_kw - limit_kw, before_kw + limit_kw)


@dataclass(frozen=True)
class Verdict:
    # By quarter-hour: how far beyond its bounds the draw was. Zero if kept, None if not judged.
    excess_kw: list[float | None]
    payment: Decimal
    penalty: Decimal

    @property
    def has_failed(self) -> bool:
        return any(self.excess_kw)


def verify(
    service: GridService,
    limit_kw: float,
    terms: Terms,
    draws_kw: Sequence[float | None],
    excused: Container[int] = (),
) -> Verdict:
    """`draws_kw` begins a quarter-hour before the order, and `excused` counts from the order.

    A quarter-hour that is not metered, or is missed but excused, moves no money.
    """
    excess_kw: list[float | None] = []
    for slot, (before_kw, draw_kw) in enumerate(pairwise(draws_kw)):
        low, high = bounds_kw(service, limit_kw, before_kw)
        if draw_kw is None or high is None:
            excess_kw.append(None)
            continue
        beyond_kw = round(max(draw_kw - high, 0 if low is None else low - draw_kw), 6)
        if beyond_kw <= terms.tolerance_kw:
            excess_kw.append(0)
        else:
            excess_kw.append(None if slot in excused else beyond_kw)
    hours = exact(SLOT_HOURS)
    missed_mwh = sum(exact(one) for one in excess_kw if one) * hours / 1000
    payment = terms.price_per_hour * hours * excess_kw.count(0)
    return Verdict(excess_kw, cents(payment), cents(terms.penalty_per_mwh * missed_mwh))
