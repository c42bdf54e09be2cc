"""`skerry light`: a DSO's traffic lights."""

from typing import TYPE_CHECKING, Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, Minutes, Section, slot_option
from skerry_cli.output import JsonFlag, print_json, results
from skerry_domain.lights import Colour

if TYPE_CHECKING:
    from skerry_runtime.stubs.bsp.v1.bsp_pb2 import Light

app = typer.Typer(no_args_is_help=True, help="Set, cancel and list a DSO's traffic lights.")


def _show(lights: list["Light"], as_json: bool) -> None:
    from skerry_cli.output import as_plain
    from skerry_runtime.stubs.bsp.v1.bsp_pb2 import Colour as Named

    if as_json:
        return print_json({"lights": [as_plain(light) for light in lights]})
    for light in lights:
        colour = Named.Name(light.colour).removeprefix("COLOUR_").lower()
        place = light.site or light.section
        origin = "derived by the grid twin" if light.derived else f"revision {light.revision}"
        results.print(f"{light.light_id} ({origin}): {colour} on {place}")
        proof = ["limit_kw"] if light.derived else ["measured_kw", "delivered_kwh", "shortfall_kwh"]
        fields = ["baseline_kw", "deliverable_kw", *proof]
        results.print(f"  {'start':<20}" + "".join(f"{name:>16}" for name in fields))
        for slot in light.slots:
            cells = [
                f"{getattr(slot, name):.2f}" if slot.HasField(name) else "-" for name in fields
            ]
            results.print(
                f"  {slot.start.ToJsonString()}" + "".join(f"{cell:>16}" for cell in cells)
            )
    return None if lights else results.print("No lights in the last or the next seven days.")


@app.command("set")
def set_light(
    section: Section,
    colour: Colour,
    kw: Annotated[
        float | None, typer.Option(help="For red. Without it, as far as possible.")
    ] = None,
    start: Annotated[
        str, typer.Option(help="now, or a time such as 2025-05-14T18:00+02:00.")
    ] = "now",
    minutes: Minutes = 60,
    site: Annotated[str, typer.Option(help="Only this connection point of the section.")] = "",
    light_id: Annotated[str, typer.Option("--id", help="By default its start and place.")] = "",
    revision: Annotated[int, typer.Option(min=1, max=2**31, help="Higher replaces the light.")] = 1,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Set or revise a light, and show what can be delivered."""

    from skerry_cli.connection import connect_as
    from skerry_domain.slots import stamp
    from skerry_runtime.calls.wire import timestamp
    from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

    begins = slot_option(start, "--start")
    first = timestamp(begins)
    client, name = connect_as("dso", data_dir, community)
    request = pb.SetLightRequest(
        community=name,
        section=section,
        site=site,
        light_id=light_id or f"{stamp(begins)} {site}".strip(),
        revision=revision,
        colour=f"COLOUR_{colour.name}",
        start=first,
        end={"seconds": first.seconds + 60 * minutes},
        amount_kw=kw,
    )
    _show([client.call(request, pb.SetLightResponse).light], as_json)


@app.command()
def cancel(
    section: Section,
    light_id: str,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """End a light from the running quarter-hour."""
    from skerry_cli.connection import connect_as
    from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

    client, name = connect_as("dso", data_dir, community)
    client.call(
        pb.CancelLightRequest(community=name, section=section, light_id=light_id),
        pb.CancelLightResponse,
    )
    print_json({"cancelled": light_id}) if as_json else results.print(f"Cancelled {light_id}.")


@app.command("list")
def list_lights(
    section: Section,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a section's lights and their delivery."""
    from skerry_cli.connection import connect_as
    from skerry_runtime.stubs.bsp.v1 import bsp_pb2 as pb

    client, name = connect_as("dso", data_dir, community)
    answer = client.call(
        pb.ListLightsRequest(community=name, section=section), pb.ListLightsResponse
    )
    _show([*answer.lights], as_json)
