"""`skerry assets`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import Gap, ReportFile, TimeLimit, day_option
from skerry_cli.output import JsonFlag, aligned, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints

app = typer.Typer(no_args_is_help=True, help="Flexible loads, EVs, heat, hydrogen and districts.")


@app.command()
@with_hints
def plan(
    path: Annotated[
        Path, typer.Argument(metavar="STUDY", help="In YAML or JSON; see docs/assets.md.")
    ],
    prices: Annotated[
        Path | None, typer.Option(help="Market prices, in place of the study's own.")
    ] = None,
    start: Annotated[datetime | None, day_option("The first local day.")] = None,
    days: Annotated[int | None, typer.Option(help="How many days to plan.")] = None,
    time_limit: TimeLimit = 60,
    gap: Gap = 0.01,
    report: ReportFile = Path("skerry-assets.html"),
    as_json: JsonFlag = False,
    *,
    prices_hints: Hints,
) -> None:
    """Plan sites with any kinds of asset, with known demand, weather and prices."""
    from skerry_cli.assets import figures, posing
    from skerry_cli.assets.report import write_report
    from skerry_cli.assets.study import Study
    from skerry_cli.planning.fields import read_study
    from skerry_cli.portfolio_file import with_flags
    from skerry_cli.reports.pages import require_writable

    study = with_flags(read_study(path, Study), start=start and start.date(), days=days)
    if prices := prices or (study.prices and path.parent / study.prices):
        study = study.replaced(prices=prices, price_per_mwh=None)
    horizon = posing.horizon_of(study, path)
    buy_and_sell, notes = posing.prices_of(study, path, horizon, prices_hints)
    require_writable(report)
    cases = [
        figures.Solved.of(case, posing.task_of(study, case, horizon, buy_and_sell), time_limit, gap)
        for case in study.cases
    ]
    notes = [*study.notes, *notes]
    remarks = [*notes, *(line for one in cases for line in one.remarks())]
    write_report(report, study, cases, remarks)
    if as_json:
        print_json(figures.as_json(study, cases) | {"notes": notes, "report": str(report)})
        return
    headings, rows = figures.table(cases, study.currency)
    table = aligned([headings, *rows], [column == 0 for column in range(len(headings))])
    for line in (study.title, "", *table, "", *remarks, f"Report: {report}"):
        results.print(printable(line))
