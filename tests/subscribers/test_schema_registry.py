import json
import sys
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from skerry_cli.stack.broker import is_listening
from skerry_cli.stack.processes import Processes
from skerry_domain.errors import BadInputError, UnauthenticatedError, UnavailableError
from skerry_runtime import avro
from skerry_runtime.bus import kafka, schema_registry
from skerry_runtime.bus.framing import framed, single_object
from skerry_runtime.bus.schema_registry import register_schemas
from skerry_runtime.events import TOPICS, Prices
from skerry_runtime.settings import Settings
from support.java import run_program
from support.sample_events import sample

ROOT = Path(__file__).parents[2]
START = bytes.fromhex("c301 0102030405060708")
APICURIO = "io.apicurio:apicurio-registry-app:2.6.13.Final:tar.gz:all"
READ_WITH_CONFLUENT = """
import json, sys
from confluent_kafka import Consumer, KafkaError, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

bootstrap, url = sys.argv[1:]
registry = SchemaRegistryClient({"url": url})
decode, events = AvroDeserializer(registry), {}
consumer = Consumer({"bootstrap.servers": bootstrap, "group.id": "x", "enable.partition.eof": True})
topics = consumer.list_topics().topics
names = [subject.removesuffix("-value") for subject in registry.get_subjects()]
places = [TopicPartition(name, number, 0) for name in names for number in topics[name].partitions]
consumer.assign(places)
ended = 0
while ended < len(places):
    message = consumer.poll()
    if message.error():
        ended += message.error().code() == KafkaError._PARTITION_EOF
        continue
    event = decode(message.value(), SerializationContext(message.topic(), MessageField.VALUE))
    events[message.topic().partition(".")[2]] = event
print(json.dumps({"names": names, "last": events}, default=str))
"""


def test_a_value_is_framed_as_confluent_does_and_restored_without_the_registry():
    value, headers = framed("t", START + b"body", {"signature": "s"}, {("t", START): 258})
    assert value == b"\x00\x00\x00\x01\x02body"
    assert headers == {"signature": "s", "avro-fingerprint": "0102030405060708"}
    assert single_object(value, [("avro-fingerprint", b"0102030405060708")]) == START + b"body"
    assert framed("other", START + b"body", {}, {("t", START): 258}) == (START + b"body", {})


@pytest.mark.parametrize("text", [None, b"", b"\xff", b"xyz", b"00"])
def test_a_framed_value_without_its_fingerprint_is_not_decoded(text):
    body = avro.codec(Prices).encode(sample(Prices))[10:]
    with pytest.raises(ValueError, match=r"single-object|unknown schema"):
        avro.codec(Prices).decode(single_object(bytes(5) + body, [("avro-fingerprint", text)]))


