"""How a command reaches a running system."""

from pathlib import Path
from typing import NamedTuple

from skerry_cli.stack.access import Access
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.service import Peers
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetPortfolioRequest, GetPortfolioResponse


class Connection(NamedTuple):
    client: Client
    # Known only of a local plant.
    community: str | None

    def choose(self, community: str | None) -> str:
        if not (chosen := community or self.community):
            raise BadInputError("name the community with --community")
        return chosen


def _channels(settings: Settings, access: Access | None) -> Channels:
    found = {"peers": access.peers, **access.tls} if access else {}
    return Channels(settings.model_copy(update=found))


def _local_plant(settings: Settings, data_dir: Path | None) -> Access | None:
    """None where the settings lead to another system."""
    if data_dir is None and settings.peers:
        return None
    return Access.load(data_dir or settings.data_dir)


def open_channels(data_dir: Path | None) -> Channels:
    settings = Settings.load()
    return _channels(settings, _local_plant(settings, data_dir))


def broker_settings(data_dir: Path | None) -> Settings:
    """Those that lead to the broker in the environment, or else to a local plant's."""
    settings = Settings.load()
    if data_dir is None and "kafka_bootstrap" in settings.model_fields_set:
        return settings
    access = Access.load(data_dir or settings.data_dir)
    if access is None and data_dir is not None:
        raise BadInputError(f"no plant keeps its data in {data_dir}")
    return Settings.load(**access.broker) if access else settings


def connect(data_dir: Path | None, client: str | None, usual_client: str) -> Connection:
    """With the identity in the settings, or else one from a local plant's data."""
    settings = Settings.load()
    name = client or settings.client_id or usual_client
    if settings.client_secret is not None:
        access, secret = _local_plant(settings, data_dir), settings.client_secret.get_secret_value()
        caller = Client(_channels(settings, access), name, secret)
        return Connection(caller, access.community if access else None)
    folder = data_dir or settings.data_dir
    if (access := Access.load(folder)) is None:
        raise BadInputError(
            f"no plant keeps its data in {folder}; give --data-dir, "
            "or set SKERRY_CLIENT_ID, SKERRY_CLIENT_SECRET and SKERRY_PEERS"
        )
    if name not in access.secrets:
        raise BadInputError(f"{name!r} is no client; choose from {', '.join(access.secrets)}")
    caller = Client(_channels(settings, access), name, access.secrets[name])
    return Connection(caller, access.community)


def connect_as(role: str, data_dir: Path | None, community: str | None) -> tuple[Client, str]:
    """A client, and the community that is meant. On a local plant it is that role's client."""
    connection = connect(data_dir, None, role)
    return connection.client, connection.choose(community)


class Community(NamedTuple):
    operator: Peers
    portfolio: Portfolio


def open_community(data_dir: Path | None, name: str | None) -> Community:
    connection = connect(data_dir, None, "operator")
    request = GetPortfolioRequest(community=connection.choose(name))
    stored = connection.client.call(request, GetPortfolioResponse)
    return Community(connection.client, Portfolio.model_validate_json(stored.portfolio_json))


def manage(data_dir: Path | None, community: str | None, *, platform: bool) -> tuple[Client, str]:
    """An operator with its community, or an admin with none."""
    if platform and community:
        raise BadInputError("give --platform or --community, not both")
    connection = connect(data_dir, None, "admin" if platform else "operator")
    return connection.client, "" if platform else connection.choose(community)
