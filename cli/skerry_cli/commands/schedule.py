"""`skerry schedule`: solves one problem from a file."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from skerry_cli.commands.options import Gap, TimeLimit
from skerry_cli.output import JsonFlag


def schedule(
    path: Annotated[
        Path, typer.Argument(metavar="PROBLEM", help="A JSON file; see docs/solver.md.")
    ],
    time_limit: TimeLimit = 120,
    gap: Gap = 5e-4,
    method: Annotated[
        Literal["auto", "or-tools"], typer.Option(help="or-tools solves all sites as one program.")
    ] = "auto",
    marginal_values: Annotated[
        bool, typer.Option("--marginal-values", help="Add what energy and limits are worth.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Plan the batteries, water heaters and PV of one problem."""
    from skerry_cli.scheduling.answer import listed_shortfalls, print_plan, print_summary
    from skerry_cli.scheduling.problem_file import as_problem, read_problem
    from skerry_scheduler.solver import solve

    file = read_problem(path)
    problem = as_problem(file)
    plan = solve(
        problem,
        time_limit_seconds=time_limit,
        marginal_values=marginal_values,
        method=method,
        relative_gap=gap,
    )
    shortfalls = listed_shortfalls(file, problem, plan)
    if as_json:
        print_plan(file, plan, shortfalls)
    else:
        print_summary(problem, plan, shortfalls)
