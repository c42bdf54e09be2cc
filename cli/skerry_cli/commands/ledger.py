"""`skerry ledger`: close months, show balances, and check the Merkle log."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder
from skerry_cli.output import JsonFlag, aligned, as_plain, print_json, printable, results
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="Close months, show balances and check the log.")


@app.command()
def close(
    month: Annotated[str, typer.Argument(metavar="YYYY-MM", help="A month that has ended.")],
    rerate: Annotated[
        bool, typer.Option("--rerate", help="Settle a closed month again under today's portfolio.")
    ] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a month's bills final. It cannot be undone, and is safe to repeat."""
    from skerry_cli.connection import connect_as
    from skerry_runtime.stubs.settlement.v1 import settlement_pb2 as pb

    client, community = connect_as("operator", data_dir, community)
    request = pb.CloseMonthRequest(community=community, month=month, rerate=rerate)
    records = client.call(request, pb.CloseMonthResponse).records
    if as_json:
        print_json({"month": month, "records": records})
    elif rerate:
        results.print(f"{month} is settled again. Entries for the next open bill: {records:,}.")
    else:
        results.print(f"{month} is closed. Records added to the log: {records:,}.")


@app.command()
def balances(
    month: Annotated[str, typer.Option(metavar="YYYY-MM", help="Only that month's bills.")] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the trial balance. An account with a positive balance owes it."""
    from skerry_cli.connection import connect_as
    from skerry_runtime.stubs.settlement.v1 import ledger_pb2 as pb

    client, community = connect_as("viewer", data_dir, community)
    request = pb.GetBalancesRequest(community=community, month=month)
    answer = client.call(request, pb.GetBalancesResponse)
    if as_json:
        return print_json(as_plain(answer))
    if not answer.balances:
        return results.print("There are no entries. A month's energy is posted when it is closed.")
    rows = [
        [printable(one.account), one.currency, one.debits, one.credits, one.balance]
        for one in answer.balances
    ]
    for currency in sorted({one.currency for one in answer.balances}):
        columns = zip(*(row[2:] for row in rows if row[1] == currency), strict=True)
        rows.append(["Sum", currency, *(f"{sum(map(Decimal, one)):f}" for one in columns)])
    head = ["Account", "", "Debits", "Credits", "Balance"]
    return results.print("\n".join(aligned([head, *rows], [True, True, False, False, False])))


@app.command()
def verify(
    member: Annotated[
        str, typer.Option(help="Prove this member's records. Without it, rebuild the whole log.")
    ] = "",
    checkpoints: Annotated[
        Path, typer.Option(help="Your checkpoints. They are checked, and the newest is added.")
    ] = Path("checkpoints.jsonl"),
    contract: Annotated[
        list[str] | None, typer.Option(help="The id of one that must be there. Repeatable.")
    ] = None,
    also: Annotated[
        list[Path] | None, typer.Option(help="Another member's checkpoints. Repeatable.")
    ] = None,
    kafka: Annotated[
        bool, typer.Option("--kafka", help="Also check all checkpoints on Kafka.")
    ] = False,
    key: Annotated[
        str | None, typer.Option(help="The public key to trust, in hex. By default the last kept.")
    ] = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Check that records are in the signed log, and that it was not rewritten. Else exit with 1."""
    from skerry_cli.billing.kept_file import KeptCheckpoint, add_kept, read_kept
    from skerry_cli.billing.verifying import Verification
    from skerry_cli.connection import broker_settings, connect_as

    if key is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", key):
        raise BadInputError("--key must be 64 hexadecimal digits")
    own = read_kept(checkpoints) if checkpoints.exists() else []
    others = [
        one for path in also or () for one in read_kept(path) if isinstance(one, KeptCheckpoint)
    ]
    client, community = connect_as("viewer", data_dir, community)
    if kafka:
        from skerry_cli.billing.published import published_checkpoints

        others += published_checkpoints(broker_settings(data_dir), community)
    pinned = [
        one.public_key
        for one in own
        if isinstance(one, KeptCheckpoint) and one.community == community
    ]
    check = Verification(client, community, member, [*own, *others])
    check.check_signatures([key.lower()] if key else pinned[-1:])
    check.check_history()
    check.check_records()
    check.check_contracts(contract or ())
    if not check.faults:
        known = set(own)
        add_kept(checkpoints, [one for one in check.worth_keeping() if one not in known])
    if as_json:
        print_json(check.as_document())
    else:
        results.print("\n".join(map(printable, check.lines(checkpoints))))
    raise typer.Exit(bool(check.faults))
