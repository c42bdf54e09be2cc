import time
import uuid
from contextlib import closing
from datetime import timedelta

import pytest
from confluent_kafka import Producer, TopicPartition
from confluent_kafka.admin import NewTopic
from prometheus_client import REGISTRY

from skerry_domain.errors import SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.bus.inbox import Inbox
from skerry_runtime.bus.topics import MAX_VALUE_BYTES
from skerry_runtime.events import TOPICS, DeadLetter, Setpoints, Telemetry
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.signed_records import signed
from skerry_runtime.security.signing import SimulatedKeys
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.telemetry import observed, trace_headers
from support.commands import eventually
from support.plants import at

CYCLE, LIGHT = ({"traceparent": f"00-{digit * 32}-{digit * 16}-01"} for digit in "12")


def test_urgent_records_are_shown_once_and_still_handled_first(kafka_bootstrap):
    settings = Settings(
        namespace=f"test_{uuid.uuid4().hex[:8]}",
        kafka_bootstrap=kafka_bootstrap,
        topic_partitions=1,
    )
    kafka.create_topics(kafka.open_admin(settings, 60), settings)
    usual, urgent = (TOPICS[kind].full_name(settings.namespace) for kind in (Telemetry, Setpoints))
    subscriptions = {
        usual: Subscription(Telemetry, print),
        urgent: Subscription(Setpoints, print, "c/mine", is_urgent=True),
    }
    started = time.time() - 1
    sender, inbox = kafka.Sender(settings), Inbox(keys := SimulatedKeys())
    with closing(kafka.open_consumer(settings, settings.namespace)) as consumer:
        inbox.open(consumer, [usual, urgent], subscriptions)
        inbox.follow_group()
        sender.send([kafka.to_record(Telemetry("c", "x", at(0), []), settings.namespace)] * 2)
        first = inbox.take(60)
        sender.publish(Setpoints("c", "another", at(0), []))
        sender.send([kafka.Record(urgent, "c/mine", b"no Avro", {})])
        sender.publish(Setpoints("c", "mine", at(2), []))
        record = kafka.to_record(Setpoints("c", "mine", at(1), []), settings.namespace)
        sender.send([signed(record._replace(headers=LIGHT), "vess", keys)])
        shown = []
        with observed("timer", "cycle", CYCLE):
            eventually(lambda: shown.extend(inbox.peek(Setpoints)) or shown)
            assert trace_headers() == LIGHT
        assert trace_headers() == {}
        assert 0 < REGISTRY.get_sample_value("skerry_event_age_seconds") < time.time() - started
        assert [(event.box, event.issued_at) for event in shown] == [("mine", at(1))]
        assert inbox.peek(Setpoints) == []

        taken = [first, *(inbox.take(10) for _ in range(5))]
        order = [(usual, 0), (urgent, 0), (urgent, 1), (urgent, 2), (urgent, 3), (usual, 1)]
        assert [(one.topic, one.offset) for one in taken] == order
        for delivery in taken[:2]:
            inbox.mark_done(delivery)
        inbox.commit(wait=True)
        places = [TopicPartition(usual, 0), TopicPartition(urgent, 0)]
        assert [place.offset for place in consumer.committed(places, 10)] == [1, 1]
        assert inbox.take() is None
        assert REGISTRY.get_sample_value("skerry_event_age_seconds") == 0


def test_a_process_that_was_away_skips_what_has_gone_stale(kafka_bootstrap):
    name = f"test_{uuid.uuid4().hex[:8]}"
    settings = Settings(namespace=name, kafka_bootstrap=kafka_bootstrap, topic_partitions=1)
    kafka.create_topics(kafka.open_admin(settings, 60), settings)
    topic, inbox = TOPICS[Setpoints].full_name(name), Inbox(SimulatedKeys())
    producer = Producer({"bootstrap.servers": kafka_bootstrap})
    for minutes in (300, 40, 20, 0):
        producer.produce(topic, str(minutes), timestamp=round((time.time() - 60 * minutes) * 1000))
    producer.flush()
    with closing(kafka.open_consumer(settings, name, is_small=True)) as consumer:
        wanted = Subscription(Setpoints, print, lasts=timedelta(minutes=30))
        inbox.open(consumer, [topic], {topic: wanted})
        inbox.follow_group()
        assert [eventually(lambda: inbox.take(1)).value for _ in range(2)] == [b"20", b"0"]


def test_a_box_fetches_only_its_own_partition_however_many_there_are(kafka_bootstrap):
    name = f"test_{uuid.uuid4().hex[:8]}"
    settings = Settings(namespace=name, kafka_bootstrap=kafka_bootstrap, topic_partitions=1)
    topic, admin = TOPICS[Setpoints].full_name(name), kafka.open_admin(settings, 60)
    admin.create_topics([NewTopic(topic, 8)])[topic].result()
    eventually(lambda: topic in admin.list_topics(timeout=10).topics)
    kafka.require_partitions(admin, settings)
    boxes = [*(f"box-{number}" for number in range(40)), "mine"]
    kafka.Sender(settings).send([kafka.Record(topic, f"c/{box}", b"x", {}) for box in boxes])
    inbox = Inbox(SimulatedKeys())
    with closing(kafka.open_consumer(settings, name, is_only_member=True)) as consumer:
        inbox.open(consumer, [topic], {topic: Subscription(Setpoints, print, "c/mine")})
        inbox.follow_group(only_own_keys=True)
        taken = [eventually(lambda: inbox.take(1))]
        taken += iter(lambda: inbox.take(0.3), None)
    assert taken[-1].key == b"c/mine"
    assert len({one.partition for one in taken}) == 1


def test_an_event_too_large_for_kafka_fails_its_own_work_and_no_other(kafka_bootstrap):
    name = f"test_{uuid.uuid4().hex[:8]}"
    settings = Settings(namespace=name, kafka_bootstrap=kafka_bootstrap, topic_partitions=1)
    topic, admin = TOPICS[DeadLetter], kafka.open_admin(settings, 60)
    made = admin.create_topics([NewTopic(topic.full_name(name), 1, config=topic.config)])
    made[topic.full_name(name)].result()
    work = UnitOfWork(name, kafka.Sender(settings), None, SimulatedKeys())

    def publish(size_bytes):
        with work.begin():
            work.publish(DeadLetter("c", at(0), "bsp", "topic", 0, 0, "cause", bytes(size_bytes)))

    with pytest.raises(SkerryError, match=r"of 'c' for \S+dead-letters.v1 has 67,108,\d+ bytes"):
        publish(64 << 20)
    publish(MAX_VALUE_BYTES - 100)
