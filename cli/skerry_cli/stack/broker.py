"""Starts Apache Kafka as one KRaft node on loopback, or an in-memory broker without Java."""

import base64
import hashlib
import json
import os
import re
import shutil
import socket
import subprocess
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path

from confluent_kafka import Producer

from skerry_cli.stack.private_files import write_private
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.events import TOPICS

_POM = Path(__file__).with_name("pom.xml")
_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
_OLDEST_JAVA = 17
# A small heap and the quick compiler: this broker serves one community and should start fast.
_JAVA_OPTIONS = ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]


def _jar_folder() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "skerry" / f"kafka-{hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]}"


def what_kafka_lacks() -> str | None:
    if shutil.which("java") is None:
        return "Java was not found"
    said = subprocess.run(["java", "-version"], capture_output=True, text=True).stderr
    version = re.search(r'version "(\d+)', said)
    if version is None or int(version[1]) < _OLDEST_JAVA:
        return f"Java {_OLDEST_JAVA} or later was not found"
    if not _jar_folder().is_dir() and shutil.which("mvn") is None:
        return "Maven was not found"
    return None


def fetch_jars(processes: Processes) -> Path:
    folder = _jar_folder()
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Filled aside and then renamed, so that a broken download is never taken for a whole one.
        with tempfile.TemporaryDirectory(dir=folder.parent) as aside:
            pom, jars = shutil.copy(_POM, aside), Path(aside, "jars")
            options = [f"-DoutputDirectory={jars}", "-DincludeScope=runtime"]
            try:
                processes.run("maven", ["mvn", "-q", "-B", "-f", pom, _COPY_JARS, *options])
            except SkerryError:
                log = processes.logs / "maven.log"
                raise SkerryError(f"Maven could not fetch Kafka (see {log})") from None
            if not folder.is_dir():
                jars.rename(folder)
    return folder


def as_property(path: Path) -> str:
    """Java's properties are Latin-1, with the same escapes as JSON."""
    return json.dumps(str(path))[1:-1]


def start_kafka(
    processes: Processes,
    folder: Path,
    port: int,
    controller_port: int,
    more: Mapping[str, object] | None = None,
) -> str:
    """The broker's address. It may not answer yet. `more` adds to its properties."""
    java = ["java", *_JAVA_OPTIONS, "-cp", f"{fetch_jars(processes)}/*"]
    settings = {
        "process.roles": "broker,controller",
        "node.id": 1,
        "controller.quorum.voters": f"1@127.0.0.1:{controller_port}",
        "listeners": f"PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}",
        "advertised.listeners": f"PLAINTEXT://127.0.0.1:{port}",
        "controller.listener.names": "CONTROLLER",
        "log.dirs": as_property(folder / "data"),
        "auto.create.topics.enable": "false",
        "offsets.topic.replication.factor": 1,
        "offsets.topic.num.partitions": 1,
        "transaction.state.log.replication.factor": 1,
        "transaction.state.log.min.isr": 1,
        "group.initial.rebalance.delay.ms": 0,
        "group.coordinator.append.linger.ms": 0,
        **(more or {}),
    }
    folder.mkdir(exist_ok=True)
    file = folder / "server.properties"
    write_private(file, "".join(f"{name}={value}\n" for name, value in settings.items()))
    if not (folder / "data" / "meta.properties").exists():
        cluster = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        tool = [*java, "kafka.tools.StorageTool", "format", f"--cluster-id={cluster}"]
        processes.run("kafka-format", [*tool, "-c", str(file)])
    processes.start("kafka", [*java, "kafka.Kafka", file], tier=0)
    return f"127.0.0.1:{port}"


def free_ports() -> tuple[int, int]:
    """For a broker and its controller."""
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class InMemoryBroker:
    """librdkafka's mock cluster. It lives as long as this object, and keeps nothing on disk."""

    def __init__(self, namespace: str) -> None:
        self._host = Producer({"test.mock.num.brokers": 1, "logger": kafka.log})
        broker = next(iter(self._host.list_topics(timeout=10).brokers.values()))
        self.address = f"{broker.host}:{broker.port}"
        # It has no admin API, but makes a topic when asked about one.
        for topic in TOPICS.values():
            name = topic.full_name(namespace)
            self.partitions = len(self._host.list_topics(name, timeout=10).topics[name].partitions)
