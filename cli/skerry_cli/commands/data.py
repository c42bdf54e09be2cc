"""`skerry import`, `export`, `findings` and `segments`: a running system's readings."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import (
    Community,
    DataFolder,
    OneWay,
    SiteNames,
    SkipUnknown,
    day_option,
)
from skerry_cli.output import JsonFlag, as_plain, print_json, printable, results
from skerry_cli.readers.hints import Hints, with_hints
from skerry_domain.errors import BadInputError


@with_hints
def import_(
    files: Annotated[
        list[Path], typer.Argument(help="Meter or price files, as `read` knows them.")
    ],
    site: SiteNames = None,
    skip_unknown: SkipUnknown = False,
    one_way: OneWay = False,
    confirmed: Annotated[
        bool, typer.Option("--confirmed", help="Store values even if they look like spikes.")
    ] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Send readings or prices to a running system. It is safe to repeat."""
    from skerry_cli.connection import open_community
    from skerry_cli.transfer.importing import import_files, summary_lines
    from skerry_cli.transfer.meters import Choices

    choices = Choices(tuple(site or ()), skip_unknown, one_way, confirmed)
    counts, notes = import_files(files, hints, choices, open_community(data_dir, community))
    if as_json:
        print_json(counts | {"notes": notes})
    else:
        results.print("\n".join([*map(printable, notes), *summary_lines(counts)]))


def export(
    file: Annotated[Path, typer.Argument(help="The Parquet file to write.")],
    first: Annotated[datetime, day_option("The first local day.", "--from")],
    last: Annotated[datetime | None, day_option("The last. By default today.", "--to")] = None,
    all_members: Annotated[
        bool, typer.Option("--all-members", help="For own use: also those who do not share.")
    ] = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the readings of members who consent to sharing as Parquet."""
    from skerry_cli.connection import open_community
    from skerry_cli.transfer.exporting import export_readings

    if file.suffix.lower() in (".csv", ".tsv", ".xlsx", ".json"):
        raise BadInputError(f"{file}: the export is Parquet; name it {file.stem}.parquet")
    days = first.date(), (last and last.date())
    count, withheld = export_readings(open_community(data_dir, community), file, *days, all_members)
    if as_json:
        print_json({"file": str(file), "readings": count, "sites_withheld": withheld})
    else:
        results.print(f"Wrote {count:,} readings to {file}. Sites withheld: {withheld}.")


def findings(
    community: Community = None, data_dir: DataFolder = None, as_json: JsonFlag = False
) -> None:
    """List spikes, gaps, stuck and unknown meters, and late or corrected readings."""
    from skerry_cli.connection import open_community
    from skerry_domain.slots import DAY, EPOCH, stamp
    from skerry_runtime.calls.wire import moment_of, timestamp
    from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb

    client, portfolio = open_community(data_dir, community)
    span = timestamp(EPOCH + DAY), timestamp(EPOCH + 36_500 * DAY)
    request = pb.ListFindingsRequest(community=portfolio.community, start=span[0], end=span[1])
    answer = client.call(request, pb.ListFindingsResponse)
    rows = [
        {"start": stamp(moment_of(one.start))}
        | {name: getattr(one, name) for name in ("site", "meter", "kind", "slots", "detail")}
        for one in answer.findings
    ]
    if as_json:
        print_json({"total": answer.total, "findings": rows})
        return
    for row in rows:
        results.print(
            "{start}  {kind:<13} {slots:>4} x 15 min  {site!r} {meter!r}: {detail}".format(**row)
        )
    results.print(f"{len(rows):,} of {answer.total:,} findings.")


def segments(
    community: Community = None, data_dir: DataFolder = None, as_json: JsonFlag = False
) -> None:
    """Show which consumers are alike, and whose behaviour has changed."""
    from skerry_cli.connection import open_community
    from skerry_runtime.stubs.ingest.v1 import ingest_pb2 as pb

    client, portfolio = open_community(data_dir, community)
    answer = client.call(
        pb.GetSegmentsRequest(community=portfolio.community), pb.GetSegmentsResponse
    )
    if as_json:
        print_json(as_plain(answer))
        return
    results.print(f"Six weeks to {answer.last_day}\n{'site':<24}segment  group  kWh a day  peak")
    for one in sorted(answer.sites, key=lambda one: one.segment):
        group = "none" if one.group < 0 else one.group
        results.print(
            f"{one.site:<24}{one.segment:>7}{group:>7}{one.daily_kwh:>11.1f}  {one.peak_hour:02}:00"
        )
    for change in answer.changes:
        results.print(
            f"{change.site}: {change.kind.replace('_', ' ')}, from {change.daily_kwh_before:.1f} "
            f"to {change.daily_kwh_after:.1f} kWh a day"
        )
