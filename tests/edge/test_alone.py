"""The box as a process, with no platform at all."""

import json
import re
import signal
import socket
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from support.boxes import Bench, addressed, local_port
from support.commands import eventually
from support.plants import battery

ROOT = Path(__file__).parents[2]


def test_it_starts_controls_and_stops_without_the_platform(shell):
    site = addressed([battery()], {"serial": str(shell.folder / "rs485")})
    bench = Bench(site, load_kw=2)
    config = {"community": "c", "box": "x", "timezone": "UTC", "sites": [site | {"id": "a"}]}
    (shell.folder / "box.yaml").write_text(json.dumps(config))
    nobody, own, metrics = (local_port()["port"] for _ in range(3))
    settings = {
        "SKERRY_KAFKA_BOOTSTRAP": f"127.0.0.1:{nobody}",
        "SKERRY_PEERS": json.dumps(dict.fromkeys(("aai", "ingest"), f"127.0.0.1:{nobody}")),
        "SKERRY_GRPC_PORT": str(own),
        "SKERRY_METRICS_PORT": str(metrics),
        "NOTIFY_SOCKET": f"@skerry-test-{own}",
        "WATCHDOG_USEC": "120000000",
    }
    device = bench.devices["a", "battery"]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd, bench.served():
        systemd.bind(f"\0skerry-test-{own}")
        systemd.settimeout(60)
        with shell.start("edge", "box.yaml", "--json", **settings) as process:
            eventually(lambda: device.commanded_kw == -2)
            assert systemd.recv(100) == b"WATCHDOG=1"
            process.send_signal(signal.SIGTERM)
            stdout, _ = process.communicate(timeout=40)
    assert (process.returncode, json.loads(stdout), device.commanded_kw) == (
        0,
        {"stopped": "x"},
        None,
    )


def requirements(folder):
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    return project["version"], set(project["dependencies"])


def test_its_package_declares_all_that_it_imports_and_agrees_with_the_main_one():
    (version, own), (main_version, main) = requirements(ROOT / "edge"), requirements(ROOT)
    assert (version, own - main) == (main_version, set())
    code = """
import sys, skerry_edge.command, skerry_edge.probe, skerry_edge.running
import skerry_runtime.security.enrolment
print(*(module.__file__ for name, module in sys.modules.items() if name.startswith("skerry_")))
"""
    files = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    imported = {
        name
        for path in files.stdout.split()
        for name in re.findall(r"^(?:from|import) (\w+)", Path(path).read_text(), re.MULTILINE)
    } - set(sys.stdlib_module_names)
    declared = {re.split("[<>]", line)[0] for line in own}
    providers = packages_distributions()
    assert {
        name
        for name in imported
        if not declared & {one.lower().replace("_", "-") for one in providers.get(name, ())}
    } == {"skerry_domain", "skerry_edge", "skerry_runtime"}
