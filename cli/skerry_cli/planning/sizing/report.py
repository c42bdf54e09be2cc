"""A sizing study's answer in words, tables and plots."""

import calendar

import numpy as np

from skerry_cli.planning.answer import Answer, Figures, Table, counted, shown
from skerry_cli.planning.charts import Trace, chart
from skerry_cli.planning.sizing.figures import sizing_figures
from skerry_cli.planning.sizing.running import Sized
from skerry_cli.reports.kpis import kpi_rows
from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.modelled.times import Horizon
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS
from skerry_twin.homes import SLOTS_PER_DAY
from skerry_twin.studies.finance import discount_factors

_PARTS = {
    "pv_kw": ("PV", "kW"),
    "battery_kwh": ("battery", "kWh"),
    "electrolyser_kw": ("electrolyser", "kW"),
    "hydrogen_tank_kwh": ("hydrogen tank", "kWh"),
    "fuel_cell_kw": ("fuel cell", "kW"),
}
_AIMS = {
    "cost": "For the least cost",
    "co2": "For the least CO2",
    "self_consumption": "For the least energy from the grid",
}


def _verdict(sized: Sized, figures: Figures) -> str:
    aim = _AIMS[sized.study.objective]
    if sized.study.point:
        aim = f"For point {sized.point} of the front"
    built = [
        f"{size:,.{1 if size >= 1 else 3}f} {unit} of {name}"
        for key, (name, unit) in _PARTS.items()
        if (size := figures["sizes"][key])
    ]
    if not built:
        has_room = sized.offers.budget > 0 and sized.offers.most.any()
        why = "nothing on offer is worth its price" if has_room else "the limits leave no room"
        return f"{aim}, build nothing: {why}."
    parts = " and ".join(filter(None, [", ".join(built[:-1]), built[-1]]))
    back = f"It does not pay back within {counted(sized.study.years, 'year')}"
    if (years := figures["payback_years"]) is not None:
        back = f"It pays back in {years:.1f} years, with interest"
    return f"{aim}, add {parts}, for {figures['investment']:,.0f} {figures['currency']}. {back}."


def _cards(sized: Sized, figures: Figures) -> list[tuple[str, str]]:
    if not sized.chosen.sizes.any():
        return []
    money, years = figures["currency"], counted(sized.study.years, "year")
    saving = figures["energy_saving_per_year"] - figures["upkeep_per_year"]
    cards = [
        ("Saving after upkeep", shown(saving, unit=f"{money} a year")),
        (
            "Return on investment",
            f"{figures['roi_per_year']:.1%} a year, {figures['roi']:.0%} in {years}",
        ),
        ("Net present value", shown(figures["npv"], unit=money)),
        ("Internal rate of return", shown(figures["irr"], ".1%", absent="none")),
        ("Simple payback", shown(figures["simple_payback_years"], ".1f", "years", "never")),
    ]
    if replay := figures["replay"]:
        share = shown(
            replay["share_of_planned_saving"], ".1%", "of the planned saving", "no saving planned"
        )
        cards.append(("Earned with real forecasts", share))
    return cards


def _size_columns(sized: Sized) -> dict[str, str]:
    offered = zip(_PARTS.items(), sized.offers.most.max(axis=0) > 0, strict=True)
    return {
        key: f"{name[0].upper()}{name[1:]} {unit}" for (key, (name, unit)), has in offered if has
    }


def _front_table(sized: Sized, figures: Figures) -> Table:
    columns = _size_columns(sized)
    totals = {
        "investment": ("Investment", ",.0f"),
        "cost_per_year": ("Cost a year", ",.0f"),
        "self_sufficiency": ("Self-sufficiency", ".1%"),
    } | ({"co2_kg_per_year": ("CO2 kg", ",.0f")} if sized.study.co2_kg_per_mwh else {})
    rows = [["Point", *columns.values(), *(label for label, _ in totals.values())]]
    for point, plan in enumerate([figures["before"], *figures["front"]]):
        name = f"{point or 'before'}{', chosen' if point == sized.point else ''}"
        sizes = (shown(plan["sizes"][key], ",.1f") for key in columns)
        rows.append([name, *sizes, *(shown(plan[key], form) for key, (_, form) in totals.items())])
    return Table(f"The trade-off front, in {figures['currency']}", rows, is_printed=True)


def _tables(sized: Sized, figures: Figures) -> list[Table]:
    year = kpi_rows(figures["kpis"], "Before")
    unknown = "; ".join(f"{row.label}: {row.why_unknown}" for row in year if row.why_unknown)
    rows = [["KPI", "Unit", "Before", "After", "Change"], *(row[:5] for row in year)]
    tables = [
        _front_table(sized, figures),
        Table("A year, with perfect foresight", rows, unknown, is_printed=True),
    ]
    if replay := figures["replay"]:
        pairs = zip(kpi_rows(replay["planned_kpis"]), kpi_rows(replay["kpis"]), strict=True)
        rows = [["KPI", "Unit", "Before", "As planned", "With real forecasts"]]
        rows += [[*planned[:4], played.after] for planned, played in pairs]
        periods = ", ".join(" to ".join(period) for period in replay["periods"])
        tables.append(
            Table(f"{counted(replay['days'], 'day')} in the twin", rows, periods, is_printed=True)
        )
    if len(figures["sites"]) > 1:
        columns = _size_columns(sized)
        rows = [
            [site["id"], *(shown(site[key], ",.2f") for key in columns)]
            for site in figures["sites"]
        ]
        tables.append(Table("What to add at each site", [["Site", *columns.values()], *rows]))
    return tables


