"""The stack under test, and synthetic homes that are no part of it, so that no fault stops them."""

import json
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime

import numpy as np
import psutil
from faults.proxy import HOST, Line

from skerry_cli.stack import broker
from skerry_cli.stack.plant import running_plant
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import SkerryError
from skerry_domain.readings import GRID_METER
from skerry_domain.slots import DAY, floor_time
from skerry_runtime.clock import WallClock
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stores.database import connect
from skerry_twin.homes import RecordedHomes
from skerry_twin.modbus_servers import serving
from skerry_twin.registers import Registers
from skerry_twin.world import World
from support.plants import battery, portfolio
from support.ports import free_port

COMMUNITY = "test"
# One light stands on the first section throughout. That on the second turns after each fault.
HELD, TURNED = "held", "turned"
LOAD_KW, BATTERY_KW = 1, 5
# The community's is the second, which a second replica takes over.
PARTITIONS = 2
CUT_BOX = "edge-2"


def community(homes, modbus_port):
    def site(number):
        def address(device):
            return {"host": HOST, "port": modbus_port, "unit": 2 * number + device}

        return {
            "section": TURNED if number < 2 else HELD,
            "box": f"box-{number % 2 + 1}",
            "meter": address(1),
            # The wear keeps the plan from using it, so that it moves for the lights alone.
            "assets": [battery(capacity_kwh=100, wear_per_mwh=9000, modbus=address(2))],
        }

    return portfolio(
        *map(site, range(homes)),
        timezone="Europe/Istanbul",
        sections=[{"id": HELD}, {"id": TURNED}],
        tariff={"kind": "dynamic", "currency": "TRY"},
        trading={"market": "turkiye", "limits": {"max_position_kw": 1e6}},
    )


class Homes:
    def __init__(self, listed):
        load_kw = np.full((len(listed.sites), 96), float(LOAD_KW))
        profiles = RecordedHomes(floor_time(datetime.now(UTC)) - DAY, load_kw, 0 * load_kw)
        self.listed, self.lock = listed, threading.Lock()
        self.world = World(listed, profiles, WallClock())

    def serving(self):
        registers = {
            address: Registers(self.world.devices[site.id, name], f"{site.id}/{name}")
            for site in self.listed.sites
            for name, address in [
                (GRID_METER, site.meter),
                *((a.id, a.modbus) for a in site.assets),
            ]
        }
        return serving(registers, self.lock)

    def sites(self, section):
        return {
            one.id: self.world.sites[one.id] for one in self.listed.sites if one.section == section
        }


class Rig:
    def __init__(self, plant, servers, homes, line):
        self.plant, self.homes, self.line = plant, homes, line
        self.operator, self._servers = plant.client("operator"), servers

    @property
    def children(self):
        return self._servers.children | self.plant.processes.children

    def kill(self, name):
        """With its own children, as when its machine fails."""
        process = self.children[name].process
        victims = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        for victim in victims:
            with suppress(psutil.NoSuchProcess):
                victim.kill()
        process.wait()
        psutil.wait_procs(victims, 5)

    def start_again(self, name):
        self.children[name].start_again()

    def add_replica(self, service):
        name, port = f"{service}-2", free_port()
        self.plant.addresses.grpc[name], self.plant.addresses.metrics[name] = port, free_port()
        self.plant.access.secrets[name] = self.plant.access.secrets[service]
        self.plant.settings.peers[name] = f"{HOST}:{port}"
        self.plant.start(name, ["serve", service], 1, {"SKERRY_CLIENT_ID": service})
        return name

    def forget(self, name):
        self.plant.processes.children.pop(name).process.wait(60)

    def rows(self, service, statement, *values):
        with connect(self.plant.settings.database_url.get_secret_value()) as database:
            database.execute(f"SET search_path = skerry_{service.replace('-', '_')}")
            cursor = database.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else []


def patiently(attempt, seconds=180):
    """The first answer that is no failure and not empty."""
    deadline, cause = time.monotonic() + seconds, "no answer"
    while time.monotonic() < deadline:
        try:
            if answer := attempt():
                return answer
        except SkerryError as error:
            cause = str(error)
        time.sleep(0.2)
    raise TimeoutError(f"waited {seconds} s in vain: {cause}")


def _start_kafka(servers, folder, line):
    """Kafka sends a client on to the address that it advertises, so the box needs a listener."""
    port, controller, far = free_port(), free_port(), free_port()
    near = line.to(far)
    more = {
        "listeners": f"PLAINTEXT://{HOST}:{port},CONTROLLER://{HOST}:{controller},BOX://{HOST}:{far}",
        "advertised.listeners": f"PLAINTEXT://{HOST}:{port},BOX://{HOST}:{near}",
        "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,BOX:PLAINTEXT",
    }
    address = broker.start_kafka(servers, folder / "kafka", port, controller, more)
    servers.wait_for("Kafka", lambda: broker.is_listening(port))
    return address, f"{HOST}:{near}"


def _start_twin(plant):
    """As the exchange. Its own homes have no addresses, so that no box reaches them."""
    listed = plant.portfolio.model_dump(mode="json", exclude_none=True)
    listed["sites"] = [{"id": "a", "member": "a", "section": HELD}]
    (path := plant.folder / "config" / "exchange.json").write_text(json.dumps(listed))
    plant.start("twin", ["serve", "twin"], 1, {"SKERRY_TWIN_PORTFOLIO_FILE": str(path)})


def _put_box_behind(line, plant, bootstrap):
    peers = {name: f"{HOST}:{line.to(plant.addresses.grpc[name])}" for name in ("aai", "ingest")}
    direct = plant.processes.children[CUT_BOX].process
    direct.terminate()
    direct.wait()
    config = str(plant.folder / "config" / f"{CUT_BOX}.json")
    extra = {"SKERRY_KAFKA_BOOTSTRAP": bootstrap, "SKERRY_PEERS": json.dumps(peers)}
    plant.start(CUT_BOX, ["edge", config], 2, extra)


@contextmanager
def running_rig(folder, home_count, say):
    with ExitStack() as cleanup:
        homes, line = Homes(community(home_count, free_port())), Line()
        cleanup.enter_context(homes.serving())
        cleanup.callback(line.close)
        servers = Processes(folder / "logs")
        cleanup.callback(servers.stop)
        say("Starting Apache Kafka")
        bootstrap, box_bootstrap = _start_kafka(servers, folder, line)
        settings = Settings(
            kafka_bootstrap=bootstrap,
            topic_partitions=PARTITIONS,
            forecast_effort="light",
            data_dir=folder,
        )
        services = [service for service in SERVICES if service != "twin"]
        plant = cleanup.enter_context(
            running_plant(homes.listed, settings, None, say, None, services)
        )
        _start_twin(plant)
        _put_box_behind(line, plant, box_bootstrap)
        plant.wait_until_serving()
        yield Rig(plant, servers, homes, line)
