"""`skerry backup` and `skerry restore`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_cli.commands.options import DataFolder
from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_domain.errors import BadInputError


def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to write.")],
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Copy every service's data as of one instant. The services may keep running."""
    from skerry_cli.recovery.archive import write_backup
    from skerry_cli.recovery.schemas import opened
    from skerry_cli.recovery.servers import to_back_up
    from skerry_domain.slots import stamp

    with to_back_up(data_dir) as settings, opened(settings) as connection:
        manifest = write_backup(connection, settings.namespace, file)
    as_of, services = stamp(manifest.taken_at), list(manifest.services)
    if as_json:
        print_json({"file": str(file), "as_of": as_of, "services": services, "rows": manifest.rows})
    else:
        results.print(
            f"Wrote {manifest.rows:,} rows of {len(services)} services to {file}, as of {as_of}.\n"
            "It holds private keys and members' data, and is not encrypted."
        )


def restore(
    file: Annotated[Path | None, typer.Argument(help="From `skerry backup`.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite what the database has.")
    ] = False,
    in_place: Annotated[
        bool,
        typer.Option("--in-place", help="No file: the database was put back by other means."),
    ] = False,
    accept_fork: Annotated[
        bool,
        typer.Option("--accept-fork", help="Go on though the ledger lacks published records."),
    ] = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Put the database back and bring it into line with Kafka. Stop every service first."""
    from skerry_cli.recovery import restoring
    from skerry_cli.recovery.archive import read_manifest
    from skerry_cli.recovery.servers import to_restore

    if (file is not None) == in_place:
        raise BadInputError("give a backup file, or else --in-place")
    if file is not None:
        # A wrong file is told before any server starts.
        read_manifest(file)
    with to_restore(data_dir, in_place=in_place) as settings:
        outcome = restoring.restore(settings, file, replace=replace, accept_fork=accept_fork)
    if as_json:
        print_json(outcome)
    else:
        for line in _lines(outcome):
            results.print(printable(line))


def _lines(outcome: dict[str, Any]) -> list[str]:
    taken = ", ".join(
        f"{count:,} of {name}" for name, count in outcome["events_taken_back"].items()
    )
    lines = [
        f"Restored as of {outcome['as_of']}. Once started, the services handle "
        f"{outcome['records_to_handle_again']:,} records again.",
        f"Events taken back from Kafka: {taken or 'none'}.",
    ]
    if count := outcome["unreadable_events"]:
        lines.append(f"Events that could not be read: {count:,}.")
    if expired := outcome["expired_topics"]:
        lines.append(f"Kafka may no longer have all that came since in {', '.join(expired)}.")
    lines += [
        f"The ledger of {fork['community']!r} has forked after {fork['restored']:,} records; "
        "tell its members and auditors."
        for fork in outcome["ledger_forks"]
    ]
    lines += [
        f"Trading is stopped for {name!r}. Check its orders, then run `skerry market resume`."
        for name in outcome["trading_stopped"]
    ]
    lines.append(
        "Repeat what was done since to clients and keys, revocations above all, and ask the TSO "
        "for its awards and activations."
    )
    return lines
