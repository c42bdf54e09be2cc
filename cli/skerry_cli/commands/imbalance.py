"""`skerry imbalance`: system prices and positions in, settled imbalances out."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, day_option
from skerry_cli.output import JsonFlag, as_plain, print_json, results
from skerry_cli.readers.hints import Hints, with_hints

app = typer.Typer(no_args_is_help=True, help="Settle positions against metered energy.")


def _tell(stored: int, notes: list[str], as_json: bool) -> None:
    if as_json:
        return print_json({"stored": stored, "notes": notes})
    return results.print("\n".join([*notes, f"{stored:,} new or changed values, by quarter-hour."]))


@app.command()
@with_hints
def prices(
    file: Annotated[Path, typer.Argument(help="System marginal or balancing prices.")],
    day_ahead: Annotated[
        bool, typer.Option("--day-ahead", help="The file holds the day-ahead prices instead.")
    ] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Send the prices that imbalance prices follow from. It is safe to repeat."""
    from skerry_cli.connection import open_community
    from skerry_cli.market.imbalance_files import read_one_price, send_prices

    found = read_one_price(file, hints)
    stored = send_prices(open_community(data_dir, community), found, file, is_day_ahead=day_ahead)
    _tell(stored, list(found.notes), as_json)


@app.command()
@with_hints
def position(
    supplier: Annotated[str, typer.Argument(help="One of the portfolio's imbalance.suppliers.")],
    file: Annotated[Path, typer.Argument(help="The energy bought for its sites, less that sold.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Send another supplier's position. It replaces what was sent for the same times."""
    from skerry_cli.connection import open_community
    from skerry_cli.market.imbalance_files import read_position, send_position

    start, energy_kwh, notes = read_position(file, hints)
    stored = send_position(open_community(data_dir, community), supplier, start, energy_kwh)
    _tell(stored, notes, as_json)


@app.command()
def show(
    first: Annotated[datetime, day_option("The first local day.", "--from")],
    last: Annotated[datetime | None, day_option("The last. By default the first.", "--to")] = None,
    periods: Annotated[bool, typer.Option("--periods", help="List every period too.")] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show imbalances by balance group and supplier, and the community's trades."""
    from skerry_cli.connection import connect_as
    from skerry_cli.reports.imbalances import imbalance_lines
    from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

    client, community = connect_as("viewer", data_dir, community)
    request = pb.GetImbalanceRequest(
        community=community,
        first_day=first.date().isoformat(),
        last_day=(last or first).date().isoformat(),
        with_periods=periods,
    )
    answer = client.call(request, pb.GetImbalanceResponse)
    print_json(as_plain(answer)) if as_json else results.print("\n".join(imbalance_lines(answer)))
