"""The pool size at which a VPP pays, from the four kinds of cost in Hybrid-VPP4DSO's Table 9."""

from typing import Self

import numpy as np
from pydantic import model_validator

from skerry_cli.planning.answer import Answer, Figures, Table, counted, rounded, shown
from skerry_cli.planning.charts import Trace, chart
from skerry_cli.planning.fields import Fraction, Money, MoneyStudy, Quantity, Rate, Size, Years
from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Plot
from skerry_domain.fields import FieldError, Model
from skerry_twin.studies.finance import Timing, annuity_factor

_STEPS = (-0.2, -0.1, 0, 0.1, 0.2)
_PLOTTED_MW = 50


class ReserveMarket(Model):
    """What a TSO pays in a year for all of its reserve."""

    cost_per_year: Money
    up_mw: Quantity
    down_mw: Quantity

    @model_validator(mode="after")
    def _has_a_band(self) -> Self:
        if self.up_mw + self.down_mw < 1e-6:
            raise FieldError(("up_mw",), "this or down_mw must be above 0")
        return self

    @property
    def band_mw(self) -> float:
        return (self.up_mw + self.down_mw) / 2


class BreakEvenStudy(MoneyStudy):
    years: Years
    fixed_capex: Money
    fixed_opex_per_year: Money
    capex_per_mw: Money
    opex_per_mw_year: Money
    revenue_per_mw_year: Money | None = None
    market: ReserveMarket | None = None
    hit_rate: Fraction = 1
    operator_share: Fraction = 1
    service_fee_per_mw_year: Money = 0
    discount_rate: Rate = 0
    payments: Timing = "start"
    pool_mw: Size | None = None

    @model_validator(mode="after")
    def _has_one_revenue(self) -> Self:
        if self.market and self.revenue_per_mw_year is not None:
            raise FieldError(("market",), "does not go with revenue_per_mw_year")
        if not (self.market or self.service_fee_per_mw_year) and self.revenue_per_mw_year is None:
            raise ValueError("give revenue_per_mw_year, market or service_fee_per_mw_year")
        return self


class _Pool:
    """Sums over the study's years, at present value."""

    def __init__(self, study: BreakEvenStudy, **changes: float) -> None:
        self.study = study = study.model_copy(update=changes)
        self.years = annuity_factor(study.discount_rate, study.years, study.payments)
        self.market_per_mw_year = study.revenue_per_mw_year or 0.0
        if market := study.market:
            self.market_per_mw_year = market.cost_per_year / market.band_mw
        self.earned_per_mw_year = self.market_per_mw_year * study.hit_rate
        self.kept_per_mw_year = (
            self.earned_per_mw_year * study.operator_share + study.service_fee_per_mw_year
        )
        self.revenue_per_mw = self.kept_per_mw_year * self.years
        self.fixed_cost = study.fixed_capex + study.fixed_opex_per_year * self.years
        self.cost_per_mw = study.capex_per_mw + study.opex_per_mw_year * self.years
        self.margin_per_mw = round(self.revenue_per_mw - self.cost_per_mw, 6)

    @property
    def break_even_mw(self) -> float | None:
        if self.margin_per_mw > 0:
            return self.fixed_cost / self.margin_per_mw
        return 0.0 if self.margin_per_mw == self.fixed_cost == 0 else None

    def of_size(self, mw: float) -> Figures:
        study, cost = self.study, self.fixed_cost + self.cost_per_mw * mw
        opex = (study.fixed_opex_per_year + study.opex_per_mw_year * mw) * self.years
        return {
            "mw": mw,
            "cost": rounded(cost),
            "opex_share": rounded(opex / cost, 4) if cost else None,
            "revenue": rounded(self.revenue_per_mw * mw),
            "profit": rounded(self.revenue_per_mw * mw - cost),
        }


def _verdict(pool: _Pool) -> str:
    study, period = pool.study, counted(pool.study.years, "year")
    if pool.break_even_mw is not None:
        return f"The pool breaks even at {pool.break_even_mw:,.2f} MW over {period}."
    never = (
        f"The pool never breaks even over {period}, whatever its size: each MW brings the operator "
        f"{pool.revenue_per_mw:,.0f} {study.currency} and costs {pool.cost_per_mw:,.0f}."
    )
    for years in range(study.years + 1, 101):
        if (mw := _Pool(study, years=years).break_even_mw) is not None:
            return f"{never} Over {years} years it would, at {mw:,.2f} MW."
    return never


