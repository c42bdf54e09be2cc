"""`skerry client` and `skerry box`"""

from typing import Annotated, Any

import typer

from skerry_cli.commands.options import Community, DataFolder, Platform
from skerry_cli.output import JsonFlag, aligned, as_plain, print_json, printable, results

app = typer.Typer(no_args_is_help=True, help="Give and take away access.")
box_app = typer.Typer(no_args_is_help=True, help="Let boxes in, and shut them out.")

_GRANTS = ("sections", "sites", "members", "boxes", "topics")

BoxName = Annotated[str, typer.Argument(help="As the portfolio's sites name it.")]


def _grant(description: str) -> Any:
    return typer.Option(help=f"{description} Repeat it for more.")


@app.command()
def add(
    role: Annotated[
        str,
        typer.Argument(help="operator, viewer, manager, trader, dso, tso, member or subscriber."),
    ],
    name: Annotated[str, typer.Argument(help="For a member, their id unless --member gives it.")],
    section: Annotated[list[str] | None, _grant("A DSO's section.")] = None,
    member: Annotated[list[str] | None, _grant("A member whose data it sees.")] = None,
    site: Annotated[list[str] | None, _grant("A site whose meters a subscriber reads.")] = None,
    topic: Annotated[list[str] | None, _grant("A subscriber's topic, such as prices.v1.")] = None,
    oidc_subject: Annotated[
        str, typer.Option(help="Its `sub` at the OIDC issuer. It then gets no secret.")
    ] = "",
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a client. Its secret is shown only this once."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    operator, community = manage(data_dir, community, platform=False)
    request = pb.AddClientRequest(
        community=community,
        name=name,
        role=role,
        sections=section,
        members=member or ([name] if role == "member" else None),
        sites=site,
        topics=topic,
        oidc_subject=oidc_subject,
    )
    added = operator.call(request, pb.AddClientResponse)
    if as_json:
        print_json(as_plain(added))
        return
    settings = {
        "CLIENT_ID": added.client.id,
        "CLIENT_SECRET": added.client_secret,
        "KAFKA_USERNAME": added.kafka_username,
        "KAFKA_PASSWORD": added.kafka_password,
    }
    results.print("\n".join(f"SKERRY_{key}={value}" for key, value in settings.items() if value))


@app.command("list")
def list_(
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the clients and their grants."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    caller, community = manage(data_dir, community, platform=platform)
    listed = caller.call(pb.ListClientsRequest(community=community), pb.ListClientsResponse)
    if as_json:
        print_json(as_plain(listed))
        return
    rows = [["client", "role", "grants"]]
    for client in listed.clients:
        names = ("communities", *_GRANTS) if platform else _GRANTS
        grants = [f"{one}: {', '.join(given)}" for one in names if (given := getattr(client, one))]
        text = "revoked" if client.is_revoked else "; ".join(grants)
        rows.append([printable(cell) for cell in (client.id, client.role, text)])
    results.print("\n".join(aligned(rows, [True] * 3)))


def _say_revoked(client_ids: list[str], *, as_json: bool) -> None:
    if as_json:
        print_json({"revoked": client_ids})
    else:
        results.print(printable(f"Revoked {', '.join(client_ids)}."))


@app.command()
def revoke(
    client: Annotated[str, typer.Argument(help="As `skerry client list` shows it.")],
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """End a client's secret, tokens, signing keys and Kafka rights."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    caller, community = manage(data_dir, community, platform=platform)
    request = pb.RevokeClientRequest(community=community, client_id=client)
    caller.call(request, pb.RevokeClientResponse)
    _say_revoked([client], as_json=as_json)


@box_app.command()
def invite(
    box: BoxName,
    hours: Annotated[int, typer.Option(min=1, max=720, help="How long the code holds.")] = 24,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Get the one-time code with which a box enrols."""
    from skerry_cli.connection import manage
    from skerry_domain.slots import stamp
    from skerry_runtime.calls.wire import moment_of
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    operator, community = manage(data_dir, community, platform=False)
    request = pb.InviteBoxRequest(community=community, box=box, valid_seconds=3600 * hours)
    invited = operator.call(request, pb.InviteBoxResponse)
    expires_at = moment_of(invited.expires_at)
    if as_json:
        print_json({"code": invited.code, "expires_at": stamp(expires_at)})
    else:
        results.print(
            f"{invited.code}\nIt can be used once, until {expires_at:%Y-%m-%d %H:%M} UTC."
        )


@box_app.command("revoke")
def revoke_box(
    box: BoxName,
    community: Community = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Shut out a box that is lost or replaced. It can enrol again with a new code."""
    from skerry_cli.connection import manage
    from skerry_domain.errors import NotFoundError
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    operator, community = manage(data_dir, community, platform=False)
    listed = operator.call(pb.ListClientsRequest(community=community), pb.ListClientsResponse)
    if not (client_ids := [client.id for client in listed.clients if box in client.boxes]):
        raise NotFoundError(f"no box {box!r} has enrolled in {community!r}")
    for client_id in client_ids:
        request = pb.RevokeClientRequest(community=community, client_id=client_id)
        operator.call(request, pb.RevokeClientResponse)
    _say_revoked(client_ids, as_json=as_json)
