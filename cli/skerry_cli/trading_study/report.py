"""A trading study's figures and plots."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from skerry_cli.reports.summaries import Figures
from skerry_cli.trading_study.runs import (
    DAY_AHEAD,
    FORESIGHT,
    INTRADAY,
    POINT,
    Result,
    counted_from,
)
from skerry_console.plots import BLUE, GREEN, GREY, ORANGE, Line, Plot
from skerry_domain.arrays import Floats
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, slot_starts, slots_between
from skerry_runtime.calls.wire import moment_of
from skerry_twin.outcome import Flows
from skerry_twin.script import Script

FIXED = "fixed_tariff"
TITLES = {
    FIXED: "Fixed tariff",
    POINT: "Point forecast, day-ahead only",
    DAY_AHEAD: "Day-ahead only",
    INTRADAY: "Day-ahead with intraday",
    FORESIGHT: "Perfect foresight",
}
COLUMNS = {
    "profit": "Profit",
    "imbalance_cost": "Imbalance cost",
    "imbalance_mwh": "Imbalance MWh",
    "intraday_mwh": "Intraday MWh",
    "intraday_cost": "Intraday cost",
    "generators_mwh": "Generators MWh",
}
INTRADAY_MODEL = (
    "Intraday prices are modelled, not recorded. Each price wanders from its day-ahead price "
    "towards its system price, on a Brownian bridge that has revealed half of the variance by the "
    "last trade. A market maker quotes either side of it by 1% of the day's mean price."
)
_COLOURS = {POINT: GREY, DAY_AHEAD: ORANGE, INTRADAY: BLUE, FORESIGHT: GREEN}
_DETAILED = 7 * DAY


def _by_slot(script: Script, result: Result) -> dict[str, Floats]:
    """A period's mean power and prices in each of its quarter-hours. NaN where it is unsettled."""
    start, imbalance = counted_from(script), script.portfolio.imbalance
    assert imbalance is not None
    table = np.full((4, slots_between(start, script.end)), np.nan)
    for one in result.settled.groups[0].periods:
        begins = moment_of(one.start)
        rule = imbalance.on(begins.astimezone(script.portfolio.zone).date())
        length = timedelta(minutes=rule.period_minutes) if rule else SLOT
        first, hours = slots_between(start, begins), length / HOUR
        prices = one.day_ahead_price_per_mwh, one.imbalance_price_per_mwh
        values = one.metered_kwh / hours, one.position_kwh / hours, *prices
        table[:, first : first + length // SLOT] = np.array(values)[:, None]
    return dict(zip(("metered_kw", "position_kw", "day_ahead", "imbalance"), table, strict=True))


def _case(script: Script, result: Result) -> dict[str, Any]:
    total = result.settled.groups[0].total
    turnover = {one.market: one for one in result.settled.turnover}
    earned = -sum((Decimal(one.amount) for one in turnover.values()), Decimal(0))
    profit = earned - Decimal(total.amount) - result.fuel_and_starts - result.wear
    intraday_kwh, intraday_cost = Decimal(0), 0.0
    if intraday := turnover.get("intraday"):
        intraday_kwh = Decimal(intraday.bought_kwh) + Decimal(intraday.sold_kwh)
        series = _by_slot(script, result)
        worth = np.nansum(series["position_kw"] * series["day_ahead"]) * SLOT_HOURS / 1000
        intraday_cost = round(-float(earned) - float(worth), 2)
    return {
        "profit": float(profit),
        "trades_earned": float(earned),
        "imbalance_amount": float(total.amount),
        "imbalance_cost": float(total.cost),
        "imbalance_mwh": float(Decimal(total.short_kwh) + Decimal(total.long_kwh)) / 1000,
        "intraday_mwh": float(intraday_kwh) / 1000,
        "intraday_cost": intraday_cost,
        "fed_in_mwh": -float(total.metered_kwh) / 1000,
        "generators_mwh": round(float(result.generated_kwh.sum()) / 1000, 3),
        "generator_starts": result.starts,
        "fuel_and_starts": float(result.fuel_and_starts),
        "wear": float(result.wear),
        "unsettled_periods": result.settled.groups[0].missing_periods,
    }


def study_figures(
    script: Script, results: dict[str, Result], resting: Flows, tariff_per_mwh: float
) -> Figures:
    portfolio, start = script.portfolio, counted_from(script)
    cases = {name: _case(script, result) for name, result in results.items()}
    fed_kwh = (resting.fed_kwh - resting.drawn_kwh)[slots_between(script.start, start) :]
    fed_mwh = float(fed_kwh.sum()) / 1000
    paid = round(fed_mwh * tariff_per_mwh, 2)
    fixed = dict.fromkeys(cases[POINT], 0) | {"profit": paid, "fed_in_mwh": round(fed_mwh, 3)}
    baseline = cases[POINT]["imbalance_cost"]
    for case in cases.values():
        saved = baseline - case["imbalance_cost"]
        case["imbalance_saving"] = round(saved / baseline, 4) if baseline > 0 else None
    return {
        "community": portfolio.community,
        "sites": len(portfolio.sites),
        "timezone": portfolio.timezone,
        "first_day": str(start.astimezone(portfolio.zone).date()),
        "last_day": str((script.end - SLOT).astimezone(portfolio.zone).date()),
        "currency": portfolio.tariff.currency,
        "cases": {FIXED: fixed | {"imbalance_saving": None}} | cases,
        "intraday_model": INTRADAY_MODEL,
        "notes": list(script.notes),
    }


def study_table(figures: Figures) -> list[list[str]]:
    """The headings, and a row for each case."""
    rows = [[f"Money in {figures['currency']}", *COLUMNS.values(), "Imbalance saved"]]
    for name, case in figures["cases"].items():
        saving = case["imbalance_saving"]
        cells = [f"{case[key]:,.{int(key.endswith('mwh'))}f}" for key in COLUMNS]
        rows.append([TITLES[name], *cells, "" if saving is None else f"{saving:.1%}"])
    return rows


def study_plots(script: Script, results: dict[str, Result]) -> list[Plot]:
    zone, currency = script.portfolio.zone, script.portfolio.tariff.currency
    start = counted_from(script)
    days = np.array([slot.astimezone(zone).toordinal() for slot in slot_starts(start, script.end)])
    series = {name: _by_slot(script, result) for name, result in results.items()}

    def so_far(title: str, unit: str, values: dict[str, Floats]) -> Plot:
        lines = [
            Line(
                TITLES[name].lower(),
                np.append(0, np.bincount(days - days[0], np.nan_to_num(own)).cumsum()),
                _COLOURS[name],
                is_level=True,
            )
            for name, own in values.items()
        ]
        return Plot.over_time(title, unit, start, zone, lines, step=DAY)

    def last_week(title: str, unit: str, *lines: Line) -> Plot:
        slots = min(len(days), _DETAILED // SLOT)
        cut = [line._replace(values=line.values[-slots:]) for line in lines]
        part = "" if slots == len(days) else ", last week"
        return Plot.over_time(title + part, unit, script.end - SLOT * slots, zone, cut)

    missed_mwh = {
        name: (own["metered_kw"] - own["position_kw"]) * SLOT_HOURS / 1000
        for name, own in series.items()
    }
    costs = {
        name: missed_mwh[name] * (own["imbalance"] - own["day_ahead"])
        for name, own in series.items()
    }
    traded, generated_kw = series[INTRADAY], results[INTRADAY].generated_kwh / SLOT_HOURS
    powers = [
        Line("sold day-ahead only", -series[DAY_AHEAD]["position_kw"], ORANGE),
        Line("sold with intraday", -traded["position_kw"], BLUE),
        Line("fed in", -traded["metered_kw"], GREEN),
    ]
    if generated_kw.any():
        powers.append(Line("from generators", generated_kw, GREY, is_dotted=True))
    return [
        so_far("Imbalance cost so far", currency, costs),
        so_far("Imbalance so far", "MWh", {name: np.abs(own) for name, own in missed_mwh.items()}),
        last_week("Sold and fed in", "kW", *powers),
        last_week(
            "Prices",
            f"{currency}/MWh",
            Line("day-ahead", traded["day_ahead"], BLUE),
            Line("imbalance, as settled with intraday", traded["imbalance"], ORANGE),
        ),
    ]
