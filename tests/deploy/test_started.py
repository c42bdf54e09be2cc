"""The overlays' workloads, started from the built wheels on a Kafka with TLS, SASL and ACLs."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import grpc
import pytest
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc

from skerry_cli.stack import broker
from skerry_cli.stack.processes import Processes
from skerry_cli.stack.security import Security
from skerry_domain.errors import NotFoundError, UnavailableError
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetPortfolioRequest, GetPortfolioResponse
from support import operators
from support.commands import eventually
from support.deployment import ROOT, alerts, dashboard_queries, metrics_in, of_kind
from support.pods import Image, Pods
from support.ports import free_port

pytestmark = pytest.mark.deploy

KERNELS = "skerry_scheduler/solver/kernel/__pycache__"
# Enough for some to fall in each half of the partitions.
COMMUNITIES = [f"c{number}" for number in range(24)]


def install(project, folder):
    """A project's wheel in an environment of its own, which borrows this one's libraries."""

    def python(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    python("build", "--wheel", "--no-isolation", "--outdir", folder / "dist", project)
    python("venv", "--without-pip", folder)
    [wheel] = folder.glob("dist/*.whl")
    subprocess.run(
        [folder / "bin/python", "-m", "installer", "--no-compile-bytecode", wheel],
        env={"PYTHONPATH": sysconfig.get_path("purelib")},
        check=True,
    )
    # Python does not follow the links to the checkout that it finds by way of this one.
    [packages] = folder.glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return packages


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    platform, edge = tmp_path_factory.mktemp("platform"), tmp_path_factory.mktemp("edge")
    packages = install(ROOT, platform)
    install(ROOT / "edge", edge)
    # The Dockerfile compiles them too.
    if (compiled := ROOT / "services/scheduler" / KERNELS).is_dir():
        shutil.copytree(compiled, packages / KERNELS, ignore=shutil.ignore_patterns("*.pyc"))
    return {
        "skerry": Image(platform / "bin", "platform.Dockerfile"),
        "reloading": Image(platform / "bin", "platform.Dockerfile", stage=0),
        "skerry-edge": Image(edge / "bin", "edge.Dockerfile"),
    }


@pytest.fixture(scope="module")
def kafka(needs_kafka, tmp_path_factory):
    folder, ports = tmp_path_factory.mktemp("secure"), (free_port(), free_port())
    security, processes = Security(folder, "skerry"), Processes(folder / "logs")
    try:
        more = security.broker_properties(*ports)
        address = broker.start_kafka(processes, folder / "kafka", *ports, more)
        yield Settings(kafka_bootstrap=address, **security.own_settings())
    finally:
        processes.stop()


@contextmanager
def applied(manifests, images, kafka, folder, communities):
    """With the servers, the Secrets and the schemas in place, and no service started yet."""
    pods, servers = Pods(manifests, images, folder), Processes(folder / "logs")
    with ExitStack() as cleanup:
        sockets = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        cleanup.callback(servers.stop)
        cleanup.callback(pods.processes.stop)
        options = [f"--community={community}" for community in communities]
        made = subprocess.check_output(
            [images["skerry"].bin / "skerry", "secrets", *options, "--json"]
        )
        pods.secrets = {
            one["metadata"]["name"]: one["stringData"] for one in json.loads(made)["items"]
        }
        url = operators.set_up_database(manifests, servers, folder / "postgres", sockets)
        pods.servers = {
            pods.secrets["skerry-database"]["url"]: url,
            "skerry-kafka-bootstrap.skerry.svc:9093": kafka.kafka_bootstrap,
        }
        pods.secrets |= operators.issue_certificates(manifests, kafka.kafka_ca_file, pods.addresses)
        assert "ingest: 0001" in pods.complete("skerry-migrate")
        pods.secrets |= operators.set_up_kafka(manifests, kafka)
        yield pods


def operator_at(pods, kafka):
    peers = {service: f"{pods.addresses[f'skerry-{service}']}:7401" for service in SERVICES}
    channels = Channels(Settings(peers=peers, tls_ca_file=kafka.kafka_ca_file))
    return Client(channels, "operator", pods.secrets["skerry-client-secrets"]["operator"])


class TestProduction:
    @pytest.fixture(scope="class")
    @classmethod
    def pods(cls, tools, images, kafka, tmp_path_factory):
        folder = tmp_path_factory.mktemp("production")
        with applied(tools.render("production"), images, kafka, folder, COMMUNITIES) as pods:
            # So the first pod of aai, which all the others call, is the standby.
            pods.start("skerry-aai", replica=1)
            pods.wait_until_ready()
            for service in SERVICES:
                pods.start(f"skerry-{service}")
            pods.start("skerry-ingest", replica=1)
            pods.wait_until_ready()
            yield pods

    def test_every_service_passes_its_probes_and_writes_only_where_it_may(self, pods):
        for name, pod in pods.started.items():
            assert pod.passes("startupProbe"), name
            assert pod.passes("livenessProbe"), name
            assert not any((pod.folder / "root").iterdir()), name
            assert '"ERROR"' not in pods.log(name), pods.log(name)
            assert "migration applied" not in pods.log(name)

    def test_the_services_run_from_the_wheel(self, pods, images):
        pod = pods.started["skerry-vess-0"]
        where = "import skerry_vess; print(skerry_vess.__file__)"
        done = pods.run(pod, pod.spec["containers"][0], ["python", "-c", where])
        assert done.stdout.startswith(str(images["skerry"].bin.parent))

    def test_aai_finds_strimzis_acls_as_it_wants_them(self, pods):
        assert "ACLs were changed" not in pods.log("skerry-aai-1")

    def test_the_alerts_and_the_dashboard_use_only_metrics_that_are_served(self, pods):
        served = {"up"}
        for pod in pods.started.values():
            for name, kind in re.findall(r"^# TYPE (\w+) (\w+)", pod.metrics(), re.MULTILINE):
                ends = ("_bucket", "_sum", "_count") if kind == "histogram" else ("",)
                served |= {name + end for end in ends}
        for query in [alert["expr"] for alert in alerts()] + dashboard_queries():
            assert set() < metrics_in(query) <= served, query

    def test_calls_pass_through_a_standby_and_a_replica_and_outlast_aai(self, pods, kafka):
        operator = operator_at(pods, kafka)

        def has_answered(community):
            try:
                operator.call(GetPortfolioRequest(community=community), GetPortfolioResponse)
            except (NotFoundError, UnavailableError) as error:
                return isinstance(error, NotFoundError)

        other = pods.started["skerry-ingest-1"]
        eventually(lambda: "skerry_partitions_held 3.0" in other.metrics())
        assert "standing by" in pods.log("skerry-aai-0")
        eventually(lambda: all(map(has_answered, COMMUNITIES)))
        assert 'outcome="NotFoundError"' in other.metrics()

        pods.processes.children.pop("skerry-aai-1").process.kill()
        del pods.started["skerry-aai-1"]
        eventually(lambda: '"serving"' in pods.log("skerry-aai-0"))
        eventually(lambda: has_answered(COMMUNITIES[0]))


class Collector(trace_service_pb2_grpc.TraceServiceServicer):
    """An OTLP receiver. It keeps each span with its service's name."""

    def __init__(self):
        self.spans = {}

    def Export(self, request, context):  # noqa: N802
        for group in request.resource_spans:
            named = {one.key: one.value.string_value for one in group.resource.attributes}
            for span in (span for scope in group.scope_spans for span in scope.spans):
                self.spans[span.span_id] = named["service.name"], span
        return trace_service_pb2.ExportTraceServiceResponse()

    def lineages(self, name):
        """Of each span with this name: it and its ancestors, the oldest first."""
        for _, span in list(self.spans.values()):
            lineage, place = [], span.span_id if span.name == name else None
            while place in self.spans:
                lineage.insert(0, self.spans[place])
                place = lineage[0][1].parent_span_id
            if lineage:
                yield lineage


