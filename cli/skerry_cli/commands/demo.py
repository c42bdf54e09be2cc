"""`skerry demo`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from skerry_cli.commands.options import FirstPort, PricesFile, ReportFile, day_option
from skerry_cli.output import JsonFlag
from skerry_cli.readers.hints import Hints, with_hints


@with_hints
def demo(
    readings: Annotated[
        Path | None, typer.Option(help="Homes' load and PV. Without it they are synthetic.")
    ] = None,
    prices: PricesFile = None,
    day: Annotated[
        datetime | None, day_option("The local day to run. By default the file's last.")
    ] = None,
    homes: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="How many synthetic homes. By default 12.")
    ] = None,
    objective: Annotated[
        Literal["cost", "self_consumption", "position"], typer.Option(help="What the plan seeks.")
    ] = "cost",
    level: Annotated[
        Literal["site", "pool"], typer.Option(help="Plan each site, or each pool as one storage.")
    ] = "site",
    keep: Annotated[
        bool, typer.Option("--keep", help="Go on in real time afterwards, until Ctrl-C.")
    ] = False,
    report: ReportFile = Path("skerry-demo.html"),
    port: FirstPort = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    prices_hints: Hints,
) -> None:
    """Run one day of a community, live, on a fast clock."""
    from skerry_cli.demo.day import run_demo
    from skerry_cli.portfolio_file import with_flags
    from skerry_cli.scenarios.model import Scenario
    from skerry_cli.scenarios.scripting import with_assumptions, write_script

    scenario = with_flags(
        Scenario(days=1, boxes=3),
        readings=readings,
        prices=prices,
        start=day and day.date(),
        homes=homes,
        planning={"objective": objective, "level": level},
    )
    script = with_assumptions(write_script(scenario, hints, prices_hints), scenario)
    run_demo(script, report, port, keep=keep, as_json=as_json)
