"""Runs every service, and every box of a portfolio, as a process of its own."""

import fcntl
import json
import os
import sys
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc
from prometheus_client.parser import text_string_to_metric_families
from pydantic import BaseModel, SecretStr

from skerry_cli.stack.access import Access
from skerry_cli.stack.addresses import HOST, Addresses, free_addresses
from skerry_cli.stack.processes import Processes
from skerry_cli.stack.security import Security
from skerry_cli.stack.servers import Servers
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_domain.portfolio import Portfolio
from skerry_edge.config import BoxConfig
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.settings import SERVICES, Settings
from skerry_twin.homes import RecordedHomes

_SERVICES_TIER, _BOXES_TIER = 1, 2
_TLS = ("tls_ca_file", "tls_cert_file", "tls_key_file")


@dataclass(frozen=True)
class Plant:
    portfolio: Portfolio
    folder: Path
    settings: Settings
    broker_kind: str
    addresses: Addresses
    access: Access
    processes: Processes
    channels: Channels
    security: Security | None = None

    def client(self, name: str) -> Client:
        return Client(self.channels, name, self.access.secrets[name])

    @property
    def console_url(self) -> str:
        scheme = "http" if self.settings.tls_cert_file is None else "https"
        return f"{scheme}://{HOST}:{self.addresses.console}/"

    def metric(self, process: str, name: str) -> float:
        url = f"http://{HOST}:{self.addresses.metrics[process]}/metrics"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(url, timeout=10) as page:
            families = text_string_to_metric_families(page.read().decode())
        return sum(one.value for family in families for one in family.samples if one.name == name)

    def environment(self, process: str) -> dict[str, str]:
        own = {
            "host": HOST,
            "grpc_port": self.addresses.grpc[process],
            "metrics_port": self.addresses.metrics[process],
            "client_id": process,
            "client_secret": self.access.secrets.get(process),
        }
        own |= self.security.settings_of(process) if self.security else {}
        environment = os.environ | _as_environment(dict(self.settings) | own)
        # Many processes share few cores, and idle pools of BLAS threads would spin on them.
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        return environment

    def start(self, process: str, arguments: list[str], tier: int, extra: dict[str, str]) -> None:
        command = [sys.executable, "-P", "-m", "skerry_cli", *arguments]
        self.processes.start(process, command, tier, self.environment(process) | extra)

    def is_serving(self, process: str) -> bool:
        health = health_pb2_grpc.HealthStub(self.channels.to(process))
        try:
            answer = health.Check(health_pb2.HealthCheckRequest(), timeout=2)
        except grpc.RpcError:
            return False
        return bool(answer.status == health_pb2.HealthCheckResponse.SERVING)

    def wait_until_serving(self) -> None:
        for process in self.addresses.grpc.keys() & self.processes.children.keys():
            self.processes.wait_for(process, partial(self.is_serving, process))

    def start_services(self, services: Sequence[str], homes: RecordedHomes | None) -> None:
        clients = self.access.clients(self.portfolio, self.addresses.boxes)
        self.access.save(self.folder)
        extra = {
            "SKERRY_AAI_CLIENTS_FILE": self._write("clients.json", clients),
            "SKERRY_CONSOLE_HTTP_PORT": str(self.addresses.console),
            "SKERRY_CONSOLE_COMMUNITY": self.portfolio.community,
        }
        if simulated := tuple(self.addresses.simulated.values()):
            world = self.portfolio.only(simulated)
            extra["SKERRY_TWIN_PORTFOLIO_FILE"] = self._write("twin.json", world)
        if homes is not None:
            homes.save(self.folder / "config" / "homes.npz")
            extra["SKERRY_TWIN_HOMES_FILE"] = str(self.folder / "config" / "homes.npz")
        for service in services:
            if service != "twin" or simulated or self.portfolio.grid:
                self.start(service, ["serve", service], _SERVICES_TIER, extra)
            if service == "aai" and self.security is not None:
                # The others can use no topic until it has made the ACLs.
                self.wait_until_serving()

    def start_boxes(self) -> None:
        portfolio = self.portfolio
        for process, box in self.addresses.boxes.items():
            sites = [
                self.addresses.simulated.get(one.id, one)
                for one in self.addresses.sites
                if one.box == box
            ]
            config = BoxConfig(
                community=portfolio.community,
                box=box,
                timezone=portfolio.timezone,
                sites=tuple(sites),
            )
            self.start(process, ["edge", self._write(f"{process}.json", config)], _BOXES_TIER, {})

    def _write(self, name: str, content: BaseModel) -> str:
        path = self.folder / "config" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(content.model_dump_json(indent=1, exclude_none=True), encoding="utf-8")
        return str(path)


def _as_text(value: object) -> str:
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return json.dumps(value) if isinstance(value, dict) else "" if value is None else str(value)


def _as_environment(settings: dict[str, object]) -> dict[str, str]:
    return {f"SKERRY_{name.upper()}": _as_text(value) for name, value in settings.items()}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (folder / "lock").open("w")
    except OSError as error:
        raise BadInputError(f"cannot keep data in {folder}: {error.strerror}") from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UnavailableError(f"another plant is running from {folder}") from None
        yield


@contextmanager
def running_plant(
    portfolio: Portfolio,
    settings: Settings,
    first_port: int | None,
    say: Callable[[str], None],
    homes: RecordedHomes | None = None,
    services: Sequence[str] = SERVICES,
    *,
    secure: bool = False,
    simulates: bool = True,
) -> Iterator[Plant]:
    """A plant whose services all answer. Sites without Modbus addresses are simulated if asked."""
    if secure and "kafka_bootstrap" in settings.model_fields_set:
        raise BadInputError("--secure starts its own broker; unset SKERRY_KAFKA_BOOTSTRAP")
    addresses = free_addresses(portfolio, first_port, simulates=simulates)
    servers = Servers(settings, must_last=secure or settings.stepped_clock_start is None)
    folder = settings.data_dir.absolute()
    peers = {process: f"{HOST}:{port}" for process, port in addresses.grpc.items()}
    with ExitStack() as cleanup:
        cleanup.enter_context(locked(folder))
        processes = Processes(folder / "logs")
        cleanup.callback(processes.stop)
        security = Security(folder, settings.namespace) if secure else None
        settings = servers.start(processes, folder, addresses, cleanup, say, security)
        settings = settings.model_copy(update={"peers": peers, "data_dir": folder})
        channels = Channels(settings)
        cleanup.callback(channels.close)
        access = Access.load(folder) or Access()
        access.community, access.peers = portfolio.community, peers
        access.tls = {name: path.absolute() for name, path in settings if path and name in _TLS}
        access.broker = {
            name: _as_text(value)
            for name, value in settings
            if value and name.startswith(("kafka_", "namespace"))
        }
        plant = Plant(
            portfolio,
            folder,
            settings,
            servers.broker_kind,
            addresses,
            access,
            processes,
            channels,
            security,
        )
        say("Starting the services")
        plant.start_services(services, homes)
        plant.wait_until_serving()
        if "vess" in services:
            say("Starting the boxes")
            plant.start_boxes()
            plant.wait_until_serving()
        yield plant