def _front_plot(sized: Sized, figures: Figures) -> Plot:
    key, label = "drawn_kwh_per_year", "kWh from the grid in a year"
    if sized.study.co2_kg_per_mwh and sized.study.objective != "self_consumption":
        key, label = "co2_kg_per_year", "kg of CO2 in a year"

    def points(*plans: Figures) -> tuple[list[float], list[float]]:
        return [plan[key] for plan in plans], [plan["cost_per_year"] for plan in plans]

    traces = [
        Trace("best plans", *points(*figures["front"]), BLUE, "lines+markers"),
        Trace("before", *points(figures["before"]), GREY, "markers"),
        Trace("chosen", *points(figures), ORANGE, "markers"),
    ]
    return chart(
        "The trade-off front", label, f"{figures['currency']} a year, with annuities", traces
    )


def _monthly_plot(sized: Sized) -> Plot:
    script = sized.community.script
    month = Horizon(script.start, script.slots, script.portfolio.zone).month
    months = np.unique(month)

    def bars(name: str, power_kw: Floats, colour: str) -> Trace:
        energy_kwh = np.bincount(month, np.maximum(power_kw, 0).sum(axis=0))[months] * SLOT_HOURS
        return Trace(name, [calendar.month_abbr[one] for one in months], energy_kwh, colour, "bars")

    traces = [
        bars("drawn before", sized.run_before.draw_kw, GREY),
        bars("drawn after", sized.run_after.draw_kw, BLUE),
        bars("fed in after", -sized.run_after.draw_kw, GREEN),
        bars("curtailed after", sized.run_after.curtailed_kw, ORANGE),
    ]
    return chart("Energy by month", "", "kWh", traces)


def _plots(sized: Sized, figures: Figures) -> list[Plot]:
    script, plots = sized.community.script, [_front_plot(sized, figures), _monthly_plot(sized)]
    zone = script.portfolio.zone
    if sized.chosen.sizes.any():
        flows = np.array(figures["cash_flows"])
        years = np.arange(len(flows))
        factors = discount_factors(figures["discount_rate"], len(flows))
        traces = [
            Trace("in the year", years, flows, GREY, "bars"),
            Trace("so far, discounted", years, (flows * factors).cumsum(), BLUE),
        ]
        plots.append(chart("Cash flows", "year", figures["currency"], traces))
    if (tank_kwh := sized.chosen.tank_kwh) is not None:
        level = Line("at midnight", tank_kwh[::SLOTS_PER_DAY], GREEN, is_level=True)
        plots.append(
            Plot.over_time("Hydrogen in the tank", "kWh", script.start, zone, [level], step=DAY)
        )
    if replayed := sized.replayed:
        span = replayed.spans[0]
        week = slice(min(span.stop - span.start, 7 * SLOTS_PER_DAY))
        lines = [
            Line("before", replayed.before.draw_kw[:, week].sum(axis=0), GREY),
            Line("with real forecasts", replayed.after.draw_kw[:, week].sum(axis=0), BLUE),
            Line(
                "as planned", replayed.planned.draw_kw[:, week].sum(axis=0), ORANGE, is_dotted=True
            ),
        ]
        title = "Draw from the grid, first days of the replay"
        plots.append(Plot.over_time(title, "kW", script.start + SLOT * span.start, zone, lines))
    return plots


def _assumptions(sized: Sized, figures: Figures) -> list[str]:
    metering = "Each site has its own meter, PV and battery, and shares no energy."
    if sized.study.metering == "shared":
        metering = "All sites are netted behind one connection."
    lines = [
        f"{figures['first_day']} to {figures['last_day']} is planned in quarter-hours with perfect "
        "foresight, and stands for every year. Prices and loads do not change, and nothing ages.",
        f"{metering} All PV can be curtailed. Prices grow in step with size.",
        "A year's cost is the energy bill, wear, upkeep and each new asset's annuity. The cash "
        "flows replace an asset when its life ends, and credit the life that is left in the last "
        "year.",
        "Along the front, energy from the grid is priced ever higher, up to 100 times the mean "
        "buying price. CO2 is that of energy drawn; feeding in and making the assets do not count.",
        f"No sizes are more than {figures['gap']:.3%} better than the chosen ones, by that "
        "measure.",
    ]
    if sized.study.hydrogen:
        lines.append(
            "Hydrogen's machines run at any load with one efficiency. The tank ends the year as "
            "full as it began. In the twin it is planned only as far ahead as the battery."
        )
    if sized.replayed:
        lines.append(
            "In the twin the services forecast from up to eight weeks of history. Storages start "
            "as planned. What they end above or below the plan is valued at the next day's lowest "
            "buying price, or its selling price where the plan buys nothing more. Costs there "
            "include those days' part of the annuities and upkeep."
        )
    return lines


def sizing_answer(sized: Sized) -> Answer:
    figures = sizing_figures(sized)
    return Answer(
        "What to build",
        _verdict(sized, figures),
        figures,
        _cards(sized, figures),
        _tables(sized, figures),
        _plots(sized, figures),
        _assumptions(sized, figures),
        sized.notes,
    )
