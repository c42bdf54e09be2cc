"""`skerry community`: a DSO's orders for community services, and the study of a year."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import (
    Community,
    DataFolder,
    Minutes,
    ReportFile,
    Section,
    day_option,
    slot_option,
    span_options,
)
from skerry_cli.output import JsonFlag
from skerry_cli.readers.hints import Hints, with_hints
from skerry_domain.community.services import GridService
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="Peak shaving, ramp reduction and backup.")


@app.command()
def order(
    section: Section,
    service: Annotated[GridService, typer.Argument(help="One of the section's dso_services.")],
    kw: Annotated[
        float | None, typer.Option(help="The most draw, or the most change in a quarter-hour.")
    ] = None,
    start: Annotated[
        str, typer.Option(help="next, or a time such as 2025-05-14T18:00+02:00.")
    ] = "next",
    minutes: Minutes = 60,
    order_id: Annotated[str, typer.Option("--id", help="By default its service and start.")] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Order a service, as the DSO."""
    from skerry_cli.community.orders import show_orders
    from skerry_cli.connection import connect_as
    from skerry_domain.slots import SLOT, stamp
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb

    if (kw is None) != (service is GridService.BACKUP):
        raise BadInputError(f"{service} needs --kw" if kw is None else "backup takes no --kw")
    begins = slot_option("now", "") + SLOT if start == "next" else slot_option(start, "--start")
    client, name = connect_as("dso", data_dir, community)
    request = pb.OrderServiceRequest(
        community=name,
        section=section,
        order_id=order_id or f"{service}-{stamp(begins)}",
        service=f"GRID_SERVICE_{service.name}",
        start=timestamp(begins),
        end={"seconds": timestamp(begins).seconds + 60 * minutes},
        limit_kw=kw,
    )
    show_orders([client.call(request, pb.OrderServiceResponse).order], as_json)


@app.command()
def cancel(
    section: Section,
    order_id: Annotated[str, typer.Argument(help="As `skerry community list` shows it.")],
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """End an order with the running quarter-hour."""
    from skerry_cli.community.orders import show_orders
    from skerry_cli.connection import connect_as
    from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb

    client, name = connect_as("dso", data_dir, community)
    request = pb.CancelServiceRequest(community=name, section=section, order_id=order_id)
    show_orders([client.call(request, pb.CancelServiceResponse).order], as_json)


@app.command("list")
def list_orders(
    section: Section,
    start: Annotated[str | None, typer.Option(help="A time. By default seven days back.")] = None,
    end: Annotated[str | None, typer.Option(help="Not included. By default in eight days.")] = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a section's orders, their delivery and their money."""
    from skerry_cli.community.orders import show_orders
    from skerry_cli.connection import connect_as
    from skerry_domain.slots import DAY
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.bsp.v1 import community_pb2 as pb

    request = pb.ListServicesRequest(section=section)
    # Without a span it is the plant's clock that counts, which in a demo is not ours.
    if start or end:
        first, last = span_options(start, end, 7 * DAY, 8 * DAY)
        request.start.CopyFrom(timestamp(first))
        request.end.CopyFrom(timestamp(last))
    client, request.community = connect_as("dso", data_dir, community)
    show_orders([*client.call(request, pb.ListServicesResponse).orders], as_json)


@app.command()
@with_hints
def study(
    path: Annotated[
        Path, typer.Argument(metavar="STUDY", help="A YAML file; see docs/community-services.md.")
    ],
    data: Annotated[
        Path | None, typer.Option(help="The folder of the study's data files, if not its own.")
    ] = None,
    start: Annotated[datetime | None, day_option("The first local day.")] = None,
    days: Annotated[int | None, typer.Option(help="How many days.")] = None,
    controllable_share: Annotated[
        float | None, typer.Option(help="The share of each home's load that can be moved.")
    ] = None,
    report: ReportFile = Path("skerry-community.html"),
    as_json: JsonFlag = False,
    *,
    hints: Hints,
) -> None:
    """Dispatch homes, a shared battery and a wind PPA jointly, with and without each service."""
    from skerry_cli.community.command import run_study

    flags = {
        "start": start and start.date(),
        "days": days,
        "controllable_share": controllable_share,
    }
    run_study(path, data, flags, hints, report, as_json=as_json)
