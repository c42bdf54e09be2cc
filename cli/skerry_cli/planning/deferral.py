"""Grid reinforcement against flexibility, by net present value (Hybrid-VPP4DSO, 3.5.2)."""

from typing import Self

import numpy as np
from pydantic import model_validator

from skerry_cli.planning.answer import Answer, Table, counted, rounded, shown
from skerry_cli.planning.charts import Trace, chart
from skerry_cli.planning.fields import Money, MoneyStudy, Price, Quantity, Rate, Years
from skerry_console.plots import BLUE, GREEN, ORANGE, Plot
from skerry_domain.arrays import Floats
from skerry_domain.fields import FieldError
from skerry_twin.studies.finance import Timing, annuity_factor, yearly_factors


class DeferralStudy(MoneyStudy):
    grid_investment: Money
    grid_opex_per_year: Money = 0
    grid_life_years: Years | None = None
    years: Years
    discount_rate: Rate
    payments: Timing = "start"
    flexibility_capex: Money = 0
    service_fee_per_year: Money = 0
    shifted_mwh_per_year: Quantity
    growth_per_year: Rate = 0
    price_per_mwh: Price | None = None
    max_shifted_mwh_per_year: Quantity | None = None

    @model_validator(mode="after")
    def _first_year_is_possible(self) -> Self:
        most = self.max_shifted_mwh_per_year
        if most is not None and most < self.shifted_mwh_per_year:
            raise FieldError(("max_shifted_mwh_per_year",), "is under shifted_mwh_per_year")
        return self


class _Choices:
    """Present costs of reinforcing after 0, 1, 2 and more years of flexibility."""

    def __init__(self, study: DeferralStudy) -> None:
        rate, timing = study.discount_rate, study.payments
        self.study, factors = study, yearly_factors(rate, study.years, timing)
        growth = (1 + study.growth_per_year) ** np.arange(study.years)
        self.need_mwh = need_mwh = study.shifted_mwh_per_year * growth
        most_mwh = study.max_shifted_mwh_per_year
        # The years that flexibility can bridge.
        self.years = study.years if most_mwh is None else int((need_mwh <= most_mwh).sum())

        def so_far(by_year: Floats) -> Floats:
            return np.append(0, by_year.cumsum())[: self.years + 1]

        life = annuity_factor(rate, study.grid_life_years or study.years, timing)
        self.grid_per_year = study.grid_investment / life + study.grid_opex_per_year
        self.grid = self.grid_per_year * float(factors.sum())
        self._spared = self.grid_per_year * so_far(factors)
        self._fees = study.service_fee_per_year * so_far(factors)
        self._fees[1:] += study.flexibility_capex
        self._mwh = so_far(need_mwh * factors)

    def costs(self, price_per_mwh: float) -> Floats:
        return self.grid - self._spared + self._fees + self._mwh * price_per_mwh

    @property
    def break_even_price_per_mwh(self) -> float | None:
        """For flexibility that lasts as long as it can. None if no price of 0 or more does."""
        room = self._spared[-1] - self._fees[-1]
        return float(room / self._mwh[-1]) if room >= 0 and self._mwh[-1] > 0 else None


def _limit_in_words(choices: _Choices) -> str:
    money, period = choices.study.currency, counted(choices.years, "year")
    if (price := choices.break_even_price_per_mwh) is not None:
        return f"Flexibility for {period} beats reinforcing now below {price:,.2f} {money}/MWh."
    if choices.costs(0)[-1] <= choices.grid:
        return f"With no energy to shift, flexibility is cheaper at any price over {period}."
    return f"There is no break-even price: over {period} the fees alone cost more than reinforcing."


def _choice_in_words(study: DeferralStudy, years: int, saving: float) -> str:
    at = f"At {study.price_per_mwh:,.2f} {study.currency}/MWh"
    if not years:
        return f"{at}, reinforce now."
    what = "use flexibility throughout"
    if years < study.years:
        what = f"defer the reinforcement by {counted(years, 'year')}"
    return f"{at}, {what}: that saves {saving:,.0f} {study.currency}."


