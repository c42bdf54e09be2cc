"""Dead letters on Apache Kafka and PostgreSQL, through the command."""

import json
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace

import pytest

from skerry_cli.stack.plant import running_plant
from skerry_domain.errors import DeniedError, NotFoundError, SkerryError
from skerry_domain.slots import DAY, HOUR, floor_time
from skerry_runtime.bus import kafka
from skerry_runtime.events import DeadLetter, IntradayOrder, IntradayOrders
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.runtime.v1 import dead_letters_pb2 as pb
from skerry_twin.script import put_portfolio
from support.commands import eventually
from support.exchange import call, trader

pytestmark = pytest.mark.slow

GATEWAY = "market-gateway"


@pytest.fixture(scope="module")
def plant(kafka_bootstrap, postgres_url, tmp_path_factory):
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        database_url=postgres_url,
        topic_partitions=1,
        data_dir=tmp_path_factory.mktemp("plant"),
    )
    services = ("aai", "ingest", GATEWAY)
    with running_plant(trader(), settings, None, print, None, services) as plant:
        put_portfolio(plant.client("operator"), trader().model_copy(update={"trading": None}))
        yield plant


@pytest.fixture
def office(plant, shell):
    def run(*arguments):
        done = shell.run("dead-letters", *arguments, "--data-dir", plant.folder, "--json")
        return done.returncode, json.loads(done.stdout)

    def listed(client="operator", community="test", service=GATEWAY):
        request = pb.ListDeadLettersRequest(community=community, service=service)
        return list(plant.client(client).call(request, pb.ListDeadLettersResponse).letters)

    return SimpleNamespace(run=run, listed=listed, sender=kafka.Sender(plant.settings))


def orders(plant):
    with suppress(SkerryError):
        return call(plant.client("operator"), "ListOrders")


def test_a_record_is_handled_once_when_it_is_replayed_after_its_cause_is_mended(plant, office):
    now = datetime.now(UTC)
    start = floor_time(now, HOUR) + 3 * HOUR
    order = IntradayOrder("late", start, start + HOUR, Decimal(100), 1, "active", None)
    office.sender.publish(IntradayOrders("test", now, [order], []))
    [letter] = eventually(office.listed)
    name = f"{GATEWAY}:{letter.id}"
    code, answer = office.run("replay", name, "--service", GATEWAY)
    assert (code, answer["replayed"]) == (1, []) and "failed again" in answer["left"][0]["cause"]

    put_portfolio(plant.client("operator"), trader())
    assert not eventually(lambda: orders(plant)).orders
    code, answer = office.run("replay", "--all", "--service", GATEWAY)
    assert (code, answer["replayed"]) == (0, [name])
    assert [one.client_id for one in orders(plant).orders] == ["late"]
    with pytest.raises(NotFoundError):
        again = pb.ReplayDeadLetterRequest(community="test", service=GATEWAY, id=letter.id)
        plant.client("operator").call(again, pb.ReplayDeadLetterResponse)


def test_a_key_of_no_community_is_the_admins_business_alone(plant, office):
    topic = f"{plant.settings.namespace}.bids.v1"
    office.sender.send([kafka.Record(topic, key, b"\0", {}) for key in ("test", "who\0" * 900)])
    [stray] = eventually(lambda: office.listed("admin", ""))
    [own] = office.listed("viewer")
    assert (stray.key[:4], own.key) == ("who\ufffd", "test")
    for client, community in [("admin", "test"), ("operator", ""), ("dso", "test")]:
        with pytest.raises(DeniedError):
            office.listed(client, community)
    for client, error, letter in [("viewer", DeniedError, own), ("operator", NotFoundError, stray)]:
        request = pb.DiscardDeadLetterRequest(community="test", service=GATEWAY, id=letter.id)
        with pytest.raises(error):
            plant.client(client).call(request, pb.DiscardDeadLetterResponse)
    assert office.run("discard", "--all", "--platform", "--service", GATEWAY)[0] == 0
    assert (office.listed("admin", ""), office.listed()) == ([], [own])


def test_a_box_can_report_a_letter_but_not_have_one_replayed(plant, office):
    long_ago, setpoints = datetime.now(UTC) - 900 * DAY, f"{plant.settings.namespace}.setpoints.v1"
    for service in (GATEWAY, "edge", "edge"):
        office.sender.publish(DeadLetter("test/box", long_ago, service, setpoints, 0, 7, "no", b""))
    eventually(lambda: office.listed(service="ingest"))
    code, answer = office.run("replay", "--all", "--topic", "setpoints.v1")
    [left] = answer["left"]
    assert left["id"] == f"edge:{setpoints}:0:7" and "not replayed" in left["cause"]
    assert code == 1 and "vess" in answer["unreached"]
