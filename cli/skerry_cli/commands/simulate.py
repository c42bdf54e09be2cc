"""`skerry simulate`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import PricesFile, ReportFile, day_option
from skerry_cli.output import JsonFlag, print_json
from skerry_cli.readers.hints import Hints, with_hints


@with_hints
def simulate(
    scenario: Annotated[
        Path, typer.Argument(help="A scenario in YAML, or just a portfolio or a file of readings.")
    ],
    readings: Annotated[
        Path | None, typer.Option(help="The sites' load and PV, in place of the scenario's.")
    ] = None,
    prices: PricesFile = None,
    start: Annotated[datetime | None, day_option("The first local day.")] = None,
    days: Annotated[int | None, typer.Option(help="How many days to run.")] = None,
    data: Annotated[
        Path | None, typer.Option(help="The folder of the scenario's data files, if not its own.")
    ] = None,
    report: ReportFile = Path("skerry-simulation.html"),
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    prices_hints: Hints,
) -> None:
    """Replay days or a year without Kafka, with no control, with forecasts and with foresight."""
    from skerry_cli.portfolio_file import with_flags
    from skerry_cli.reports.pages import require_writable
    from skerry_cli.reports.run_page import write_simulation_report
    from skerry_cli.reports.summaries import print_summary, simulation_figures, simulation_rows
    from skerry_cli.scenarios.comparison import compare
    from skerry_cli.scenarios.model import read_scenario
    from skerry_cli.scenarios.scripting import with_assumptions, write_script

    given = read_scenario(scenario, data)
    given = with_flags(
        given, readings=readings, prices=prices, start=start and start.date(), days=days
    )
    if study := given.trading_study:
        from skerry_cli.trading_study.command import simulate_trading

        folder, both = data or scenario.parent, (hints, prices_hints)
        simulate_trading(scenario, given, study, folder, both, report, as_json=as_json)
        return
    script = with_assumptions(write_script(given, hints, prices_hints), given)
    require_writable(report)
    if script.network is not None:
        from skerry_cli.grid.study import print_study, run_study
        from skerry_cli.grid.study_page import write_study_report

        figures, found = run_study(script)
        write_study_report(report, script, figures, found)
        print_json(figures | {"report": str(report)}) if as_json else print_study(figures, report)
        return
    comparison = compare(script)
    figures = simulation_figures(script, comparison)
    write_simulation_report(report, script, figures, comparison)
    figures["report"] = str(report)
    print_json(figures) if as_json else print_summary(figures, simulation_rows(figures))
