"""`skerry bill`: a running system's bills, or bills from a portfolio and its files."""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, OneWay, SiteNames, SkipUnknown
from skerry_cli.output import JsonFlag, print_json, results
from skerry_cli.readers.hints import Hints, with_hints
from skerry_domain.errors import BadInputError


@with_hints
def bill(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="A portfolio, then meter and price files. None asks a running system."),
    ] = None,
    month: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help="By default the running one, or all in the files."),
    ] = None,
    member: Annotated[str, typer.Option(help="One member's bill, line by line.")] = "",
    explain: Annotated[
        bool, typer.Option("--explain", help="Add the readings and trades behind that bill.")
    ] = False,
    report: Annotated[Path | None, typer.Option(help="Write the bills as an HTML page.")] = None,
    csv: Annotated[Path | None, typer.Option(help="Write a row for each line of a bill.")] = None,
    site: SiteNames = None,
    skip_unknown: SkipUnknown = False,
    one_way: OneWay = False,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Show members' monthly bills."""
    from skerry_cli.billing import outputs
    from skerry_domain.billing.months import parse_month
    from skerry_runtime.service import Peers

    if explain and not member:
        raise BadInputError("--explain is for one bill; name its member with --member")
    if files and (community or data_dir):
        raise BadInputError("--community and --data-dir are for a running system, not for files")
    if not files and (site or skip_unknown or one_way):
        raise BadInputError("--site, --skip-unknown and --one-way are for files; name them")
    months, notes = [parse_month(month, "--month") if month is not None else ""], list[str]()
    if report and csv and report.resolve() == csv.resolve():
        raise BadInputError(f"--report and --csv both name {csv}")
    for output in filter(None, (report, csv)):
        if output.resolve() in [file.resolve() for file in files or ()]:
            raise BadInputError(f"{output} is also read; write to another file")
    settlement: Peers
    if files:
        from skerry_cli.billing.from_files import books_from_files
        from skerry_cli.transfer.meters import Choices

        choices = Choices(tuple(site or ()), skip_unknown, one_way, nets_load=True)
        books = books_from_files(files[0], files[1:], hints, choices)
        settlement, community, notes = books.settlement, books.community, books.notes
        months = books.billable_months(month, member)
    else:
        from skerry_cli.connection import connect_as

        settlement, community = connect_as("viewer", data_dir, community)
    found = [
        outputs.fetch_month(settlement, community, one, member, explain=explain) for one in months
    ]
    if csv:
        outputs.write_csv(csv, found)
    if report:
        outputs.write_bill_page(report, community, found, notes)
    if as_json:
        return print_json(outputs.as_document(community, found, notes))
    if written := [str(path) for path in (report, csv) if path]:
        found = [one._replace(sources=None) for one in found]
        notes.append(f"Wrote {' and '.join(written)}.")
    lines = [line for one in found for line in outputs.text_lines(one)]
    return results.print("\n".join([*lines, *notes]).rstrip())
