"""Whether an investment pays, and how much that depends on each input (Hybrid-VPP4DSO, 3.7)."""

from collections.abc import Callable
from math import ceil
from pathlib import Path

import numpy as np

from skerry_cli.planning.answer import Answer, Figures, Table, counted, rounded, shown
from skerry_cli.planning.charts import Trace, chart
from skerry_cli.planning.investment.cash_flows import CashFlows
from skerry_cli.planning.investment.simulated import read_simulated
from skerry_cli.planning.investment.study import InvestmentStudy, Reference
from skerry_console.plots import BLUE, COLOURS, GREEN, Plot
from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_twin.studies import finance

_CHANGES = np.arange(-5, 6) / 10
# A label, a format, and the words for a figure that does not exist.
_RETURNS = {
    "discount_rate": ("Discount rate", ".2%", "-"),
    "npv": ("Net present value", ",.0f", "-"),
    "irr": ("Internal rate of return", ",.1%", "none"),
    "payback_years": ("Dynamic payback, years", ".2f", "never"),
    "simple_payback_years": ("Simple payback, years", ".2f", "never"),
    "total": ("Sum of cash flows", ",.0f", "-"),
}
_TOTALS = {
    "loan_life_cover": ("Loan life cover", ".2f", "-"),
    "total_revenue": ("Revenue in all", ",.0f", "-"),
    "total_opex": ("OPEX in all", ",.0f", "-"),
    "total_interest": ("Interest in all", ",.0f", "-"),
}


def returns(flows: Floats, rate: float, outlay: float | None = None) -> Figures:
    """`outlay` is as for `finance.payback_years`."""
    rates = finance.internal_rates(flows)
    return {
        "discount_rate": rounded(rate, 6),
        "npv": rounded(finance.net_present_value(flows, rate)),
        "irr": rounded(rates[0], 6) if len(rates) == 1 else None,
        "payback_years": rounded(finance.payback_years(flows, rate, outlay), 3),
        "simple_payback_years": rounded(finance.payback_years(flows, 0, outlay), 3),
        "total": rounded(flows.sum()),
        "cash_flows": [rounded(flow) for flow in flows],
    }


def _why_no_rate(name: str, flows: Floats) -> list[str]:
    rates = finance.internal_rates(flows)
    if len(rates) > 1:
        listed = ", ".join(f"{rate:.1%}" for rate in rates)
        return [f"The {name} has no single IRR: its net present value is zero at {listed}."]
    return [] if rates else [f"The {name} has no IRR: no rate makes its net present value zero."]


def _sensitivity(study: InvestmentStudy, revenue: float) -> dict[str, list[float | None]]:
    """The project's NPV when one input changes by each of `_CHANGES`."""

    def npv(revenue: float = revenue, **changes: object) -> float:
        # The loan bears on the project only through the discount rate.
        update = {"loan": None, "discount_rate": study.rates[0]} | changes
        return CashFlows(study.model_copy(update=update), revenue).project_npv

    def lasting(times: float) -> float:
        whole = max(int(study.years * times), 1)
        ends = [npv(years=whole), npv(years=whole + 1)]
        return float(np.interp(study.years * times, [whole, whole + 1], ends))

    inputs: dict[str, Callable[[float], float]] = {
        "revenue": lambda times: npv(revenue * times),
        "opex": lambda times: npv(opex_per_year=study.opex_per_year * times),
        "capex": lambda times: npv(capex=study.capex * times),
        "years": lasting,
        "discount_rate": lambda times: npv(discount_rate=study.rates[0] * times),
    }
    return {name: [rounded(at(1 + change)) for change in _CHANGES] for name, at in inputs.items()}


def _break_even_revenue(study: InvestmentStudy) -> float | None:
    scale = max(study.capex, study.opex_per_year, 1)
    without, with_some = (CashFlows(study, revenue).project_npv for revenue in (0, scale))
    return scale * without / (without - with_some) if with_some > without else None


def _verdict(study: InvestmentStudy, project: Figures) -> str:
    worth = f"its net present value is {project['npv']:,.0f} {study.currency}"
    if (years := project["payback_years"]) is None:
        return f"The project does not pay back within {counted(study.years, 'year')}: {worth}."
    return f"The project pays back in year {max(ceil(years), 1)} of {study.years}, and {worth}."


def _beside(reference: Reference, figures: Figures) -> Table:
    rows, compared = [["", reference.name, "Skerry", "Difference"]], {}
    for key, theirs in reference.figures.items():
        side, _, name = key.rpartition(".")
        ours = (figures[side] if side else figures)[name]
        label, form, absent = (_RETURNS | _TOTALS)[name]
        difference = None if ours is None or not theirs else ours / theirs - 1
        compared[key] = {"theirs": theirs, "ours": ours}
        cells = shown(theirs, form), shown(ours, form, absent=absent), shown(difference, ",.1%")
        rows.append([f"{side.capitalize()}: {label.lower()}" if side else label, *cells])
    explanation = " ".join(reference.explanation.split())
    figures["reference"] = {"name": reference.name, "figures": compared, "explanation": explanation}
    return Table(f"Beside {reference.name}", rows, explanation, is_printed=True)


