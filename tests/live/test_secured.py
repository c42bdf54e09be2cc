"""`skerry up --secure`: TLS, and Apache Kafka with SASL and its authorizer on."""

import json
import shlex
import signal
import ssl
import time
import urllib.parse
import urllib.request
import uuid
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from confluent_kafka import KafkaError

from skerry_cli.connection import connect
from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.stack.addresses import free_addresses
from skerry_domain.errors import DeniedError, SkerryError, UnauthenticatedError, UnavailableError
from skerry_domain.slots import DAY, floor_time
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.calls.wire import meter_series, timestamp
from skerry_runtime.events import TOPICS, Setpoints, SharedReadings, SiteState, Telemetry
from skerry_runtime.security.registered_keys import RegisteredKeys
from skerry_runtime.security.signed_records import signed
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore
from skerry_runtime.stubs.ingest.v1 import ingest_pb2
from skerry_runtime.stubs.vess.v1 import vess_pb2
from support.commands import Shell, eventually
from support.ports import free_port

pytestmark = pytest.mark.slow

COMMUNITY = "my-community"
# An auditor of the test's own, who may read what no subscriber may.
AUDITOR = """
@id("the-auditor-reads")
permit (principal, action == Action::"kafka/Read", resource)
when { principal == Client::"subscriber:my-community/auditor" };
"""


class Plant:
    def __init__(self, shell, announced):
        self.shell, self.announced = shell, announced
        self.operator = connect(shell.folder / ".skerry", "operator", "").client

    def run(self, *arguments):
        return json.loads(self.shell.run(*arguments, "--json").stdout)

    def subscriber(self, name, *topics):
        grants = [word for topic in topics for word in ("--topic", topic)]
        added = self.run("client", "add", "subscriber", name, *grants)
        return Settings(
            kafka_bootstrap=self.announced["kafka"],
            kafka_ca_file=self.announced["ca_file"],
            kafka_username=added["kafka_username"],
            kafka_password=added["kafka_password"],
        )

    def sites(self):
        request = vess_pb2.GetFleetRequest(community=COMMUNITY)
        try:
            return {
                one.site: one
                for one in self.operator.call(request, vess_pb2.GetFleetResponse).sites
            }
        except SkerryError:
            return {}

    def reasons(self):
        return {site.reason for site in self.sites().values()}

    def consent(self, level):
        path = self.shell.folder / "changed.yaml"
        text = (self.shell.folder / "portfolio.yaml").read_text()
        path.write_text(text.replace("- id: member-2\n", f"- id: member-2\n    consent: {level}\n"))
        self.run("register", path)

    def process(self, last_word):
        [found] = [one for one in self.shell.strays() if one.cmdline()[-1].endswith(last_word)]
        return found

    def log(self, name):
        return (self.shell.folder / ".skerry" / "logs" / f"{name}.log").read_text()


@pytest.fixture(scope="module")
def plant(needs_kafka, tmp_path_factory):
    shell = Shell(tmp_path_factory.mktemp("secured"))
    shell.run("init")
    shell.run("policy", "init")
    path = shell.folder / "portfolio.yaml"
    path.write_text(
        path.read_text().replace("- id: workshop\n", "- id: workshop\n    box: box-2\n")
    )
    port = free_addresses(read_portfolio(path), None).console
    settings = {"SKERRY_CYCLE_SECONDS": "5", "SKERRY_AAI_POLICIES_FILE": "policies.cedar"}
    with shell.start("up", "--secure", "--port", port, "--json", **settings) as process:
        running = Plant(shell, json.loads(process.stdout.readline()))
        eventually(lambda: "schedule" in running.reasons(), 180)
        yield running
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=120)
    assert (process.returncode, shell.strays()) == (0, [])


@contextmanager
def reading(settings, topic, group=None):
    own = f"{settings.kafka_username}@{uuid.uuid4().hex}"
    with closing(kafka.open_consumer(settings, group or own)) as consumer:
        consumer.subscribe([f"skerry.{topic}"])
        yield consumer


def first(settings, topic, group=None):
    """The first record, or the broker's refusal."""
    with reading(settings, topic, group) as consumer:
        message = consumer.poll(30)
        return message.error().code() if message.error() else message.value()


def may_read(settings, topic):
    return isinstance(first(settings, topic), bytes)


def test_no_process_is_refused_anything_that_it_needs(plant):
    assert plant.run("audit", "--refused")["decisions"] == []
    for log in (plant.shell.folder / ".skerry" / "logs").iterdir():
        lines = log.read_text().splitlines()
        assert [line for line in lines if '"ERROR"' in line or "is Denied" in line] == []


def test_faust_reads_telemetry_through_sasl(plant):
    port = int(plant.announced["grpc"]["bsp"].rpartition(":")[2]) + 20
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    handled = b'name="skerry.telemetry.v1",outcome="ok"'
    eventually(lambda: handled in direct.open(f"http://127.0.0.1:{port}/metrics").read())


