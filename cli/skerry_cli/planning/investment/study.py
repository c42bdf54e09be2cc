"""An investment's file."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry_cli.planning.fields import Fraction, Money, MoneyStudy, Price, Quantity, Rate, Years
from skerry_domain.fields import FieldError, Model, Name
from skerry_twin.studies.finance import Timing

Comparable = Literal[
    "project.npv",
    "project.irr",
    "project.payback_years",
    "project.total",
    "equity.npv",
    "equity.irr",
    "equity.payback_years",
    "equity.total",
    "loan_life_cover",
    "total_revenue",
    "total_opex",
    "total_interest",
]


class Revenue(Model):
    name: Name
    per_year: Price
    quantity: Quantity = 1
    hit_rate: Fraction = 1
    share: Fraction = 1

    @property
    def kept_per_year(self) -> float:
        return self.per_year * self.quantity * self.hit_rate * self.share


class Loan(Model):
    share: Annotated[Fraction, Field(gt=0)]
    interest_rate: Rate
    years: Years | None = None
    repayment: Literal["annuity", "linear"] = "annuity"
    payments_per_year: Annotated[int, Field(ge=1, le=12)] = 1
    cover_discount_rate: Rate | None = None


class Reference(Model):
    """Someone else's figures, to show beside ours."""

    name: Name
    figures: dict[Comparable, Price]
    explanation: Annotated[str, Field(max_length=2000)] = ""


class InvestmentStudy(MoneyStudy):
    years: Years
    capex: Money
    opex_per_year: Money = 0
    revenue_per_year: Price | None = None
    revenues: tuple[Revenue, ...] = ()
    simulation: Path | None = None
    simulation_case: Name | None = None
    simulation_share: Fraction = 1
    revenue_growth_per_year: Rate = 0
    opex_growth_per_year: Rate = 0
    first_year_months: Annotated[float, Field(ge=0, le=12)] = 12
    residual_value: Price = 0
    discount_rate: Rate | None = None
    equity_rate: Rate | None = None
    payments: Timing = "end"
    loan: Loan | None = None
    reference: Reference | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.discount_rate is None and self.equity_rate is None:
            raise ValueError("give discount_rate, equity_rate or both")
        if self.loan and (self.loan.years or 0) > self.years:
            raise FieldError(("loan", "years"), "must be at most the project's years")
        return self

    @property
    def rates(self) -> tuple[float, float]:
        """For discounting the project's flows, and the equity's."""
        equity = self.discount_rate if self.equity_rate is None else self.equity_rate
        assert equity is not None
        if self.discount_rate is not None:
            return self.discount_rate, equity
        share, interest = (self.loan.share, self.loan.interest_rate) if self.loan else (0, 0)
        return share * interest + (1 - share) * equity, equity
