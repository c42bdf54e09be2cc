"""`skerry schedule`: solves one problem from a file."""

import sys
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from skerry_cli.output import JsonFlag, results
from skerry_domain.errors import BadInputError
from skerry_domain.slots import stamp

if TYPE_CHECKING:
    from skerry_cli.problem_file import ProblemFile
    from skerry_domain.arrays import Floats
    from skerry_scheduler.solver import Plan, Problem

_DECIMALS = 7
_MOST_SHORTFALLS = 20


def schedule(
    path: Annotated[
        Path, typer.Argument(metavar="PROBLEM", help="A JSON file; see docs/solver.md.")
    ],
    time_limit: Annotated[
        float, typer.Option(help="Seconds until the best plan so far is taken.")
    ] = 120,
    gap: Annotated[float, typer.Option(help="Stop within this share of the lower bound.")] = 5e-4,
    method: Annotated[
        Literal["auto", "or-tools"], typer.Option(help="or-tools solves all sites as one program.")
    ] = "auto",
    marginal_values: Annotated[
        bool, typer.Option("--marginal-values", help="Add what energy and limits are worth.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Plan the batteries, water heaters and PV of one problem."""
    from skerry_cli.problem_file import as_problem, read_problem
    from skerry_scheduler.solver import solve

    for flag, value in (("--time-limit", time_limit), ("--gap", gap)):
        if not 0 <= value < float("inf"):
            raise BadInputError(f"{flag}: should be a number from 0 up, not {value:g}")
    file = read_problem(path)
    problem = as_problem(file)
    plan = solve(
        problem,
        time_limit_seconds=time_limit,
        marginal_values=marginal_values,
        method=method,
        relative_gap=gap,
    )
    shortfalls = _shortfalls(file, problem, plan)
    if as_json:
        _print_plan(file, plan, shortfalls)
    else:
        _print_summary(problem, plan, shortfalls)


def _shortfalls(file: "ProblemFile", problem: "Problem", plan: "Plan") -> list[dict[str, Any]]:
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


def _print_plan(file: "ProblemFile", plan: "Plan", shortfalls: list[dict[str, Any]]) -> None:
    """Site by site, because a large fleet's answer would take gigabytes as one object."""
    from pydantic_core import to_json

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


def _sites(file: "ProblemFile", plan: "Plan") -> Iterator[dict[str, Any]]:
    def listed(values: "Floats") -> Any:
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


def _print_summary(problem: "Problem", plan: "Plan", shortfalls: list[dict[str, Any]]) -> None:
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
        where = "/".join(entry[key] for key in ("site", "storage") if key in entry)
        results.print(f"  from {entry['from']}: {where}{': ' if where else ''}{entry['cause']}")
    results.print("Add --json for every site's plan and every shortfall.")