def test_nothing_answers_in_plaintext_or_to_a_wrong_password(plant):
    with pytest.raises(UnavailableError):
        kafka.open_admin(Settings(kafka_bootstrap=plant.announced["kafka"]), 2)
    guess = Settings(
        kafka_bootstrap=plant.announced["kafka"],
        kafka_ca_file=plant.announced["ca_file"],
        client_id="vess",
        kafka_password="guess",
    )
    with pytest.raises(UnauthenticatedError, match="cannot sign in to Kafka"):
        kafka.open_admin(guess)
    with closing(Channels(Settings(peers=plant.announced["grpc"]))) as plain:
        request = vess_pb2.GetFleetRequest(community=COMMUNITY)
        with pytest.raises(UnavailableError):
            plain.call(request, vess_pb2.GetFleetResponse, plant.operator.token())


def test_the_console_speaks_tls(plant):
    tls = urllib.request.HTTPSHandler(
        context=ssl.create_default_context(cafile=plant.announced["ca_file"])
    )
    cookies = urllib.request.HTTPCookieProcessor()
    browser = urllib.request.build_opener(tls, cookies, urllib.request.ProxyHandler({}))
    form = urllib.parse.urlencode({"community": COMMUNITY, "token": plant.run("token")["token"]})
    assert (
        b"house-1"
        in browser.open(plant.announced["console"] + "?page=devices", form.encode()).read()
    )
    assert [cookie.secure for cookie in cookies.cookiejar] == [True]


def test_a_subscriber_reads_what_it_was_granted_and_members_consent_to(plant):
    university = plant.subscriber("university", "shared-readings.v1", "readings.v1")
    eventually(lambda: may_read(university, "shared-readings.v1"))
    with reading(university, "shared-readings.v1") as consumer:
        records = [consumer.poll(30), *consumer.consume(1000, 2)]
    events = [codec(SharedReadings).decode(record.value()) for record in records]
    assert {site for event in events for site, _ in event.batch.meters} == {"house-1"}
    for topic in ("readings.v1", "portfolios.v1"):
        assert first(university, topic) == KafkaError.TOPIC_AUTHORIZATION_FAILED
    assert (
        first(university, "shared-readings.v1", "skerry.vess")
        == KafkaError.GROUP_AUTHORIZATION_FAILED
    )
    plant.consent("share")
    eventually(lambda: may_read(university, "readings.v1"))
    plant.consent("keep")
    eventually(lambda: not may_read(university, "readings.v1"))
    plant.run("client", "revoke", "subscriber:my-community/university")
    with pytest.raises(UnauthenticatedError):
        kafka.open_admin(university)


def test_a_member_reads_only_their_own_meters(plant):
    added = plant.run("client", "add", "member", "member-2")
    identity = {
        "SKERRY_CLIENT_ID": added["client"]["id"],
        "SKERRY_CLIENT_SECRET": added["client_secret"],
    }
    token = plant.shell.run("token", **identity).stdout.strip()
    end = floor_time(datetime.now(UTC))

    def sites_read(site):
        span = {"start": timestamp(end - DAY), "end": timestamp(end)}
        request = ingest_pb2.ListReadingsRequest(community=COMMUNITY, site=site, **span)
        answer = plant.operator._channels.call(request, ingest_pb2.ListReadingsResponse, token)
        return {series.site for series in answer.series}

    assert sites_read("house-2") == {"house-2"}
    for site in ("house-1", ""):
        with pytest.raises(DeniedError):
            sites_read(site)
    trail = plant.run("audit", "--refused", "--client", added["client"]["id"])["decisions"]
    assert [one["resource"].get("site") for one in trail] == [None, "house-1"]
    asked = plant.run("policy", "check", added["client"]["id"], "ListReadings", "--site", "house-1")
    assert (asked["allowed"], asked["principal"]["sites"]) == (False, ["house-2", "workshop"])


def enrol(plant):
    """The settings that box-2 gets."""
    code, path = plant.run("box", "invite", "box-2")["code"], plant.shell.folder / "box.env"
    plant.run(
        "edge",
        "enrol",
        code,
        "--aai",
        plant.announced["grpc"]["aai"],
        "--ca",
        plant.announced["ca_file"],
    )
    assert path.stat().st_mode & 0o077 == 0
    return dict(line.split("=", 1) for line in shlex.split(path.read_text()))


def enrolled_box(plant):
    with pytest.MonkeyPatch.context() as environment:
        for name, value in enrol(plant).items():
            environment.setenv(name, value)
        settings = Settings.load()
    client = Client(
        Channels(settings), settings.client_id, settings.client_secret.get_secret_value()
    )
    return SimpleNamespace(settings=settings, client=client, sender=kafka.Sender(settings))


def is_sent(sender, record):
    try:
        sender.send([record])
    except UnavailableError as error:
        assert "uthorization failed" in str(error)
        return False
    return True