def _by_year(choices: _Choices) -> Table:
    study, spared = choices.study, choices.grid_per_year - choices.study.service_fee_per_year
    rows = [["Year", "MWh to shift", f"Worth shifting below, {study.currency}/MWh"]]
    for year, need_mwh in enumerate(choices.need_mwh[: choices.years], start=1):
        price = spared / need_mwh if need_mwh > 0 and spared >= 0 else None
        rows.append([str(year), shown(need_mwh, ",.1f"), shown(price, ",.2f")])
    note = "The reinforcement's yearly cost less the fee, for each MWh; without flexibility_capex."
    return Table("Each year by itself", rows, note)


def _plots(choices: _Choices) -> list[Plot]:
    study, even = choices.study, choices.break_even_price_per_mwh
    given, unit = study.price_per_mwh or 0, f"present cost, {study.currency}"
    prices = np.linspace(min(given, 0), max(2 * (even or 0), 1.2 * given) or 100, 41)
    lasting = [choices.costs(price)[-1] for price in prices]
    traces = [
        Trace("reinforce now", prices, choices.grid + 0 * prices, BLUE),
        Trace(f"flexibility for {counted(choices.years, 'year')}", prices, lasting, GREEN),
    ]
    if even is not None:
        traces.append(Trace("break-even", [even], [choices.grid], ORANGE, "markers"))
    plots = [chart("Cost by the price of flexibility", f"{study.currency}/MWh", unit, traces)]
    if study.price_per_mwh is not None:
        costs = choices.costs(given)
        traces = [
            Trace(
                "flexibility, then the grid", np.arange(len(costs)), costs, BLUE, "lines+markers"
            ),
            Trace("best", [costs.argmin()], [costs.min()], ORANGE, "markers"),
        ]
        plots.append(
            chart("Cost by when the grid is reinforced", "years of deferral", unit, traces)
        )
    return plots


def defer(study: DeferralStudy) -> Answer:
    choices, money = _Choices(study), study.currency
    verdict, lasting, best_years, saving = _limit_in_words(choices), None, None, None
    cards = [
        ("Present cost of reinforcing now", shown(choices.grid, unit=money)),
        ("Cost of the reinforcement", shown(choices.grid_per_year, unit=f"{money} a year")),
    ]
    if study.price_per_mwh is not None:
        costs = choices.costs(study.price_per_mwh).round(6)
        lasting, best_years, saving = costs[-1], int(costs.argmin()), costs[0] - costs.min()
        verdict += f" {_choice_in_words(study, best_years, saving)}"
        label = f"Present cost with flexibility for {counted(choices.years, 'year')}"
        cards.append((label, shown(lasting, unit=money)))
        if 0 < best_years < choices.years:
            label = f"Present cost of reinforcing after {counted(best_years, 'year')}"
            cards.append((label, shown(costs.min(), unit=money)))
    figures = {
        "currency": money,
        "break_even_price_per_mwh": rounded(choices.break_even_price_per_mwh, 4),
        "flexibility_lasts_years": choices.years,
        "grid_cost": rounded(choices.grid),
        "grid_cost_per_year": rounded(choices.grid_per_year),
        "flexibility_cost": rounded(lasting),
        "best_deferral_years": best_years,
        "npv": rounded(saving),
    }
    notes = []
    if choices.years < study.years:
        notes.append(f"The need outgrows the flexibility after {counted(choices.years, 'year')}.")
    assumptions = [
        f"Payments count at a year's {study.payments}, at a rate of {study.discount_rate:.2%}.",
        f"The reinforcement lasts {counted(study.grid_life_years or study.years, 'year')}. It is "
        "charged as an annuity for the years of the study in which it stands, which credits the "
        "life that it has left at the end.",
        "Flexibility is always delivered. Network losses, taxes and inflation are left out.",
    ]
    tables, plots = [_by_year(choices)], _plots(choices)
    return Answer("Reinforce or defer", verdict, figures, cards, tables, plots, assumptions, notes)
