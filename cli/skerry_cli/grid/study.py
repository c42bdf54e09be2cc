"""`skerry simulate` for a scenario with a network: no VPP, market only and hybrid."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from skerry_cli.grid.printing import print_table
from skerry_cli.output import results
from skerry_cli.reports.summaries import heading, reserve_figures
from skerry_cli.scenarios.comparison import on_two_cores
from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, SLOT_HOURS, stamp
from skerry_twin.grid import study
from skerry_twin.grid.audit import Judged, audit, judge
from skerry_twin.grid.formats import parse_network
from skerry_twin.grid.report import series_figures
from skerry_twin.grid.site_grid import SiteGrid
from skerry_twin.script import Script

Figures = dict[str, Any]

WAYS = {"no_vpp": "no VPP", "market_only": "market only", "hybrid": "hybrid"}


@dataclass(frozen=True, eq=False)
class Result:
    way: study.Way
    judged: Judged
    curtailed_kwh: Floats  # [slots]
    figures: Figures


def _blind_ways(script: Script, on_step: Callable[[], None]) -> tuple[study.Way, study.Way]:
    return study.no_vpp(script), study.market_only(script, on_step)


def _result(
    grid: SiteGrid, script: Script, way: study.Way, prices: Floats, without: Judged | None
) -> Result:
    judged = judge(grid, script, way.metered)
    available_kw = script.homes.power_kw(script.start, script.slots)[1].T
    lost_kw = np.maximum(available_kw - way.metered.generation_kw, 0)
    curtailed_kwh = lost_kw.sum(axis=1) * SLOT_HOURS
    times = [stamp(script.start + SLOT * slot) for slot in range(script.slots)]
    found = series_figures(grid.network, grid.checks, judged.flows, times)
    energy = -way.flows.cost(grid.fleet, prices)
    sold = reserve_figures(way.outcome) if way.outcome and script.tso else {}
    reserve = sold.get("total", 0.0)
    figures = {
        "violations": int((judged.excess > 0).sum()),
        "violated_quarter_hours": int((judged.excess > 0).any(axis=1).sum()),
        "not_converged": int((~judged.flows.is_solved).sum()),
        **{name: found[name] for name in found if name.startswith(("min_", "max_"))},
        "losses_kwh": round(float(np.nansum(judged.flows.losses_kw)) * SLOT_HOURS, 1),
        "generated_kwh": round(float(way.metered.generation_kw.sum()) * SLOT_HOURS, 1),
        "curtailed_kwh": round(float(curtailed_kwh.sum()), 1),
        "energy_revenue": round(energy, 2),
        "reserve_revenue": round(reserve, 2),
        "revenue": round(energy + reserve, 2),
        "reserve": sold,
        "violated_elements": found["violations"],
    }
    if without is not None:
        figures["audit"] = audit(grid, script, way.metered, judged, without)._asdict()
    return Result(way, judged, curtailed_kwh, figures)


def run_study(script: Script) -> tuple[Figures, dict[str, Result]]:
    assert script.network is not None
    portfolio, network = script.portfolio, script.network
    grid = SiteGrid(parse_network(network.network_json, network.name), Fleet(portfolio))
    hybrid, blind = on_two_cores(script, study.hybrid, _blind_ways)
    no_vpp, market = blind
    assert hybrid.outcome is not None
    prices = hybrid.outcome.prices_per_mwh
    found = {"no_vpp": _result(grid, script, no_vpp, prices, None)}
    for name, way in (("market_only", market), ("hybrid", hybrid)):
        found[name] = _result(grid, script, way, prices, found["no_vpp"].judged)
    counts = found["hybrid"].figures["audit"]
    figures = {
        "community": portfolio.community,
        "sites": len(portfolio.sites),
        "timezone": portfolio.timezone,
        "first_day": str(script.start.astimezone(portfolio.zone).date()),
        "last_day": str((script.end - SLOT).astimezone(portfolio.zone).date()),
        "currency": portfolio.tariff.currency,
        "limits": grid.setup.limits.model_dump(),
        "ways": {name: result.figures for name, result in found.items()},
        "hybrid_passes": not (counts["added"] or counts["removable"]),
        "notes": [*script.notes, *grid.network.notes],
    }
    return figures, found


def study_rows(figures: Figures) -> list[list[str]]:
    """A label, and a cell for each way."""
    money = figures["currency"]
    ways = [way | way.get("audit", {}) | way["reserve"] for way in figures["ways"].values()]
    return [
        [label, *("-" if way.get(key) is None else format(way[key] * scale, form) for way in ways)]
        for label, key, scale, form in (
            ("Quarter-hours with a violation", "violated_quarter_hours", 1, ","),
            ("Violations", "violations", 1, ","),
            ("Violations removed", "removed", 1, ","),
            ("Violations added", "added", 1, ","),
            ("Left, though the units could remove them", "removable", 1, ","),
            ("Left, beyond the stored energy", "beyond_energy", 1, ","),
            ("Left, beyond the units' ratings", "beyond_power", 1, ","),
            ("Lowest voltage, pu", "min_voltage_pu", 1, ".4f"),
            ("Highest voltage, pu", "max_voltage_pu", 1, ".4f"),
            ("Highest loading, %", "max_loading_percent", 1, ".1f"),
            ("Network losses, MWh", "losses_kwh", 1e-3, ",.1f"),
            ("Generated, MWh", "generated_kwh", 1e-3, ",.1f"),
            ("Curtailed, MWh", "curtailed_kwh", 1e-3, ",.1f"),
            ("Reserve ordered, MWh", "ordered_kwh", 1e-3, ",.1f"),
            ("Reserve delivered, MWh", "delivered_kwh", 1e-3, ",.1f"),
            (f"Energy revenue, {money}", "energy_revenue", 1, ",.0f"),
            (f"Reserve revenue, {money}", "reserve_revenue", 1, ",.0f"),
            (f"Revenue, {money}", "revenue", 1, ",.0f"),
        )
    ]


def verdict(figures: Figures) -> str:
    if figures["hybrid_passes"]:
        return "The hybrid adds no violation, and removes each one that its units can."
    counts = figures["ways"]["hybrid"]["audit"]
    return (
        f"The hybrid fails its audit: it adds {counts['added']:,} violations, and leaves "
        f"{counts['removable']:,} that its units could remove."
    )


def print_study(figures: Figures, report: Path) -> None:
    results.print("\n".join(["", heading(figures), *figures["notes"]]))
    names = ["", *WAYS.values()]
    print_table([dict(zip(names, row, strict=True)) for row in study_rows(figures)], {}, left=1)
    results.print(f"\n{verdict(figures)}\nReport: {report}")
