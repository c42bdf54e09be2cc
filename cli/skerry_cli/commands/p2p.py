"""`skerry p2p`: trade among a community's members."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_cli.commands.options import Community, DataFolder, PricesFile, day_option, span_options
from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints
from skerry_domain.slots import DAY, SLOT

app = typer.Typer(no_args_is_help=True, help="Trade among a community's members.")

OnlyMember = Annotated[str, typer.Option(help="Only this member's.", show_default=False)]


def _tell(
    result: dict[str, Any], as_json: bool, lines: Callable[[dict[str, Any]], list[str]]
) -> None:
    if as_json:
        print_json(result)
    else:
        results.print("\n".join(map(printable, lines(result))))


@app.command()
def clear(
    orders: Annotated[Path, typer.Argument(help="One quarter-hour's orders, as JSON.")],
    as_json: JsonFlag = False,
) -> None:
    """Clear an auction at each buyer's price, or at a uniform one."""
    from skerry_cli.p2p import clearing

    _tell(clearing.clear_file(orders), as_json, clearing.lines)


@app.command()
def contracts(
    start: Annotated[str | None, typer.Option(help="A time. By default 24 hours back.")] = None,
    end: Annotated[
        str | None, typer.Option(help="Not included. By default the next quarter-hour's end.")
    ] = None,
    member: OnlyMember = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """List a running system's contracts, and what was delivered of each."""
    from skerry_cli.p2p import running

    first, last = span_options(start, end, DAY, 2 * SLOT)
    found = running.contracts(data_dir, community, member, first, last)
    _tell(found, as_json, running.contract_lines)


@app.command()
def reputations(
    member: OnlyMember = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show how well each site of a running system has kept its contracts."""
    from skerry_cli.p2p import running

    _tell(running.reputations(data_dir, community, member), as_json, running.reputation_lines)


@app.command()
@with_hints
def study(
    scenario: Annotated[
        Path, typer.Argument(help="A scenario in YAML, or just a file of readings.")
    ],
    batteries: Annotated[
        int | None, typer.Option(min=1, help="How many homes have a battery. By default half.")
    ] = None,
    prices: PricesFile = None,
    start: Annotated[datetime | None, day_option("The first local day.")] = None,
    days: Annotated[int | None, typer.Option(help="How many days to run.")] = None,
    data: Annotated[
        Path | None, typer.Option(help="The folder of the scenario's data files, if not its own.")
    ] = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
    prices_hints: Hints,
) -> None:
    """Compare the eBroker with a fixed timetable, the central plan and the central optimum."""
    from skerry_cli.p2p.study import printing, runs
    from skerry_cli.portfolio_file import with_flags
    from skerry_cli.scenarios.model import read_scenario
    from skerry_cli.scenarios.scripting import write_script

    given = read_scenario(scenario, data)
    runs.require_plain(given, scenario)
    given = with_flags(given, prices=prices, start=start and start.date(), days=days)
    script = runs.with_batteries(write_script(given, hints, prices_hints), batteries)
    _tell(runs.run_study(script, given), as_json, printing.lines)
