"""`skerry dead-letters`: the records that a service could not handle."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder
from skerry_cli.output import JsonFlag, messages, print_json, printable, results

if TYPE_CHECKING:
    from skerry_cli.recovery.dead_letters import Office

app = typer.Typer(
    no_args_is_help=True, help="List, replay and discard records that could not be handled."
)

Ids = Annotated[list[str] | None, typer.Argument(help="As `list` shows them.")]
All = Annotated[bool, typer.Option("--all", help="All that `list` shows with the same options.")]
OnlyService = Annotated[
    str | None, typer.Option(help="Only those that failed in this service, or in `edge`.")
]
OnlyTopic = Annotated[
    str | None, typer.Option(help="Only those of a topic, such as prices.v1, or just prices.")
]
Platform = Annotated[
    bool, typer.Option("--platform", help="As an admin: those whose key is no known community.")
]


def _office(
    data_dir: Path | None,
    community: str | None,
    platform: bool,
    service: str | None,
    topic: str | None,
) -> "Office":
    from skerry_cli.connection import manage
    from skerry_cli.recovery.dead_letters import Office

    return Office(*manage(data_dir, community, platform=platform), service, topic)


def _finish(office: "Office", *, has_failed: bool = False) -> None:
    for service, cause in office.unreached.items():
        messages.print(f"{service} was not asked: {cause}")
    if office.unreached or has_failed:
        raise typer.Exit(1)


@app.command("list")
def list_letters(
    service: OnlyService = None,
    topic: OnlyTopic = None,
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what waits, the oldest first. Exits with 1 if a service did not answer."""
    office = _office(data_dir, community, platform, service, topic)
    letters = office.letters()
    if as_json:
        print_json({"letters": [one._asdict() for one in letters], "unreached": office.unreached})
    else:
        for one in letters:
            results.print(printable(f"{one.failed_at}  {one.id}  {one.size_bytes:,} bytes"))
            results.print(printable(f"  {one.key!r}: {one.cause}"))
        results.print(f"Dead letters: {len(letters):,}.")
    _finish(office)


def _report(office: "Office", verb: str, refusals: dict[str, str | None], as_json: bool) -> None:
    done = [name for name, cause in refusals.items() if cause is None]
    left = [{"id": name, "cause": cause} for name, cause in refusals.items() if cause is not None]
    if as_json:
        print_json({verb: done, "left": left, "unreached": office.unreached})
    else:
        for one in left:
            results.print(printable("{id}: {cause}".format(**one)))
        results.print(f"{len(done):,} {verb}, {len(left):,} left.")
    _finish(office, has_failed=bool(left))


@app.command()
def replay(
    ids: Ids = None,
    everything: All = False,
    service: OnlyService = None,
    topic: OnlyTopic = None,
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Have each handled again by the service in which it failed. Exits with 1 if any is left."""
    office = _office(data_dir, community, platform, service, topic)
    chosen = office.choose(ids or [], everything=everything)
    _report(office, "replayed", {one.id: office.replay(one) for one in chosen}, as_json)


@app.command()
def discard(
    ids: Ids = None,
    everything: All = False,
    service: OnlyService = None,
    topic: OnlyTopic = None,
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Take them off the list without handling them."""
    office = _office(data_dir, community, platform, service, topic)
    chosen = office.choose(ids or [], everything=everything)
    _report(office, "discarded", {one.id: office.discard(one) for one in chosen}, as_json)