def _tables(flows: CashFlows, figures: Figures, streams: dict[str, float]) -> list[Table]:
    sides = ("project", "equity") if flows.study.loan or flows.study.equity_rate else ("project",)
    rows = [["", *sides]] + [
        [label, *(shown(figures[side][key], form, absent=absent) for side in sides)]
        for key, (label, form, absent) in _RETURNS.items()
    ]
    columns = {
        "Revenue": flows.revenue,
        "OPEX": flows.opex,
        "Available for debt service": flows.operating,
        "Interest": flows.interest,
        "Repayment": flows.repaid,
        "Left for equity": flows.for_equity,
    }
    years = [["Year", *columns]] + [
        [str(year + 1), *(shown(values[year]) for values in columns.values())]
        for year in range(flows.study.years)
    ]
    money, sources = flows.study.currency, [[name, shown(one)] for name, one in streams.items()]
    return [
        Table(f"Returns, in {money}", rows, is_printed=True),
        Table(f"Revenue, in {money}", [["Source", "A year"], *sources]),
        Table(f"By year, in {money}", years, "The investment and the residual value come on top."),
    ]


def _plots(flows: CashFlows, sensitivity: dict[str, list[float | None]]) -> list[Plot]:
    study = flows.study
    years = np.arange(len(flows.project)) + (study.payments == "start")
    sides = [("project", flows.project, study.rates[0], BLUE)]
    if study.loan:
        sides.append(("equity", flows.equity, study.rates[1], GREEN))
    bars = [Trace(name, years, values, colour, "bars") for name, values, _, colour in sides]
    sums = [
        Trace(name, years, (one * finance.discount_factors(rate, len(one))).cumsum(), colour)
        for name, one, rate, colour in sides
    ]
    lines = [
        Trace(name.replace("_", " "), 100 * _CHANGES, np.array(values, dtype=float), colour)
        for (name, values), colour in zip(sensitivity.items(), COLOURS, strict=False)
    ]
    return [
        chart("Cash flows", "year", study.currency, bars),
        chart("Discounted cash flows so far", "year", study.currency, sums),
        chart("Sensitivity of the project's NPV", "change of one input, %", study.currency, lines),
    ]


def _revenues(study: InvestmentStudy, path: Path) -> tuple[dict[str, float], str, list[str]]:
    """A year's revenue by source, its currency, and remarks."""
    streams = {} if study.revenue_per_year is None else {"revenue_per_year": study.revenue_per_year}
    for one in study.revenues:
        streams[one.name] = streams.get(one.name, 0) + one.kept_per_year
    if study.simulation is None:
        if unused := {"simulation_case", "simulation_share"} & study.model_fields_set:
            raise BadInputError(f"{path}: {min(unused)} needs simulation, or --simulation")
        if not streams:
            raise BadInputError(f"{path}: give revenue_per_year, revenues or simulation")
        return streams, study.currency, []
    found = read_simulated(study.simulation, study.simulation_case)
    if "currency" in study.model_fields_set and found.currency != study.currency:
        raise BadInputError(f"{study.simulation}: is in {found.currency}, not in {study.currency}")
    streams[f"{study.simulation.name}: {found.meaning}"] = found.per_year * study.simulation_share
    return streams, found.currency, found.notes


def invest(study: InvestmentStudy, path: Path) -> Answer:
    streams, money, notes = _revenues(study, path)
    study, revenue = study.model_copy(update={"currency": money}), sum(streams.values())
    flows, sensitivity = CashFlows(study, revenue), _sensitivity(study, revenue)
    at_start, own_money = study.payments == "start", study.capex - flows.debt
    figures: Figures = {
        "currency": money,
        "revenue_per_year": rounded(revenue),
        "break_even_revenue_per_year": rounded(_break_even_revenue(study)),
        "project": returns(flows.project, study.rates[0], study.capex if at_start else None),
        "equity": returns(flows.equity, study.rates[1], own_money if at_start else None),
        "loan_life_cover": rounded(flows.loan_life_cover, 4),
        "total_revenue": rounded(flows.revenue.sum()),
        "total_opex": rounded(flows.opex.sum()),
        "total_interest": rounded(flows.interest.sum()),
        "sensitivity": {"changes": _CHANGES.tolist(), "project_npv": sensitivity},
        "reference": None,
    }
    notes += _why_no_rate("project", flows.project)
    cards = [
        ("Investment", shown(study.capex, unit=money)),
        ("Revenue", shown(revenue, unit=f"{money} a year")),
        ("Revenue needed", shown(figures["break_even_revenue_per_year"], unit=f"{money} a year")),
    ]
    assumptions = [
        f"The investment is paid at once, and a year's payments count at its {study.payments}. "
        "The residual value is one of the last year's payments.",
        "Payback is when the cash flows' sum turns positive for good, with each year's flow spread "
        "over that year. Dynamic payback discounts them first.",
        "Taxes and depreciation are left out. The needed revenue gives the project an NPV of zero.",
    ]
    if study.loan:
        notes += _why_no_rate("equity", flows.equity)
        cards.append(("Loan life cover", shown(flows.loan_life_cover, ".2f")))
        assumptions.append(
            "Loan life cover is the present value of revenue less OPEX during the loan, over the "
            "debt. It is discounted at the loan's rate unless cover_discount_rate is given."
        )
        if study.discount_rate is None:
            assumptions.append("The project is discounted at the weighted cost of debt and equity.")
    tables = _tables(flows, figures, streams)
    if study.reference:
        tables.append(_beside(study.reference, figures))
    verdict, plots = _verdict(study, figures["project"]), _plots(flows, sensitivity)
    return Answer("Investment", verdict, figures, cards, tables, plots, assumptions, notes)
