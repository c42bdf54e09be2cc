"""Sends records that Kafka's guarantees, or a faulty producer, could bring."""

import random
from contextlib import closing
from typing import NamedTuple

from aiokafka.partitioner import murmur2
from confluent_kafka import Producer, TopicPartition
from faults.rig import COMMUNITY, PARTITIONS

from skerry_runtime.avro import codec, header_of
from skerry_runtime.bus import kafka
from skerry_runtime.events import TOPICS, DeadLetter, PortfolioRevision, Tick

_LATEST = 40
_READ = {
    topic.full_name("skerry"): kind
    for kind, topic in TOPICS.items()
    if topic.readers and kind not in (Tick, DeadLetter)
}


def home_of(key):
    return (murmur2(key) & 0x7FFFFFFF) % PARTITIONS


class Raw(NamedTuple):
    topic: str
    partition: int
    key: bytes | None
    value: bytes | None
    headers: list


class Injector:
    def __init__(self, settings, seed):
        self._settings, self._random = settings, random.Random(seed)
        # Where each unsound record went, as a dead letter's id has it.
        self.unsound = {}

    def read(self, topic, latest=None):
        found = []
        with closing(kafka.open_consumer(self._settings, "faults")) as consumer:
            for partition in range(PARTITIONS):
                first, end = consumer.get_watermark_offsets(TopicPartition(topic, partition), 30)
                first = max(first, end - latest) if latest else first
                consumer.assign([TopicPartition(topic, partition, first)] if first < end else [])
                while first < end:
                    one = consumer.poll(30)
                    first = one.offset() + 1
                    if f"{topic}:{partition}:{one.offset()}" not in self.unsound:
                        found.append(Raw(topic, partition, one.key(), one.value(), one.headers()))
        return found

    def _send(self, records):
        """Where each went."""
        producer, places = Producer({"bootstrap.servers": self._settings.kafka_bootstrap}), {}
        for one in records:

            def note(error, sent, one=one):
                if error is None:
                    places[f"{sent.topic()}:{sent.partition()}:{sent.offset()}"] = one

            producer.produce(
                one.topic, one.value, one.key, one.partition, on_delivery=note, headers=one.headers
            )
        producer.flush(60)
        assert len(places) == len(records), "Kafka did not take every record"
        return places

    def _latest(self):
        return [one for topic in _READ for one in self.read(topic, _LATEST)]

    def duplicate(self):
        return len(self._send(self._latest()))

    def reorder(self):
        """In reverse, so that the oldest of all has the last word."""
        return len(self._send(self._latest()[::-1]))

    def spoil(self):
        sound = {one.topic: one for one in self._latest()}
        records = []
        for topic, kind in _READ.items():
            key = f"{COMMUNITY}/box-1" if "box" in TOPICS[kind].key else COMMUNITY
            like = sound.get(topic) or Raw(topic, home_of(key.encode()), key.encode(), b"", [])
            header, noise = header_of(codec(kind).schema), self._random.randbytes(300)
            values = [None, b"", noise, header + noise, header_of("int") + b"\0"]
            if like.value:
                values += [like.value[:-1], like.value + b"\0"]
            records += [like._replace(value=value) for value in values]
            records.append(
                like._replace(value=noise, headers=[("signature", b"\xff"), ("a", None)])
            )
        # Sound in themselves, but where no replica expects them.
        portfolio = sound[TOPICS[PortfolioRevision].full_name("skerry")]
        records.append(portfolio._replace(partition=1 - portfolio.partition))
        records.append(portfolio._replace(key=b"\xff\0", value=b"?"))
        self.unsound |= self._send(records)
        return len(records)