def test_a_producer_that_the_broker_has_refused_for_good_is_replaced(plant, caplog):
    sender = kafka.Sender(plant.subscriber("reader", "prices.v1"))

    def is_replaced():
        with pytest.raises(UnavailableError):
            sender.send([kafka.Record("skerry.prices.v1", "", b"", {})])
        return "is replaced" in caplog.text

    assert eventually(is_replaced)


def test_an_enrolled_box_speaks_only_for_itself(plant):
    box, now = enrolled_box(plant), datetime.now(UTC)
    keys = RegisteredKeys(MemoryStore(), box.client)

    def submit(site):
        series = meter_series(site, "grid", floor_time(now - 400 * DAY), [1], [0], "measured")
        request = ingest_pb2.SubmitReadingsRequest(community=COMMUNITY, series=[series])
        return box.client.call(request, ingest_pb2.SubmitReadingsResponse).stored

    def report(as_box, *sites):
        states = [SiteState(site, 777.0, "claimed", [], None) for site in sites]
        event = Telemetry(COMMUNITY, as_box, datetime.now(UTC), states)
        return signed(kafka.to_record(event, "skerry"), "box:my-community/box-2", keys)

    assert submit("workshop") == 1
    with pytest.raises(DeniedError):
        submit("house-1")
    eventually(lambda: is_sent(kafka.Sender(box.settings), report("box-2")))
    command = kafka.to_record(Setpoints(COMMUNITY, "box-1", now, []), "skerry")
    assert not is_sent(kafka.Sender(box.settings), command)
    own_group, other_group = (f"skerry.edge.my-community/box-{number}" for number in (2, 1))
    assert first(box.settings, "setpoints.v1", other_group) == KafkaError.GROUP_AUTHORIZATION_FAILED
    assert own_group in [one["name"] for one in plant.run("policy", "acls")["acls"]]

    def claimed():
        box.sender.send([report("box-1", "house-2"), report("box-2", "house-1", "workshop")])
        time.sleep(0.5)
        return {name for name, site in plant.sites().items() if site.reason == "claimed"}

    assert eventually(claimed) == {"workshop"}
    assert "of 'box:my-community/box-1' is unknown or revoked" in plant.log("vess")

    plant.run("client", "revoke", box.settings.client_id)
    with pytest.raises(UnauthenticatedError, match="revoked"):
        submit("workshop")
    # Its connection is still open, so only the ACLs can stop it.
    eventually(lambda: not is_sent(box.sender, kafka.Record("skerry.telemetry.v1", "", b"", {})))


def test_a_box_takes_over_with_nothing_but_its_code(plant):
    def reason():
        return getattr(plant.sites().get("workshop"), "reason", None)

    ports = {"SKERRY_GRPC_PORT": str(free_port()), "SKERRY_METRICS_PORT": str(free_port())}
    settings = enrol(plant) | ports | {"SKERRY_DATA_DIR": "new-box"}
    old = plant.process("edge-2.json")
    old.suspend()
    try:
        eventually(lambda: not reason())
        with plant.shell.start("edge", ".skerry/config/edge-2.json", **settings):
            plant.run("light", "set", "transformer", "red_down", "--kw", 2, "--id", "first")
            eventually(lambda: reason() == "dso", 120)
            plant.run("light", "cancel", "transformer", "first")
    finally:
        old.resume()


def test_control_carries_on_without_aai(plant):
    auditor = plant.subscriber("auditor", "prices.v1")
    assert not may_read(auditor, "telemetry.v1")
    path = plant.shell.folder / "policies.cedar"
    usual = path.read_text().replace(
        'principal.role == "subscriber" && resource.is_personal', "false"
    )
    path.write_text(usual + AUDITOR)
    eventually(lambda: may_read(auditor, "telemetry.v1"))
    plant.run("light", "set", "feeder-a", "red_up", "--kw", 2)
    eventually(lambda: plant.sites().get("house-1") and plant.sites()["house-1"].reason == "dso")

    # aai cannot start again on this file.
    path.write_text("broken")
    for name in ("aai", "vess", "edge-1.json"):
        plant.process(name).kill()
    stopped_at = time.time()
    assert "aai at" in plant.run("token")["error"]
    assert plant.sites() == {}

    def next_record(kind, is_wanted):
        with reading(auditor, TOPICS[kind].name) as consumer:
            return eventually(lambda: list(filter(is_wanted, consumer.consume(1000, 0.2))), 180)[0]

    def is_new(record):
        return record.key().endswith(b"box-1") and record.timestamp()[1] > stopped_at * 1000

    issued = next_record(Setpoints, is_new)
    assert dict(issued.headers())["sealed-for"] == b"box:my-community/box-1"
    assert b"house-1" not in issued.value()

    def obeys(record):
        if record.timestamp()[1] < issued.timestamp()[1]:
            return False
        report = codec(Telemetry).decode(record.value())
        return report.box == "box-1" and report.sites[0].reason == "dso"

    next_record(Telemetry, obeys)
    assert "dead letter" not in plant.log("edge-1")
    path.write_text(usual)
    eventually(lambda: "dso" in plant.reasons(), 120)
