"""`skerry audit`"""

import json
from typing import Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, Platform, slot_option
from skerry_cli.output import JsonFlag, aligned, as_plain, print_json, printable, results


def audit(
    client: Annotated[str, typer.Option(help="Only this client's.")] = "",
    refused: Annotated[bool, typer.Option("--refused", help="Only refusals.")] = False,
    start: Annotated[str | None, typer.Option(help="Only from this time, with its offset.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=10_000, help="The most to show.")] = 50,
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show who was let in or refused, the latest first."""
    from skerry_cli.connection import manage
    from skerry_runtime.calls.wire import moment_of, timestamp
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    first = timestamp(slot_option(start, "--start")) if start else None
    caller, community = manage(data_dir, community, platform=platform)
    request = pb.ListDecisionsRequest(
        community=community, start=first, client_id=client, only_refused=refused, limit=limit
    )
    decisions = caller.call(request, pb.ListDecisionsResponse).decisions
    if as_json:
        listed = [as_plain(one) | {"resource": json.loads(one.resource)} for one in decisions]
        print_json({"decisions": listed})
        return
    rows = [["UTC", "client", "action", "outcome", "times", "reason", "on"]]
    for one in decisions:
        named = json.loads(one.resource)
        for repeated in ("site", *(["community"] if community else [])):
            named.pop(repeated, None)
        if "sites" in named:
            named["sites"] = ",".join(named["sites"])
        cells = (
            f"{moment_of(one.time):%Y-%m-%d %H:%M:%S}",
            one.client_id,
            one.action.rpartition("/")[2],
            one.outcome,
            str(one.count),
            one.reason,
            " ".join(f"{name}={value}" for name, value in named.items()),
        )
        rows.append([printable(cell) for cell in cells])
    results.print("\n".join(aligned(rows, [name != "times" for name in rows[0]])))
