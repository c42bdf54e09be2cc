"""`skerry assets`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import ReportFile, day_option
from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="Flexible loads, EVs, heat, hydrogen and districts.")


@app.command()
@with_hints
def plan(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A YAML file; see docs/assets.md.")],
    prices: Annotated[Path | None, typer.Option(help="Market prices, for the file's own.")] = None,
    start: Annotated[datetime | None, day_option("The first local day.")] = None,
    days: Annotated[int | None, typer.Option(min=1, max=399, help="How many days.")] = None,
    time_limit: Annotated[
        float, typer.Option(help="Seconds for each case until its best plan so far is taken.")
    ] = 60,
    gap: Annotated[float, typer.Option(help="Stop within this share of the lower bound.")] = 0.01,
    report: ReportFile = Path("skerry-assets.html"),
    as_json: JsonFlag = False,
    *,
    prices_hints: Hints,
) -> None:
    """Plan sites with any kinds of asset, with known demand, weather and prices."""
    from rich.table import Table

    from skerry_cli.assets import figures, posing
    from skerry_cli.assets.report import write_report
    from skerry_cli.assets.study import Study
    from skerry_cli.portfolio_file import read_model
    from skerry_cli.reports.pages import require_writable

    for flag, value in (("--time-limit", time_limit), ("--gap", gap)):
        if not 0 <= value < float("inf"):
            raise BadInputError(f"{flag}: should be a number from 0 up, not {value:g}")
    if start is not None and not 1970 < start.year < 2200:
        raise BadInputError(f"--start: should be from 1971 to 2199, not {start:%Y-%m-%d}")
    study = read_model(path, Study)
    flags = {"start": start and start.date(), "days": days}
    flags_and_paths = flags | {"prices": prices or (study.prices and path.parent / study.prices)}
    study = study.model_copy(update={key: one for key, one in flags_and_paths.items() if one})
    horizon = posing.horizon_of(study, path)
    both, notes = posing.prices_of(study, path, horizon, prices_hints)
    require_writable(report)
    cases = [
        figures.Solved.of(case, posing.task_of(study, case, horizon, both), time_limit, gap)
        for case in study.cases
    ]
    notes = [*filter(None, [study.note]), *notes]
    remarks = [*notes, *(line for one in cases for line in one.remarks())]
    write_report(report, study, cases, remarks)
    if as_json:
        head = {"name": study.name, "start": horizon.start.isoformat(), "currency": study.currency}
        listed = [figures.as_json(one) for one in cases]
        print_json(head | {"notes": notes, "report": str(report), "cases": listed})
        return
    headings, rows = figures.table(cases, study.currency)
    shown = Table(*headings, box=None, pad_edge=False)
    for row in rows:
        shown.add_row(*map(printable, row))
    results.print(shown)
    for line in (*remarks, f"The report is in {report}."):
        results.print(printable(line))
