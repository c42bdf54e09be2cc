"""Kafka clients, set up the same way everywhere."""

import logging
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from typing import Any, NamedTuple

from confluent_kafka import (
    OFFSET_END,
    Consumer,
    KafkaError,
    KafkaException,
    Message,
    Producer,
    TopicPartition,
)
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from skerry_domain.errors import BadInputError, UnauthenticatedError, UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.bus.framing import SchemaIds, framed, single_object
from skerry_runtime.bus.topics import MAX_EVENT_BYTES
from skerry_runtime.events import TOPICS, Event
from skerry_runtime.security.transport import kafka_security
from skerry_runtime.settings import Settings
from skerry_runtime.telemetry import DROPPED, trace_headers

_TIMEOUT_SECONDS = 10
# Under ACLs only aai makes topics, and a service does not see those that it does not use.
_MADE_BY_ANOTHER = (KafkaError.TOPIC_ALREADY_EXISTS, KafkaError.TOPIC_AUTHORIZATION_FAILED)
# A box has no memory for the 64 MB that would be fetched ahead. A larger record still comes.
_SMALL_FETCHES = {"queued.max.messages.kbytes": 512, "max.partition.fetch.bytes": 32 << 10}

log = logging.getLogger(__name__)
# A command that finds no broker says so once itself; services send this to their log.
log.addHandler(logging.NullHandler())


class Record(NamedTuple):
    topic: str
    key: str
    value: bytes
    headers: dict[str, str]
    community: str = ""


def to_record(event: Event, namespace: str) -> Record:
    kind = type(event)
    topic, value = TOPICS[kind].full_name(namespace), codec(kind).encode(event)
    return Record(topic, event.key, value, trace_headers(), event.community)


def headers_of(message: Message) -> list[tuple[str, Any]]:
    # The client raises for a header whose name is not UTF-8, which would stop every restart too.
    with suppress(SystemError, UnicodeDecodeError):
        headers: Any = message.headers()
        return list(headers or ())
    return []


def value_of(message: Message) -> bytes:
    """In the single-object encoding, however it was framed."""
    return single_object(message.value(), headers_of(message))


def _client_config(settings: Settings) -> dict[str, Any]:
    return kafka_security(settings) | {
        "bootstrap.servers": settings.kafka_bootstrap,
        "socket.nagle.disable": True,
        "message.max.bytes": MAX_EVENT_BYTES,
        "reconnect.backoff.max.ms": 2000,
        "socket.connection.setup.timeout.ms": _TIMEOUT_SECONDS * 1000,
        "logger": log,
    }


def open_admin(settings: Settings, patience_seconds: float = 5) -> AdminClient:
    """A client of a broker that has answered."""
    refusals: list[str] = []

    def note(error: KafkaError) -> None:
        if error.code() in (KafkaError._AUTHENTICATION, KafkaError._SSL):
            refusals[:] = [error.str()]

    config = _client_config(settings)
    config["error_cb"] = note
    admin = AdminClient(config)
    try:
        admin.list_topics(timeout=patience_seconds)
    except KafkaException:
        admin.poll(0)
        if refusals:
            raise UnauthenticatedError(
                f"cannot sign in to Kafka: {refusals[0]}; check SKERRY_KAFKA_USERNAME, "
                "SKERRY_KAFKA_PASSWORD and SKERRY_KAFKA_CA_FILE"
            ) from None
        raise UnavailableError(
            f"no Kafka broker answers at {settings.kafka_bootstrap}; "
            "start one, or correct SKERRY_KAFKA_BOOTSTRAP"
        ) from None
    return admin


def create_topics(admin: AdminClient, settings: Settings) -> None:
    wanted = {topic.full_name(settings.namespace): topic for topic in TOPICS.values()}
    missing = [
        NewTopic(name, settings.topic_partitions, config=wanted[name].config)
        for name in wanted.keys() - admin.list_topics(timeout=_TIMEOUT_SECONDS).topics.keys()
    ]
    for name, outcome in (admin.create_topics(missing) if missing else {}).items():
        try:
            outcome.result()
        except KafkaException as error:
            if error.args[0].code() not in _MADE_BY_ANOTHER:
                raise UnavailableError(f"cannot create {name}: {error.args[0].str()}") from None


def require_partitions(admin: AdminClient, settings: Settings) -> None:
    """A replica reads the same partition of every topic, and expects the same communities there."""
    known = admin.list_topics(timeout=_TIMEOUT_SECONDS).topics
    for topic in TOPICS.values():
        name = topic.full_name(settings.namespace)
        found = len(known[name].partitions) if name in known else 0
        if found not in (0, settings.topic_partitions) and not topic.is_for_one_box:
            raise BadInputError(
                f"{name} has {found} partitions, but SKERRY_TOPIC_PARTITIONS is "
                f"{settings.topic_partitions}; they must agree for every topic that a service reads"
            )


