"""An investment's cash flows by year, for the project and for its equity."""

import numpy as np

from skerry_cli.planning.investment.study import InvestmentStudy, Loan
from skerry_domain.arrays import Floats
from skerry_twin.studies.finance import annuity_factor, net_present_value, yearly_factors


def debt_service(loan: Loan, debt: float, years: int) -> tuple[Floats, Floats]:
    """Interest and repayment in each year. The rate is split evenly among a year's payments."""
    rate, count = loan.interest_rate / loan.payments_per_year, years * loan.payments_per_year
    left = np.arange(count, -1, -1)
    if loan.repayment == "linear":
        owed = debt * left / count
    else:
        owed = debt * np.array([annuity_factor(rate, one) for one in left.tolist()])
        owed /= annuity_factor(rate, count)
    interest, repaid = (
        np.array([owed[:-1] * rate, -np.diff(owed)]).reshape(2, years, -1).sum(axis=2)
    )
    return interest, repaid


class CashFlows:
    def __init__(self, study: InvestmentStudy, revenue_per_year: float) -> None:
        self.study, age = study, np.arange(study.years)
        running = np.where(age == 0, study.first_year_months / 12, 1)
        self.revenue: Floats = (
            revenue_per_year * running * (1 + study.revenue_growth_per_year) ** age
        )
        self.opex: Floats = study.opex_per_year * running * (1 + study.opex_growth_per_year) ** age
        # Cash flow available for debt service.
        self.operating = self.revenue - self.opex
        self.interest, self.repaid = np.zeros((2, study.years))
        self.debt, self.loan_years = 0.0, 0
        if loan := study.loan:
            self.debt, self.loan_years = loan.share * study.capex, loan.years or study.years
            term = slice(self.loan_years)
            self.interest[term], self.repaid[term] = debt_service(loan, self.debt, self.loan_years)
        self.for_equity = self.operating - self.interest - self.repaid
        self.project = self._timed(study.capex, self.operating)
        self.equity = self._timed(study.capex - self.debt, self.for_equity)

    def _timed(self, outlay: float, by_year: Floats) -> Floats:
        """By years from now. If payments count at a year's start, the first meets the outlay."""
        flows = np.append(0.0, by_year) if self.study.payments == "end" else by_year.copy()
        flows[0] -= outlay
        flows[-1] += self.study.residual_value
        return flows

    @property
    def project_npv(self) -> float:
        return net_present_value(self.project, self.study.rates[0])

    @property
    def loan_life_cover(self) -> float | None:
        if (loan := self.study.loan) is None or not self.debt:
            return None
        rate = loan.interest_rate if loan.cover_discount_rate is None else loan.cover_discount_rate
        factors = yearly_factors(rate, self.loan_years, self.study.payments)
        return float(self.operating[: self.loan_years] @ factors / self.debt)
