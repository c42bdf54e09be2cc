import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from support import ports

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker runs all that starts a plant, so that no two race for the same free ports."""
    for item in items:
        starts_plant = "needs_kafka" in item.fixturenames or item.path.parent.name == "live"
        item.add_marker(pytest.mark.xdist_group("plants" if starts_plant else item.path.stem))


@pytest.fixture
def free_port():
    return ports.free_port()


@pytest.fixture
def shell(tmp_path):
    from support.commands import Shell

    return Shell(tmp_path)


@pytest.fixture(scope="session")
def processes(tmp_path_factory):
    from skerry_cli.stack.processes import Processes

    started = Processes(tmp_path_factory.mktemp("logs"))
    yield started
    started.stop()


@pytest.fixture(scope="session")
def postgres_url(processes, tmp_path_factory):
    from skerry_cli.stack.database import start_postgres

    with tempfile.TemporaryDirectory() as sockets:
        yield start_postgres(processes, tmp_path_factory.mktemp("postgres") / "data", Path(sockets))
        processes.stop()


@pytest.fixture(scope="session")
def needs_kafka():
    from skerry_cli.stack.broker import what_kafka_lacks

    if lack := what_kafka_lacks():
        pytest.skip(f"{lack}, so Apache Kafka cannot run")


@pytest.fixture(scope="session")
def kafka_bootstrap(needs_kafka, processes, tmp_path_factory):
    from skerry_cli.stack import broker

    port = ports.free_port()
    address = broker.start_kafka(
        processes, tmp_path_factory.mktemp("kafka"), port, ports.free_port()
    )
    processes.wait_for("Kafka", lambda: broker.is_listening(port))
    return address
