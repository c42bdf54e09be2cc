"""The box's own package in a clean environment, against a plant with TLS and SASL.

With -s it prints the box's peak memory.
"""

import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import psutil
import pytest

from skerry_cli.scenarios import communities
from skerry_cli.scenarios.model import Scenario
from skerry_cli.scenarios.scripting import synthetic_history
from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import SkerryError
from skerry_domain.slots import floor_time
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.twin.v1.twin_pb2 import ListDevicesRequest, ListDevicesResponse
from skerry_runtime.stubs.vess.v1.vess_pb2 import GetFleetRequest, GetFleetResponse
from skerry_twin.script import put_portfolio
from support.commands import eventually

ROOT = Path(__file__).parents[2]
COMMUNITY = "synthetic"

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("needs_kafka")]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    home = tmp_path_factory.mktemp("edge")
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "-o", home, ROOT / "edge"], check=True
    )
    subprocess.run([sys.executable, "-m", "venv", home / "venv"], check=True)
    pip = [home / "venv/bin/pip", "install", "--quiet", "-c", ROOT / "constraints.txt"]
    subprocess.run([*pip, *home.glob("*.whl")], check=True)
    return home / "venv"


def test_it_brings_no_solver_learning_or_database_library(installed):
    frozen = subprocess.check_output([installed / "bin/pip", "freeze"], text=True).lower()
    assert "pymodbus" in frozen
    assert not re.search(
        "ortools|numba|lightgbm|scikit|scipy|pandas|psycopg|pgserver|faust", frozen
    )
    assert (installed / "share/skerry-edge/skerry-edge.service").exists()


@contextmanager
def suspended(plant, *names):
    started = [psutil.Process(plant.processes.children[name].process.pid) for name in names]
    for process in started:
        process.suspend()
    try:
        yield
    finally:
        for process in started:
            process.resume()


def memory_mb(process, name):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(rf"{name}:\s+(\d+)", status)[1]) * 1024 / 1e6


# With the libraries' files it is over the target of 100 MB, and is only kept from growing.
@pytest.mark.parametrize(("homes", "most_mb"), [(1, 115), (100, 125)])
def test_it_enrols_and_keeps_a_light_through_a_power_cut(installed, shell, homes, most_mb):
    battery = {"capacity_kwh": 50, "max_charge_kw": 5, "max_discharge_kw": 5}
    portfolio = communities.community(
        COMMUNITY,
        Scenario(homes=homes, boxes=1, battery=battery),
        communities.SYNTHETIC_ZONE,
        communities.TIME_OF_USE,
        communities.synthetic_peaks_kw(homes),
    )
    settings = Settings(data_dir=shell.folder / ".skerry", forecast_effort="light")
    with running_plant(portfolio, settings, None, print, secure=True) as plant:
        operator, program = plant.client("operator"), installed / "bin/skerry-edge"
        own_box = plant.processes.children.pop("edge-1").process
        own_box.terminate()
        own_box.wait()
        put_portfolio(operator, portfolio)
        synthetic_history(portfolio, floor_time(datetime.now(UTC))).submit(operator, portfolio)

        def reasons():
            try:
                fleet = operator.call(GetFleetRequest(community=COMMUNITY), GetFleetResponse)
            except SkerryError:
                return set()
            return {site.reason for site in fleet.sites}

        def batteries():
            found = operator.call(ListDevicesRequest(community=COMMUNITY), ListDevicesResponse)
            return [one for one in found.devices if one.HasField("energy_kwh")]

        invited = shell.run("box", "invite", portfolio.sites[0].box, "--json")
        aai = ["--aai", plant.settings.address_of("aai"), "--ca", plant.settings.tls_ca_file]
        enrolled = shell.run("enrol", json.loads(invited.stdout)["code"], *aai, program=program)
        assert enrolled.returncode == 0, enrolled.stderr
        environment = {
            "SKERRY_DATA_DIR": "box",
            "SKERRY_GRPC_PORT": str(plant.addresses.grpc["edge-1"]),
            "SKERRY_METRICS_PORT": str(plant.addresses.metrics["edge-1"]),
            "MALLOC_ARENA_MAX": "1",
        }
        script = 'set -a; . ./box.env; exec "$0" run "$1" 2>>box.log'
        words = "-c", script, program, plant.folder / "config" / "edge-1.json"
        with shell.start(*words, program="sh", **environment) as box:
            eventually(lambda: reasons() == {"schedule"}, 300)
            assert shell.run("light", "set", communities.SECTION, "red_down").returncode == 0
            eventually(lambda: reasons() == {"dso"})
            assert {one.w_set for one in batteries()} == {-5000}
            cycles = plant.metric("edge-1", "skerry_work_seconds_count")
            eventually(
                lambda: plant.metric("edge-1", "skerry_work_seconds_count") > cycles + 12, 120
            )
            peak, private = memory_mb(box, "VmHWM"), memory_mb(box, "RssAnon")
            box.kill()
        writes = sum(one.modbus_writes for one in batteries())
        with suspended(plant, "kafka", "ingest", "vess"):
            with shell.start(*words, program="sh", **environment) as box:
                eventually(lambda: sum(one.modbus_writes for one in batteries()) >= writes + homes)
                assert {one.w_set for one in batteries()} == {-5000}
                box.send_signal(signal.SIGTERM)
                assert box.wait(45) == 0
            assert not any(one.HasField("w_set") for one in batteries())
    print(f"{homes} homes: a peak of {peak:.1f} MB, and {private:.1f} MB that is not files")
    assert peak <= most_mb and private <= 75