def skerry(pods, settings, *arguments):
    """Runs the command in a pod, as another client."""
    pod, login = pods.started["skerry-console-0"], [f"SKERRY_{k}={v}" for k, v in settings.items()]
    command = ["env", *login, "skerry", *arguments, "--community=demo", "--json"]
    done = pods.run(pod, pod.spec["containers"][0], command)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def add_client(pods, *arguments):
    secret = pods.secrets["skerry-client-secrets"]["operator"]
    operator = {"CLIENT_ID": "operator", "CLIENT_SECRET": secret}
    return skerry(pods, operator, "client", "add", *arguments)


class TestDev:
    @pytest.fixture(scope="class")
    @classmethod
    def collector(cls):
        collector, server = Collector(), grpc.server(ThreadPoolExecutor(2))
        trace_service_pb2_grpc.add_TraceServiceServicer_to_server(collector, server)
        collector.url = f"http://127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        server.start()
        yield collector
        server.stop(0)

    @pytest.fixture(scope="class")
    @classmethod
    def pods(cls, tools, images, kafka, collector, tmp_path_factory):
        folder, as_tilt = tmp_path_factory.mktemp("dev"), images | {"skerry": images["reloading"]}
        with applied(tools.render("dev"), as_tilt, kafka, folder, ["demo"]) as pods:
            pods.added_environment = {
                "OTEL_EXPORTER_OTLP_ENDPOINT": collector.url,
                "OTEL_BSP_SCHEDULE_DELAY": "500",
            }
            for service in SERVICES:
                pods.start(f"skerry-{service}")
            pods.wait_until_ready()
            pods.complete("skerry-demo")
            pods.start("skerry-box")
            pods.wait_until_ready()
            yield pods

    def test_one_trace_follows_a_red_light_to_the_modbus_write(self, pods, collector):
        added = add_client(pods, "dso", "grid", "--section=feeder")
        dso = {"CLIENT_ID": added["client"]["id"], "CLIENT_SECRET": added["client_secret"]}
        # A light moves the batteries once there is a plan, and once vess has heard from them.
        for service, topic in [("bsp", "schedules"), ("vess", "schedules"), ("vess", "telemetry")]:
            handled = f'name="skerry.{topic}.v1",outcome="ok"'
            reader = pods.started[f"skerry-{service}-0"]
            eventually(lambda: handled in reader.metrics(), 240)  # noqa: B023

        def from_a_light():
            lineages = collector.lineages("modbus write")
            return next((one for one in lineages if "SetLight" in one[0][1].name), None)

        # Batteries that already do their utmost in one direction can still turn to the other.
        for revision, colour in enumerate(["red_down", "red_up"] * 2, 1):
            options = "--id=evening", f"--revision={revision}"
            skerry(pods, dso, "light", "set", "feeder", colour, *options)
            with suppress(AssertionError):
                eventually(from_a_light, 10)
                break
        lineage = eventually(from_a_light)
        steps = [(service, span.name) for service, span in lineage]
        assert steps[:2] == [
            ("skerry-bsp", "skerry.bsp.v1.BspService/SetLight"),
            ("skerry-vess", "skerry.flexibility-requests.v1"),
        ]
        # A box that is in the middle of a cycle commands ahead of the event's own turn.
        assert steps[2:-1] in ([("skerry-edge", "skerry.setpoints.v1")], [])
        assert steps[-1] == ("skerry-edge", "modbus write")
        assert len({span.trace_id for _, span in lineage}) == 1

    def test_a_subscriber_reads_with_its_login_and_strimzi_would_leave_it_alone(
        self, pods, kafka, tools, shell
    ):
        changes = pods.log("skerry-aai-0").count("ACLs were changed")
        added = add_client(pods, "subscriber", "research", "--topic=prices.v1")
        login = {
            "KAFKA_USERNAME": added["kafka_username"],
            "KAFKA_PASSWORD": added["kafka_password"],
        }
        eventually(lambda: pods.log("skerry-aai-0").count("ACLs were changed") > changes)
        record = skerry(pods, login, "topics", "tail", "prices", "--from-start", "--limit=1")
        assert record["event"]["prices"][0]["currency"] == "EUR"

        example = ROOT / "examples/subscriber/consume.py", kafka.kafka_bootstrap
        settings = login | {"KAFKA_CA_FILE": str(kafka.kafka_ca_file)}
        shell.environment |= {f"SKERRY_{name}": value for name, value in settings.items()}
        arguments = *example, "skerry.prices.v1", ROOT / "schemas"
        with shell.start(*arguments, program=sys.executable) as consumer:
            assert json.loads(consumer.stdout.readline())["community"] == "demo"

        template = of_kind(tools.render("dev"), "Kafka")["skerry"]["spec"]["entityOperator"][
            "template"
        ]
        [ignored] = template["userOperatorContainer"]["env"]
        assert re.fullmatch(ignored["value"], added["kafka_username"])
        assert not re.fullmatch(ignored["value"], "skerry.vess")

    def test_live_reload_starts_the_process_again_in_its_container(self, pods):
        pod = pods.started["skerry-console-0"]
        assert pods.run(pod, pod.spec["containers"][0], ["reload.sh"]).returncode == 0
        eventually(lambda: pods.log(pod.name).count('"serving"') == 2)
        pods.processes.check()
        eventually(lambda: pod.passes("readinessProbe"))