def _sensitivity(study: BreakEvenStudy) -> Table:
    def around(share: float) -> list[float]:
        return [one for step in _STEPS if 0 <= (one := round(share + step, 9)) <= 1]

    shares = around(study.operator_share)
    rows = [["Hit rate", *(f"operator keeps {share:.0%}" for share in shares)]]
    for hit_rate in around(study.hit_rate):
        pools = (_Pool(study, hit_rate=hit_rate, operator_share=share) for share in shares)
        sizes = (shown(pool.break_even_mw, ",.2f", absent="never") for pool in pools)
        rows.append([f"{hit_rate:.0%}", *sizes])
    return Table("Break-even size in MW, in better and worse cases", rows)


def _plots(pool: _Pool) -> list[Plot]:
    study, even_mw = pool.study, pool.break_even_mw
    mw = np.linspace(0, max(2 * (even_mw or 0), 1.2 * (study.pool_mw or 0)) or _PLOTTED_MW, 41)
    traces = [
        Trace("operator's revenue", mw, pool.revenue_per_mw * mw, GREEN),
        Trace("all costs", mw, pool.fixed_cost + pool.cost_per_mw * mw, BLUE),
        Trace("fixed costs", mw, pool.fixed_cost + 0 * mw, GREY),
    ]
    if even_mw is not None:
        point = [even_mw], [pool.revenue_per_mw * even_mw]
        traces.append(Trace("break-even", *point, ORANGE, "markers"))
    plots = [chart("Revenue and cost by pool size", "MW", study.currency, traces)]
    years = np.arange(1, max(study.years, 10) + 1)
    sizes = np.array([_Pool(study, years=int(one)).break_even_mw for one in years], dtype=float)
    if np.isfinite(sizes).any():
        by_years = Trace("break-even size", years, sizes, BLUE, "lines+markers")
        plots.append(chart("Break-even size by years of operation", "years", "MW", [by_years]))
    return plots


def _notes(pool: _Pool) -> list[str]:
    market, largest_mw = pool.study.market, max(pool.break_even_mw or 0, pool.study.pool_mw or 0)
    if market is None or largest_mw <= market.band_mw:
        return []
    return [
        f"A pool of {largest_mw:,.0f} MW could not earn this: the whole market is "
        f"{market.band_mw:,.0f} MW."
    ]


def break_even(study: BreakEvenStudy) -> Answer:
    pool, money = _Pool(study), study.currency
    sized = pool.of_size(study.pool_mw) if study.pool_mw else None
    figures = {
        "currency": money,
        "break_even_mw": rounded(pool.break_even_mw, 4),
        "market_revenue_per_mw_year": rounded(pool.market_per_mw_year),
        "earned_per_mw_year": rounded(pool.earned_per_mw_year),
        "operator_revenue_per_mw_year": rounded(pool.kept_per_mw_year),
        "fixed_cost": rounded(pool.fixed_cost),
        "cost_per_mw": rounded(pool.cost_per_mw),
        "margin_per_mw": rounded(pool.margin_per_mw),
        "pool": sized,
    }
    cards = [
        ("A MW earns in the market", shown(pool.earned_per_mw_year, unit=f"{money} a year")),
        ("The operator gets for it", shown(pool.kept_per_mw_year, unit=f"{money} a year")),
        ("Fixed costs over the period", shown(pool.fixed_cost, unit=money)),
        ("Costs of each MW over the period", shown(pool.cost_per_mw, unit=money)),
    ]
    if sized:
        running = shown(sized["opex_share"], ".0%")
        cards += [
            (f"Cost of {sized['mw']:g} MW", f"{sized['cost']:,.0f} {money}, {running} of it OPEX"),
            (f"Profit of {sized['mw']:g} MW", shown(sized["profit"], unit=money)),
        ]
    assumptions = [
        "A MW is one of tradeable capacity in both directions. Costs and revenue grow in step with "
        "it, and the pool does not move the market's prices.",
        "The operator gets the market's revenue times the hit rate times its share, plus the fee.",
        f"Payments count at a year's {study.payments}, at a rate of {study.discount_rate:.2%}. "
        "Taxes, financing and inflation are left out.",
    ]
    tables = [_sensitivity(study)] if pool.market_per_mw_year else []
    verdict, plots = _verdict(pool), _plots(pool)
    return Answer("Break-even", verdict, figures, cards, tables, plots, assumptions, _notes(pool))
