"""Replicas' stores on one schema of a real PostgreSQL."""

import uuid
from contextlib import ExitStack, closing
from dataclasses import dataclass

import pytest
from aiokafka.partitioner import murmur2
from confluent_kafka import TopicPartition
from confluent_kafka.cimpl import NewTopic
from hypothesis import given
from hypothesis import strategies as st

from skerry_domain.errors import BadInputError, UnavailableError
from skerry_runtime.bus import kafka
from skerry_runtime.bus.kafka import Record
from skerry_runtime.bus.partitioner import partition_of
from skerry_runtime.events import TOPICS
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import connect
from skerry_runtime.stores.partition_locks import PartitionLocks
from skerry_runtime.stores.postgres import PostgresStore, SchemaBusyError

COMMUNITIES = [f"isle-{number}" for number in range(20)] + ["Gökçeada", "a/b"]


@dataclass(frozen=True)
class Note:
    text: str


class Replica:
    def __init__(self, url, schema, name, partitions):
        self.locks = PartitionLocks(schema, partitions, name)
        self.store, self._url = PostgresStore(url, schema, None, self.locks), url

    def rebalance(self):
        with self.store.transaction():
            return self.store.rebalance()

    def lose_session(self):
        with connect(self._url) as admin:
            pid = self.store._connection.info.backend_pid
            admin.execute("SELECT pg_terminate_backend(%s, 5000)", [pid])

    def reconnect(self):
        with pytest.raises(UnavailableError):
            self.rebalance()
        with self.store.transaction():
            pass


@pytest.fixture
def start(postgres_url):
    schema = f"test_{uuid.uuid4().hex[:8]}"
    with ExitStack() as cleanup:

        def replica(name, partitions=6):
            started = Replica(postgres_url, schema, name, partitions)
            cleanup.enter_context(closing(started.store))
            return started

        replica.schema = schema
        yield replica


def settle(*replicas):
    for replica in replicas * 2:
        replica.rebalance()
        held = [number for one in replicas for number in one.locks.held]
        assert len(held) == len(set(held))
    return [len(one.locks.held) for one in replicas]


def test_partitions_are_shared_evenly_as_replicas_come_and_go(start):
    replicas, shares = [], []
    for name in "abcdefg":
        replicas.append(start(name))
        shares.append(settle(*replicas))
    assert shares[:4] == [[6], [3, 3], [2, 2, 2], [2, 2, 1, 1]]
    assert shares[-1] == [1] * 6 + [0]
    for gone in replicas[:5]:
        gone.lose_session()
    assert settle(*replicas[5:]) == [3, 3]


def test_a_new_session_keeps_only_what_nobody_served_meanwhile(start):
    first, second = start("a"), start("b")
    settle(first, second)
    own = first.locks.held
    first.lose_session()
    first.reconnect()
    assert first.locks.held == own
    first.lose_session()
    assert second.rebalance() == own
    second.lose_session()
    first.reconnect()
    assert not first.locks.held


def test_the_next_holder_sees_the_last_ones_documents_and_sends_its_events(start):
    first, second = start("a"), start("b")
    settle(first, second)
    own = next(one for one in COMMUNITIES if partition_of(one, 6) in first.locks.held)
    for text in ("old", "new"):
        with first.store.transaction():
            first.store.put(own, Note(text))
            first.store.add_to_outbox([Record("topic", f"{own}/box", text.encode(), {}, own)])
        with second.store.transaction():
            assert second.store.all(Note) == [Note("old")]
            assert second.store.holder_address(own) == "a"
    with second.store.take_from_outbox() as records:
        assert records == []
    first.lose_session()
    settle(second)
    with second.store.take_from_outbox() as records:
        assert [one.value for one in records] == [b"old", b"new"]
        assert second.store.get(Note, own) == Note("new")


def test_the_number_of_partitions_changes_only_when_all_have_stopped(start, postgres_url):
    first = start("a")
    with pytest.raises(BadInputError, match="is 12, but running replicas have 6"):
        start("b", 12)
    with pytest.raises(SchemaBusyError):
        PostgresStore(postgres_url, start.schema, None)
    first.lose_session()
    assert settle(start("c", 12)) == [12]


def test_a_community_is_where_the_producer_puts_it(kafka_bootstrap):
    settings = Settings(kafka_bootstrap=kafka_bootstrap, namespace=f"test_{uuid.uuid4().hex[:8]}")
    admin, name = kafka.open_admin(settings), f"{settings.namespace}.prices.v1"
    admin.create_topics([NewTopic(name, 7)])[name].result()
    kafka.Sender(settings).send(Record(name, key, b"", {}) for key in COMMUNITIES)
    with closing(kafka.open_consumer(settings, "test")) as consumer:
        consumer.assign([TopicPartition(name, number) for number in range(7)])
        found = {one.key().decode(): one.partition() for one in consumer.consume(22, 30)}
    assert found == {key: partition_of(key, 7) for key in COMMUNITIES}
    with pytest.raises(BadInputError, match=r"prices\.v1 has 7 partitions, but SKERRY_TOPIC_"):
        kafka.require_partitions(admin, settings)


@given(st.text(), st.integers(1, 1000))
def test_any_key_goes_where_aiokafkas_copy_of_the_java_partitioner_puts_it(key, partitions):
    assert partition_of(key, partitions) == (murmur2(key.encode()) & 0x7FFFFFFF) % partitions


def test_services_read_only_topics_that_are_keyed_by_community():
    others = [one for one in TOPICS.values() if one.key != "community"]
    assert {reader for one in others for reader in one.readers} == {"edge"}
