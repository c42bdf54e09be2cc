"""`skerry grid`: power flows on a network's file, and the twin of a running system."""

from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_cli.commands.options import Community, DataFolder
from skerry_cli.output import JsonFlag, as_plain, print_json, printable, results
from skerry_domain.errors import BadInputError

app = typer.Typer(no_args_is_help=True, help="Check a network, and give it to the grid twin.")

NetworkFile = Annotated[Path, typer.Argument(help="JSON from pandapower or power-grid-model.")]
Opened = Annotated[list[str] | None, typer.Option("--open", help="A switch or branch to open.")]
Closed = Annotated[list[str] | None, typer.Option("--close", help="A switch or branch to close.")]
CosPhi = Annotated[
    float | None, typer.Option(help="In place of the file's. A negative one is capacitive.")
]
QOfU = Annotated[
    str | None,
    typer.Option(help="For static generators: kvar drawn per rated kW, as 0.95:-0.33,1.05:0.33."),
]


@app.command()
def check(
    network: NetworkFile,
    min_voltage_pu: Annotated[float, typer.Option(help="The lower limit.")] = 0.9,
    max_voltage_pu: Annotated[float, typer.Option(help="The upper limit.")] = 1.1,
    max_loading_percent: Annotated[float, typer.Option(help="Of lines and transformers.")] = 100,
    opened: Opened = None,
    closed: Closed = None,
    load_scale: Annotated[float, typer.Option(min=0, help="Multiplies the file's loads.")] = 1,
    generation_scale: Annotated[float, typer.Option(min=0, help="Likewise its generators.")] = 1,
    load_cos_phi: CosPhi = None,
    generator_cos_phi: CosPhi = None,
    q_of_u: QOfU = None,
    series: Annotated[Path | None, typer.Option(help="A CSV of draws by time and node.")] = None,
    sensitivity: Annotated[
        list[str] | None, typer.Option(help="A node: show what more draw there does.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a power flow, and report voltages, loading, losses and violations."""
    from skerry_cli.grid import checking
    from skerry_cli.grid.printing import print_flow
    from skerry_cli.grid.series_file import read_series
    from skerry_domain.grid import Limits

    if series and sensitivity:
        raise BadInputError("--sensitivity does not go with --series")
    limits = checking.from_flags(
        Limits,
        min_voltage_pu=min_voltage_pu,
        max_voltage_pu=max_voltage_pu,
        max_loading_percent=max_loading_percent,
    )
    cos_phi = load_cos_phi, generator_cos_phi
    model = checking.read_network(network, opened or [], closed or [], cos_phi, q_of_u)
    model = checking.scaled(model, load_scale, generation_scale)
    if series:
        figures = checking.check_series(model, limits, read_series(series))
    else:
        figures = checking.check_flow(model, limits, sensitivity or [])
    print_json(figures) if as_json else print_flow(figures)


@app.command()
def compare(
    measurements: Annotated[Path, typer.Argument(help="A CSV by time and element.")],
    network: Annotated[
        Path | None, typer.Option(help="Without it, the running twin is compared.")
    ] = None,
    opened: Opened = None,
    closed: Closed = None,
    load_cos_phi: CosPhi = None,
    generator_cos_phi: CosPhi = None,
    q_of_u: QOfU = None,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare computed flows with measurements, and report the error."""
    from skerry_cli.connection import connect_as
    from skerry_cli.grid import checking
    from skerry_cli.grid.printing import print_errors
    from skerry_cli.grid.series_file import read_series
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb

    series, cos_phi = read_series(measurements), (load_cos_phi, generator_cos_phi)
    if not series.measurements:
        raise BadInputError(f"{measurements}: has only draws, and nothing to compare")
    if network:
        model = checking.read_network(network, opened or [], closed or [], cos_phi, q_of_u)
        figures = checking.compare_series(model, series)
    elif series.draws or opened or closed or q_of_u or cos_phi != (None, None):
        raise BadInputError("draws, switching and reactive power go with --network")
    elif series.times[0].tzinfo is None:
        raise BadInputError(f"{measurements}: the running twin needs times with an offset")
    else:
        client, name = connect_as("operator", data_dir, community)
        listed = [
            pb.Measurement(
                element=element, quantity=quantity, value=value, time=timestamp(series.times[step])
            )
            for step, element, quantity, value in series.measurements
        ]
        request = pb.CompareMeasurementsRequest(community=name, measurements=listed)
        figures = as_plain(client.call(request, pb.CompareMeasurementsResponse))
    print_json(figures) if as_json else print_errors(figures)


@app.command()
def load(
    network: NetworkFile,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Give a running community its network. From then on the twin derives lights."""
    from skerry_cli.connection import connect_as
    from skerry_cli.text_files import read_text
    from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb

    text = read_text(network)
    client, name = connect_as("operator", data_dir, community)
    request = pb.PutNetworkRequest(community=name, name=printable(network.name), network_json=text)
    answer = client.call(request, pb.PutNetworkResponse)
    if as_json:
        print_json(as_plain(answer))
    else:
        sizes = f"{answer.nodes} nodes and {answer.branches} branches, with {answer.sites} sites"
        results.print("\n".join([f"{name} has its network: {sizes}.", *answer.notes]))


@app.command()
def show(
    ahead: Annotated[
        int, typer.Option(min=0, max=2880, help="Minutes from now. Later flows are the plan's.")
    ] = 0,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the running twin's power flow."""
    from datetime import UTC, datetime, timedelta

    from skerry_cli.connection import connect_as
    from skerry_cli.grid.printing import print_flow
    from skerry_domain.slots import floor_time
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.twin.v1 import twin_pb2 as pb

    client, name = connect_as("operator", data_dir, community)
    start = timestamp(floor_time(datetime.now(UTC) + timedelta(minutes=ahead))) if ahead else None
    answer = client.call(pb.GetFlowRequest(community=name, start=start), pb.GetFlowResponse)
    figures: dict[str, Any] = as_plain(answer)
    print_json(figures) if as_json else print_flow(figures)