def open_consumer(
    settings: Settings, group: str, *, is_small: bool = False, is_only_member: bool = False
) -> Consumer:
    """An only member takes its own place after an outage, and waits for no session to end."""
    return Consumer(
        _client_config(settings)
        | (_SMALL_FETCHES if is_small else {})
        | ({"group.instance.id": "only"} if is_only_member else {})
        | {
            "group.id": group,
            "enable.auto.commit": False,
            "auto.offset.reset": "earliest",
            "session.timeout.ms": 10_000,
            # With no broker up it tries at half this interval, whatever the backoff has grown to.
            "reconnect.backoff.ms": 400,
            # By default a fetch waits a minute on a connection that has died in silence.
            "socket.timeout.ms": _TIMEOUT_SECONDS * 1000,
            "fetch.wait.max.ms": settings.kafka_fetch_wait_ms,
            # After a run of large plans, the default would stop fetching for a second.
            "fetch.queue.backoff.ms": 20,
            "fetch.max.bytes": MAX_EVENT_BYTES,
        }
    )


def skip_to_end(settings: Settings, group: str, kinds: Iterable[type[Event]]) -> None:
    """Kafka refuses this while it still counts a member of the group, which is then not behind."""
    with closing(open_consumer(settings, group)) as consumer, suppress(KafkaException):
        ends = [
            TopicPartition(TOPICS[kind].full_name(settings.namespace), number, OFFSET_END)
            for kind in kinds
            for number in range(settings.topic_partitions)
        ]
        consumer.commit(
            offsets=consumer.offsets_for_times(ends, _TIMEOUT_SECONDS), asynchronous=False
        )


def _fatal_error_in(serve: Callable[[], object]) -> KafkaError | None:
    """`serve` is a producer's flush or poll."""
    try:
        serve()
    except (KafkaException, SystemError) as error:
        # The client runs delivery reports with its exception pending, and Python wraps it then.
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, KafkaException):
            raise
        fatal: KafkaError = cause.args[0]
        return fatal
    return None


class Sender:
    def __init__(self, settings: Settings, schema_ids: SchemaIds | None = None) -> None:
        self._settings, self._namespace = settings, settings.namespace
        self._schema_ids = schema_ids or {}
        self._producer = self._open()

    def _open(self) -> Producer:
        return Producer(
            _client_config(self._settings)
            | {
                "enable.idempotence": True,
                "compression.type": "lz4",
                "linger.ms": 0,
                # The partitioner of Java's clients, so that outside producers agree with ours.
                "partitioner": "murmur2_random",
                "message.timeout.ms": _TIMEOUT_SECONDS * 1000,
            }
        )

    def _produce(self, record: Record, note: Callable[[KafkaError | None, Message], None]) -> None:
        topic, key = record.topic, record.key
        value, headers = framed(topic, record.value, record.headers, self._schema_ids)
        try:
            self._producer.produce(topic, value, key, headers=dict(headers), on_delivery=note)
        except KafkaException as error:
            if error.args[0].code() != KafkaError._FATAL:
                raise
            # It never recovers, as when it has met the broker before its ACLs were there.
            log.warning("the producer has failed for good, and is replaced")
            _fatal_error_in(self._producer.flush)
            self._producer = self._open()
            self._producer.produce(topic, value, key, headers=dict(headers), on_delivery=note)

    def send(self, records: Iterable[Record]) -> None:
        """Return once the broker has every record."""
        failures: list[KafkaError] = []

        def note(error: KafkaError | None, _message: object) -> None:
            if error is not None:
                failures.append(error)

        for record in records:
            self._produce(record, note)
        if (fatal := _fatal_error_in(self._producer.flush)) is not None:
            failures.append(fatal)
        if failures:
            raise UnavailableError(f"Kafka did not take an event: {failures[0].str()}")

    def publish(self, event: Event) -> None:
        self.send([to_record(event, self._namespace)])


class HastySender(Sender):
    """Never waits for the broker. A record that it has not taken in time is dropped."""

    def send(self, records: Iterable[Record]) -> None:
        for record in records:
            self._produce(record, _count_loss)
        # A fatal error is met again by the next record.
        _fatal_error_in(lambda: self._producer.poll(0))


def _count_loss(error: KafkaError | None, message: Message) -> None:
    if error is not None:
        DROPPED.labels(message.topic()).inc()
