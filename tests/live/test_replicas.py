"""Two replicas of a service on Apache Kafka and PostgreSQL."""

import json
import sys
import time
import uuid
from collections import Counter
from contextlib import closing

import pytest
from confluent_kafka import TopicPartition

from skerry_cli.stack.plant import running_plant
from skerry_runtime.avro import codec
from skerry_runtime.bus import kafka
from skerry_runtime.bus.partitioner import partition_of
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.events import TOPICS, Bid
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetPortfolioRequest, GetPortfolioResponse
from skerry_twin.script import put_portfolio
from support import roll_call
from support.plants import battery, portfolio
from support.ports import free_port

PARTITIONS = 4
# One for each partition.
COMMUNITIES = [*{partition_of(f"isle-{n}", PARTITIONS): f"isle-{n}" for n in range(20)}.values()]


def start_replica(plant, service, name, command):
    plant.addresses.metrics[name] = free_port()
    plant.addresses.grpc[name] = free_port()
    ports = {
        "SKERRY_GRPC_PORT": str(plant.addresses.grpc[name]),
        "SKERRY_METRICS_PORT": str(plant.addresses.metrics[name]),
    }
    plant.processes.start(name, [sys.executable, *command], 1, plant.environment(service) | ports)


def wait_until_holding(plant, **held):
    def holds():
        try:
            return {name: plant.metric(name, "skerry_partitions_held") for name in held} == held
        except OSError:
            return False

    plant.processes.wait_for("the replicas", holds)


@pytest.fixture(scope="module")
def plant(kafka_bootstrap, postgres_url, tmp_path_factory):
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        database_url=postgres_url,
        topic_partitions=PARTITIONS,
        data_dir=tmp_path_factory.mktemp("replicas"),
    )
    with running_plant(portfolio([battery()]), settings, None, print, services=()) as plant:
        file = plant.folder / "config" / "clients.json"
        listed = json.loads(file.read_text())["clients"]
        wide = [one | {"communities": COMMUNITIES} for one in listed if one["role"] != "box"]
        file.write_text(json.dumps({"clients": wide}))
        plant.start("aai", ["serve", "aai"], 1, {"SKERRY_AAI_CLIENTS_FILE": str(file)})
        plant.start("ingest", ["serve", "ingest"], 1, {})
        start_replica(plant, "ingest", "other", ["-m", "skerry_cli", "serve", "ingest"])
        for name in ("first", "second"):
            start_replica(plant, "scheduler", name, [roll_call.__file__])
        wait_until_holding(plant, ingest=2, other=2, first=2, second=2)
        plant.processes.wait_for("aai", lambda: plant.is_serving("aai"))
        for community in COMMUNITIES:
            put_portfolio(plant.client("operator"), portfolio([battery()], community=community))
        yield plant


def kill(plant, name):
    child = plant.processes.children.pop(name)
    child.process.kill()
    child.process.wait()
    return child


def test_either_replica_answers_for_every_community_and_one_alone_does_too(plant):
    peers = plant.settings.peers | {"ingest": f"127.0.0.1:{plant.addresses.grpc['other']}"}
    with closing(Channels(plant.settings.model_copy(update={"peers": peers}))) as channels:
        client = Client(channels, "operator", plant.access.secrets["operator"])

        def known():
            asked = (GetPortfolioRequest(community=one) for one in COMMUNITIES)
            answers = [client.call(one, GetPortfolioResponse) for one in asked]
            return [json.loads(one.portfolio_json)["community"] for one in answers]

        assert known() == COMMUNITIES
        kill(plant, "ingest")
        wait_until_holding(plant, other=PARTITIONS)
        assert known() == COMMUNITIES


def test_a_timed_job_runs_in_one_replica_and_moves_when_that_dies(plant):
    topic = TOPICS[Bid].full_name(plant.settings.namespace)
    pids = {name: plant.processes.children[name].process.pid for name in ("first", "second")}
    with closing(kafka.open_consumer(plant.settings, uuid.uuid4().hex)) as consumer:
        consumer.assign([TopicPartition(topic, number) for number in range(PARTITIONS)])

        def roll(is_enough):
            calls, deadline = [], time.monotonic() + 60
            while not is_enough(calls):
                assert time.monotonic() < deadline
                if record := consumer.poll(0.2):
                    bid = codec(Bid).decode(record.value())
                    calls.append((bid.community, int(bid.energy_kwh[0])))
            return calls

        shared = roll(
            lambda calls: min(map(Counter(c for c, _ in calls).__getitem__, COMMUNITIES)) > 2
        )
        assert sorted(community for community, _ in set(shared)) == sorted(COMMUNITIES)
        assert Counter(pid for _, pid in set(shared)) == dict.fromkeys(pids.values(), 2)
        gone = kill(plant, "first")
        roll(lambda calls: {(one, pids["second"]) for one in COMMUNITIES} <= set(calls))
        back = gone.start_again().process.pid
        wait_until_holding(plant, first=2, second=2)
        roll(lambda calls: len({community for community, pid in calls if pid == back}) == 2)