@pytest.fixture
def server(monkeypatch):
    """Gives the answer that the test sets, for what a working registry would never say."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            own.asked.append((self.path, self.headers["Authorization"], json.loads(body["schema"])))
            self.send_response(own.first.pop() if own.first else own.answer[0])
            self.send_header("Location", own.url)
            self.end_headers()
            self.wfile.write(own.answer[1])

        def log_message(self, *_):
            pass

    monkeypatch.setattr(schema_registry, "_PAUSES_SECONDS", (0, 0))
    with HTTPServer(("127.0.0.1", 0), Handler) as own:
        own.url, own.asked = f"http://127.0.0.1:{own.server_port}/api/", []
        own.first, own.answer = [], (200, b'{"id": 7}')
        threading.Thread(target=own.serve_forever, args=(0.01,)).start()
        yield own
        own.shutdown()


def test_a_service_registers_its_own_topics_and_a_box_none(server):
    login = {"schema_registry_username": "Aladdin", "schema_registry_password": "open sesame"}
    settings = Settings(schema_registry_url=server.url, **login)
    assert register_schemas(settings, "edge") == {}
    register_schemas(settings, "vess")
    # The login is the example of RFC 7617.
    assert {(path, login) for path, login, _ in server.asked} == {
        (f"/api/subjects/skerry.{name}.v1-value/versions", "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==")
        for name in ("flexibility", "dead-letters")
    }


def test_an_earlier_releases_schema_is_registered_before_the_present_one(server, monkeypatch):
    present = avro.codec(Prices).schema
    earlier = present | {"fields": present["fields"][:-1]}
    monkeypatch.setattr(avro, "_retired", lambda: {avro.header_of(earlier): earlier})
    ids = register_schemas(Settings(schema_registry_url=server.url), "market-gateway")
    assert [schema for path, _, schema in server.asked if "y.prices" in path] == [earlier, present]
    assert ids["skerry.prices.v1", avro.header_of(earlier)] == 7


@pytest.mark.parametrize(
    ("answer", "kind", "text"),
    [
        ((409, b'{"message": "incompatible"}'), BadInputError, "v1-value: 409 incompatible"),
        ((401, b""), UnauthenticatedError, "check SKERRY_SCHEMA_REGISTRY_USERNAME"),
        ((503, b"<html>"), UnavailableError, "503 Service Unavailable"),
        ((302, b""), BadInputError, "302"),
        ((200, b"<html>"), BadInputError, "gave no id"),
        ((200, b'{"id": 4294967296}'), BadInputError, "gave no id"),
    ],
)
def test_a_refusal_names_the_subject_and_the_cause(server, answer, kind, text):
    server.answer = answer
    with pytest.raises(kind, match=text):
        register_schemas(Settings(schema_registry_url=server.url), "vess")


def test_a_service_that_loses_the_race_for_a_subject_asks_again(server):
    server.first = [409, 500]
    assert set(register_schemas(Settings(schema_registry_url=server.url), "vess").values()) == {7}


def test_unsafe_settings_and_a_silent_registry_are_errors(server, free_port):
    def refusal(url, **others):
        with pytest.raises((BadInputError, UnavailableError)) as caught:
            register_schemas(Settings(schema_registry_url=url, **others), "vess")
        return str(caught.value)

    assert "must be https" in refusal(server.url.replace("http", "ftp"))
    assert "secret" not in refusal(server.url.replace("//", "//me:secret@"))
    assert "or neither" in refusal(server.url, schema_registry_username="me")
    assert "does not answer" in refusal(f"http://127.0.0.1:{free_port}")
    assert not server.asked


def test_tail_reads_a_topic_that_has_both_framings(server, kafka_bootstrap, shell):
    own = {"kafka_bootstrap": kafka_bootstrap, "namespace": "framed"}
    settings = Settings(schema_registry_url=server.url, topic_partitions=1, **own)
    kafka.create_topics(kafka.open_admin(settings, 60), settings)
    for ids in ({}, register_schemas(settings, "market-gateway")):
        kafka.Sender(settings, ids).publish(sample(Prices))
    environment = {f"SKERRY_{name.upper()}": value for name, value in own.items()}
    options = "--from-start", "--no-follow", "--json"
    done = shell.run("topics", "tail", "prices", *options, **environment)
    plain, with_id = map(json.loads, done.stdout.splitlines())
    assert plain["event"] == with_id["event"]
    assert ["avro-fingerprint" in one["headers"] for one in (plain, with_id)] == [False, True]


@pytest.fixture
def apicurio(tmp_path, free_port):
    copy = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy"
    run_program(tmp_path, "mvn", "-q", "-B", copy, f"-Dartifact={APICURIO}", "-DoutputDirectory=.")
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        archive.extractall(tmp_path / "apicurio", filter="data")
    options = "-Xmx400m", "-Dquarkus.http.host=127.0.0.1", f"-Dquarkus.http.port={free_port}"
    jar = next(tmp_path.glob("apicurio/**/*-runner.jar"))
    processes = Processes(tmp_path / "logs")
    try:
        processes.start("registry", ["java", *options, "-jar", str(jar)], 0)
        processes.wait_for("registry", lambda: is_listening(free_port))
        yield f"http://127.0.0.1:{free_port}/apis/ccompat/v7"
    finally:
        processes.stop()


@pytest.mark.slow
def test_the_demo_runs_on_a_registry_and_confluents_client_reads_it(
    apicurio, kafka_bootstrap, shell
):
    settings = {"SKERRY_KAFKA_BOOTSTRAP": kafka_bootstrap, "SKERRY_SCHEMA_REGISTRY_URL": apicurio}
    done = shell.run("demo", "--json", **settings)
    assert done.returncode == 0, done.stderr
    day = json.loads(done.stdout)
    assert (day["dead_letters"], day["dso_delivered_kwh"]) == (0, pytest.approx(12))

    run_program(shell.folder, sys.executable, "-m", "venv", "client")
    python, pins = str(shell.folder / "client/bin/python"), ROOT / "constraints.txt"
    run_program(shell.folder, python, "-m", "pip", "install", "-c", pins, "confluent-kafka[avro]")
    words = python, "-c", READ_WITH_CONFLUENT, kafka_bootstrap, apicurio
    read = json.loads(run_program(shell.folder, *words))
    assert {name.partition(".")[2] for name in read["names"]} == {
        topic.name for topic in TOPICS.values() if topic.owner != "edge" and "box" not in topic.key
    }
    assert {"readings.v1", "schedules.v1", "trades.v1", "clock.v1"} <= read["last"].keys()
    assert {bill["member"] for bill in read["last"]["statements.v1"]["bills"]} == {
        bill["member"] for bill in day["bills"]
    }
