import json
import signal
import sys
import threading
import uuid
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from skerry_cli.topics.decoding import plain
from skerry_cli.topics.offsets import Offsets
from skerry_domain.errors import UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.events import TOPICS, DerivedLights, Price, Prices, Turnover
from skerry_runtime.settings import Settings
from support.commands import eventually
from support.plants import at
from support.sample_events import sample

ROOT = Path(__file__).parents[2]


def prices(community, count=1):
    return Prices(community, at(0), [Price(at(1), 210.5, -4.0, "EUR")] * count)


@pytest.fixture(scope="module")
def broker(kafka_bootstrap):
    """Its prices are two of north's, one of north-east's, and a record that is not Avro."""
    namespace = f"t{uuid.uuid4().hex[:8]}"
    settings = Settings(kafka_bootstrap=kafka_bootstrap, namespace=namespace, topic_partitions=2)
    kafka.create_topics(kafka.open_admin(settings, 60), settings)
    sender = kafka.Sender(settings)
    for event in (prices("north"), prices("north-east"), prices("north", 5)):
        sender.publish(event)
    sender.send([kafka.Record(f"{namespace}.prices.v1", "north", b"\x1b[2Jjunk", {})])
    return settings


@pytest.fixture
def skerry(broker, shell):
    shell.environment["SKERRY_KAFKA_BOOTSTRAP"] = broker.kafka_bootstrap
    shell.environment["SKERRY_NAMESPACE"] = broker.namespace
    return shell


def test_list_counts_what_the_broker_holds(skerry, broker):
    listed = json.loads(skerry.run("topics", "list", "--json").stdout)["topics"]
    assert len(listed) == len(TOPICS)
    [own] = [one for one in listed if one["topic"] == f"{broker.namespace}.prices.v1"]
    assert (own["events"], own["partitions"], own["retention_days"]) == (4, 2, 30)


def test_tail_decodes_a_communitys_events_in_order_and_shows_a_bad_record(skerry):
    options = "--from-start", "--no-follow", "--community", "north"
    done = skerry.run("topics", "tail", "prices", *options, "--json")
    first, second, bad = map(json.loads, done.stdout.splitlines())
    assert first["event"]["prices"] == [
        {
            "start": at(1).isoformat(),
            "buy_price_per_mwh": 210.5,
            "sell_price_per_mwh": -4.0,
            "currency": "EUR",
        }
    ]
    assert len(second["event"]["prices"]) == 5
    assert "single-object" in bad["error"]
    assert bad["value"] == "G1sySmp1bms="

    shown = skerry.run("topics", "tail", "prices.v1", *options).stdout
    assert '"and 2 more"' in shown
    assert "cannot be decoded" in shown


def test_tail_follows_new_events_only_until_it_is_interrupted(skerry, broker):
    sender = kafka.Sender(broker)
    sender.publish(sample(DerivedLights))
    with skerry.start("topics", "tail", "derived-lights", "--json") as tail:
        assert "Following" in tail.stderr.readline()
        sender.publish(sample(DerivedLights))
        record = json.loads(tail.stdout.readline())
        tail.send_signal(signal.SIGINT)
        assert tail.wait(30) == 0
    assert record["offset"] == 1
    assert record["event"]["max_draw_kw"] == [[1.5, None, "Infinity"], [-2, 0, 3]]


def test_the_example_consumer_needs_no_skerry_and_stops_at_what_it_cannot_read(broker, shell):
    # Importing any of Skerry's packages would fail.
    for package in ("skerry_runtime", "skerry_domain", "skerry_cli"):
        (shell.folder / f"{package}.py").write_text("raise SystemExit('Skerry was imported')")
    done = shell.run(
        ROOT / "examples/subscriber/consume.py",
        broker.kafka_bootstrap,
        f"{broker.namespace}.prices.v1",
        ROOT / "schemas",
        program=sys.executable,
        PYTHONPATH=str(shell.folder),
    )
    north = [
        one for one in map(json.loads, done.stdout.splitlines()) if one["community"] == "north"
    ]
    assert [len(one["prices"]) for one in north] == [1, 5]
    assert north[0]["prices"][0]["buy_price_per_mwh"] == 210.5
    assert done.returncode == 1
    assert "no schema has the fingerprint" in done.stderr


def test_a_mistyped_topic_is_refused_with_a_hint(shell):
    done = shell.run("topics", "tail", "price.v1")
    assert done.returncode == 2
    assert "did you mean prices.v1?" in done.stderr


def test_tail_guesses_no_broker(shell):
    done = shell.run("topics", "tail", "prices")
    assert done.returncode == 2
    assert "give --data-dir, or set SKERRY_KAFKA_BOOTSTRAP" in done.stderr


def test_money_keeps_its_digits_in_json():
    turnover = plain(Turnover("intraday", 1, Decimal(0), Decimal(0), Decimal("0.100000")))
    assert turnover["amount"] == "0.100000"
    assert plain([date(2025, 5, 14), float("-inf")]) == ["2025-05-14", "-Infinity"]


@pytest.mark.parametrize("kind", TOPICS, ids=lambda kind: kind.__name__)
def test_every_event_has_a_json_form(kind):
    assert json.loads(json.dumps(plain(sample(kind)), allow_nan=False))["community"] == "Gökçeada"


def test_a_groups_offsets_are_moved_once_its_last_member_has_gone(broker):
    place, member = (f"{broker.namespace}.prices.v1", 0), kafka.open_consumer(broker, "leaving")
    member.subscribe([place[0]])
    eventually(lambda: member.poll(0.1) or member.assignment())
    admin = kafka.open_admin(broker)
    with pytest.raises(UnavailableError, match="leaving still has a member"):
        Offsets(admin, 1).commit("leaving", {place: 1})
    threading.Timer(0.5, member.close).start()
    Offsets(admin, 30).commit("leaving", {place: 1})
    assert Offsets(admin, 30).committed({"leaving": [place]}) == {"leaving": {place: 1}}
