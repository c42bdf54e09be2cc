"""`skerry token` and `skerry keys`"""

import sys
from typing import Annotated

import typer

from skerry_cli.commands.options import DataFolder
from skerry_cli.output import JsonFlag, print_json, printable, results
from skerry_domain.errors import BadInputError

keys_app = typer.Typer(no_args_is_help=True, help="Rotate and revoke keys, as an admin.")


def token(
    client: Annotated[
        str | None,
        typer.Argument(
            help="Of a local plant: viewer (the default), operator, admin, manager, trader, dso "
            "or tso."
        ),
    ] = None,
    hours: Annotated[
        int | None, typer.Option(min=1, max=24, help="Let it last this long, for the console.")
    ] = None,
    revoke: Annotated[
        bool, typer.Option("--revoke", help="End the token on standard input instead.")
    ] = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Get a token for gRPC calls and the console, or revoke one."""
    from skerry_cli.connection import connect, open_channels
    from skerry_domain.slots import stamp
    from skerry_runtime.calls.wire import moment_of
    from skerry_runtime.stubs.aai.v1.aai_pb2 import RevokeTokenRequest, RevokeTokenResponse

    if revoke:
        if client or not (given := sys.stdin.read().strip()):
            raise BadInputError("--revoke takes no client, and the token on standard input")
        request = RevokeTokenRequest(token=given)
        holder = open_channels(data_dir).call(request, RevokeTokenResponse).client_id
        if as_json:
            print_json({"client_id": holder})
        else:
            results.print(printable(f"Revoked a token of {holder}."))
        return
    issued = connect(data_dir, client, "viewer").client.issue_token((hours or 0) * 3600)
    if as_json:
        print_json({"token": issued.token, "expires_at": stamp(moment_of(issued.expires_at))})
    else:
        results.print(issued.token)


@keys_app.command()
def rotate(
    revoke_earlier: Annotated[
        bool, typer.Option("--revoke-earlier", help="Also end every token issued so far.")
    ] = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Sign tokens with a new key from now on."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    admin, _ = manage(data_dir, None, platform=True)
    request = pb.RotateTokenKeyRequest(revoke_earlier=revoke_earlier)
    key_id = admin.call(request, pb.RotateTokenKeyResponse).key_id
    if as_json:
        print_json({"key_id": key_id})
    else:
        fate = "have ended" if revoke_earlier else "run until they expire"
        results.print(f"Tokens are now signed with the key {key_id}. Earlier ones {fate}.")


@keys_app.command()
def revoke(
    subject: Annotated[
        str, typer.Argument(help="A service, box:COMMUNITY/ID or member:COMMUNITY/ID.")
    ],
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Revoke a subject's signing keys. What they have signed can no longer be verified."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    admin, _ = manage(data_dir, None, platform=True)
    count = admin.call(pb.RevokeKeysRequest(subject=subject), pb.RevokeKeysResponse).revoked
    print_json({"revoked_keys": count}) if as_json else results.print(f"Keys revoked: {count}")
