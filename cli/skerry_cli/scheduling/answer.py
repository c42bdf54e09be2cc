"""Prints a solved problem, as a summary or as JSON."""

import sys
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from pydantic_core import to_json

from skerry_cli.output import printable, results
from skerry_cli.scheduling.problem_file import ProblemFile
from skerry_domain.arrays import Floats
from skerry_domain.slots import stamp
from skerry_scheduler.solver import Plan, Problem

_DECIMALS = 7
_MOST_SHORTFALLS = 20


def listed_shortfalls(file: ProblemFile, problem: Problem, plan: Plan) -> list[dict[str, Any]]:
    storages = [(site.id, storage.id) for site in file.sites for storage in site.all_storages]
    entries = []
    for shortfall in plan.shortfalls:
        where: dict[str, str] = {}
        if shortfall.kind in ("min_energy", "max_energy"):
            where["site"], where["storage"] = storages[shortfall.index]
        elif shortfall.kind == "section":
            where["section"] = problem.sections[shortfall.index].name
        elif shortfall.kind != "position":
            where["site"] = file.sites[shortfall.index].id
        since = file.start + timedelta(minutes=file.step_minutes * shortfall.first_slot)
        entries.append(
            {
                "kind": shortfall.kind,
                **where,
                "first_slot": shortfall.first_slot,
                "from": stamp(since),
                "energy_kwh": round(shortfall.energy_kwh, _DECIMALS),
                "cause": shortfall.cause,
            }
        )
    return entries


def print_plan(file: ProblemFile, plan: Plan, shortfalls: list[dict[str, Any]]) -> None:
    """Site by site, because a large fleet's answer would take gigabytes as one object."""
    summary = {
        "cost": plan.cost,
        "lower_bound": plan.lower_bound,
        "method": plan.method,
        "hit_time_limit": plan.hit_time_limit,
        "shortfalls": shortfalls,
    }
    sys.stdout.write(to_json(summary, ensure_ascii=True).decode()[:-1] + ',"sites":[')
    for index, site in enumerate(_sites(file, plan)):
        text = to_json(site, ensure_ascii=True, inf_nan_mode="null").decode()
        sys.stdout.write(",\n" + text if index else "\n" + text)
    sys.stdout.write("]}\n")


def _sites(file: ProblemFile, plan: Plan) -> Iterator[dict[str, Any]]:
    def listed(values: Floats) -> Any:
        return (values.round(_DECIMALS) + 0.0).tolist()  # Adding 0.0 turns -0.0 into 0.0.

    first = 0
    for index, site in enumerate(file.sites):
        storages = []
        for row, storage in enumerate(site.all_storages, start=first):
            energy_kwh = plan.energy_kwh[row]
            entry = {
                "id": storage.id,
                "power_kw": listed(plan.power_kw[row]),
                "energy_kwh": None if storage.initial_kwh is None else listed(energy_kwh),
            }
            if plan.energy_value_per_mwh is not None:
                entry["energy_value_per_mwh"] = listed(plan.energy_value_per_mwh[row])
            storages.append(entry)
        # NaN where the load or the PV is missing, and so the draw is unknown.
        unknown = 0 * (site.load_kw + site.pv_kw)
        result = {
            "id": site.id,
            "battery_kw": listed(plan.power_kw[first : first + len(storages)].sum(axis=0)),
            "curtailed_kw": listed(plan.curtailed_kw[index]),
            "draw_kw": listed(plan.draw_kw[index] + unknown),
            "storages": storages,
        }
        if plan.surcharge_per_mwh is not None:
            result["surcharge_per_mwh"] = listed(plan.surcharge_per_mwh[index])
        yield result
        first += len(storages)


def print_summary(problem: Problem, plan: Plan, shortfalls: list[dict[str, Any]]) -> None:
    (sites, slots), hours = plan.draw_kw.shape, problem.slot_hours
    total_kw = plan.draw_kw.sum(axis=0)
    lines = {
        "sites": f"{sites:,}",
        "storages": f"{len(plan.power_kw):,}",
        "slots": f"{slots} of {hours * 60:g} minutes",
        "cost" if problem.objective == "cost" else "kWh drawn": f"{plan.cost:,.4f}",
        "lower bound": f"{plan.lower_bound:,.4f}",
        "method": plan.method + (", cut short by the time limit" if plan.hit_time_limit else ""),
        "total draw": f"{total_kw.min():,.2f} to {total_kw.max():,.2f} kW",
        "charged": f"{hours * plan.power_kw.clip(min=0).sum():,.2f} kWh",
        "discharged": f"{hours * abs(plan.power_kw.clip(max=0).sum()):,.2f} kWh",
        "curtailed": f"{hours * plan.curtailed_kw.sum():,.2f} kWh",
        "shortfalls": f"{len(shortfalls):,}" if shortfalls else "none",
    }
    for label, text in lines.items():
        results.print(f"{label:12} {text}")
    for entry in shortfalls[:_MOST_SHORTFALLS]:
        where = "/".join(entry[key] for key in ("section", "site", "storage") if key in entry)
        parts = f"  from {entry['from']}", where, entry["cause"]
        results.print(printable(": ".join(filter(None, parts))))
    results.print("Add --json for every site's plan and every shortfall.")
