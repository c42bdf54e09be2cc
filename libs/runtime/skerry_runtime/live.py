"""Runs one service, or one box, as a process on Kafka, gRPC and PostgreSQL."""

import gc
import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prometheus_client import start_http_server

from skerry_domain.errors import BadInputError, SkerryError
from skerry_runtime import kafka
from skerry_runtime.avro import codec
from skerry_runtime.clock import WALL_CLOCK_DELAY, Clock, SteppedClock, WallClock
from skerry_runtime.dead_letters import with_dead_letters
from skerry_runtime.dispatch import Delivery, Dispatcher
from skerry_runtime.events import TOPICS, Tick
from skerry_runtime.file_store import FileStore
from skerry_runtime.inbox import Inbox
from skerry_runtime.journal import DatabaseJournal
from skerry_runtime.ports import endpoint, reachable_host, require_free
from skerry_runtime.probes import serving_probes
from skerry_runtime.registered_keys import RegisteredKeys
from skerry_runtime.rpc import Channels, Client
from skerry_runtime.rpc_server import RpcServer
from skerry_runtime.service import Context, Peers, Service, Subscription
from skerry_runtime.settings import METRICS_PORT_OFFSET, Settings
from skerry_runtime.store import MemoryStore, Store
from skerry_runtime.telemetry import OwnMetrics, start_logging, start_tracing
from skerry_runtime.topics import group_id
from skerry_runtime.transport import server_credentials
from skerry_runtime.unit_of_work import UnitOfWork

if TYPE_CHECKING:
    from skerry_runtime.partition_locks import PartitionLocks
    from skerry_runtime.postgres import PostgresStore
    from skerry_runtime.replica import Replica

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
_BATCH = 20
# A third of the usual share of a busy processor.
_NICENESS = 5


@dataclass(frozen=True)
class Program:
    name: str
    build: Callable[[Context], Service]
    default_port: int
    uses_database: bool = True
    migrations: Path | None = None
    # Tells apart processes that must each see every event, as boxes must.
    instance: str = ""
    # Where a program without a database keeps its documents.
    store_file: Path | None = None
    # Its long jobs give way to the processes that carry a light to the devices.
    gives_way: bool = False
    # On the wall clock it starts and works on without the broker, and drops what it cannot send.
    stands_alone: bool = False
    # Makes what takes the wall clock's place.
    clock: Callable[[Store, Peers], Clock] = lambda _store, _peers: WallClock()
    # Its replicas share the communities. Otherwise one works, and the others stand by.
    shares_partitions: bool = False


def run(program: Program, settings: Settings) -> None:
    """Serve until SIGTERM or SIGINT, then finish the work in hand and stop."""
    stopping = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    # Unsafe settings are refused before anything listens.
    server_credentials(settings)
    grpc_port = settings.grpc_port or program.default_port
    metrics_port = settings.metrics_port or grpc_port + METRICS_PORT_OFFSET
    require_free(settings.host, grpc_port, "set SKERRY_GRPC_PORT to a free port")
    require_free(settings.host, metrics_port, "set SKERRY_METRICS_PORT to a free port")
    start = settings.stepped_clock_start
    is_alone = program.stands_alone and start is None
    if not is_alone:
        admin = kafka.open_admin(settings)
        if settings.create_topics:
            kafka.create_topics(admin, settings)
        if program.shares_partitions:
            kafka.require_partitions(admin, settings)
        del admin
    start_logging(program.name, settings.log_level)

    with ExitStack() as cleanup:
        cleanup.callback(start_tracing(program.name).shutdown)
        set_ready = cleanup.enter_context(serving_probes(settings))
        locks = (
            _partition_locks(program, settings, grpc_port) if program.shares_partitions else None
        )
        database = None
        if program.uses_database:
            ports = grpc_port, metrics_port
            database = _open_database(program, settings, locks, stopping, set_ready, ports)
            if database is None:
                return
            cleanup.callback(database.close)
        store: Store = database or MemoryStore()
        if program.store_file is not None:
            store = cleanup.enter_context(closing(FileStore(program.store_file)))
        channels = Channels(settings)
        cleanup.callback(channels.close)
        secret = settings.client_secret.get_secret_value() if settings.client_secret else ""
        peers = Client(channels, settings.client_id or program.name, secret)
        clock = program.clock(store, peers) if start is None else SteppedClock(start)
        with database.transaction() if database else nullcontext():
            keys = RegisteredKeys(store, peers, seals=settings.kafka_password is not None)
            keys.prepare(program.name)
        sender = (kafka.HastySender if is_alone else kafka.Sender)(settings)
        work = UnitOfWork(settings.namespace, sender, database, keys)
        inbox = Inbox(keys)
        waiting = inbox if start is None else None
        build, replica = program.build, None
        if database is not None:
            build = partial(_with_dead_letters, build)
        if database and locks:
            from skerry_runtime.replica import Replica

            replica = Replica(build, database, locks, work)
            build = replica.build
        with work.begin():
            service = build(Context(settings, clock, work, store, peers, waiting, keys))
        cleanup.enter_context(keys.kept_fresh(work.begin))
        for resource in service.resources:
            cleanup.enter_context(resource)

        metrics, _ = start_http_server(metrics_port, settings.host, OwnMetrics(replica))
        cleanup.callback(metrics.shutdown)
        server = RpcServer(settings, grpc_port, channels, service.rpcs)
        server.start(service.rpcs, work)
        cleanup.callback(server.stop)
        journal = DatabaseJournal(database) if database else None
        holds = replica.holds if replica else lambda _: True
        dispatcher = Dispatcher(program.name, clock, work, stopping, keys, journal, holds)
        loop = _EventLoop(
            program, settings, service, clock, work, inbox, dispatcher, replica, stopping, cleanup
        )
        # A full collection would otherwise walk every imported module in the middle of a handler.
        gc.collect()
        gc.freeze()
        if program.gives_way and start is None:
            _lower_priority()
        server.set_serving(True)
        set_ready(True)
        log.info("serving", extra={"grpc_port": grpc_port, "metrics_port": metrics_port})
        try:
            loop.run()
        finally:
            set_ready(False)
            server.set_serving(False)
    if database is not None and database.is_displaced:
        raise SkerryError("a standby took over while the database was away; start this one again")
    log.info("stopped")


def _with_dead_letters(build: Callable[[Context], Service], context: Context) -> Service:
    return with_dead_letters(context, build(context))


def _lower_priority() -> None:
    niceness = os.nice(_NICENESS)
    # Linux may share processors among sessions first. A session that is not ours is left alone.
    if os.getsid(0) == os.getpid():
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness))


def _own_address(settings: Settings, grpc_port: int) -> str:
    return endpoint(settings.advertised_host or reachable_host(settings.host), grpc_port)


def _partition_locks(program: Program, settings: Settings, grpc_port: int) -> "PartitionLocks":
    from skerry_runtime.partition_locks import PartitionLocks
    from skerry_runtime.postgres import schema_name

    schema = schema_name(settings.namespace, program.name)
    return PartitionLocks(schema, settings.topic_partitions, _own_address(settings, grpc_port))


def _open_database(
    program: Program,
    settings: Settings,
    locks: "PartitionLocks | None",
    stopping: threading.Event,
    set_ready: Callable[[bool], None],
    ports: tuple[int, int],
) -> "PostgresStore | None":
    """Waits as a standby while another process has the whole schema."""
    # Imported here because boxes have no use for the database driver.
    from skerry_runtime.postgres import PostgresStore, SchemaBusyError, schema_name
    from skerry_runtime.standby import Standby

    if settings.database_url is None:
        raise BadInputError(f"{program.name} needs the setting SKERRY_DATABASE_URL")
    url = settings.database_url.get_secret_value()
    schema = schema_name(settings.namespace, program.name)
    take_over = partial(PostgresStore, url, schema, program.migrations, locks, stopping.set)
    standby = Standby(url, schema, _own_address(settings, ports[0]))
    try:
        database: PostgresStore | None = take_over()
    except SchemaBusyError:
        database = standby.wait(take_over, stopping, set_ready, settings.host, ports)
    if database is not None and locks is None:
        standby.announce()
    return database


class _EventLoop:
    def __init__(
        self,
        program: Program,
        settings: Settings,
        service: Service,
        clock: Clock,
        work: UnitOfWork,
        inbox: Inbox,
        dispatcher: Dispatcher,
        replica: "Replica | None",
        stopping: threading.Event,
        cleanup: ExitStack,
    ) -> None:
        self._timers, self._clock, self._work, self._stopping = (
            service.timers,
            clock,
            work,
            stopping,
        )
        self._dispatcher = dispatcher
        self._replica, self._seat = replica, replica.seat if replica else 0
        self._subscriptions: dict[str, Subscription[Any]] = {
            TOPICS[subscription.kind].full_name(settings.namespace): subscription
            for subscription in service.subscriptions
        }
        topics = list(self._subscriptions)
        if isinstance(clock, SteppedClock) and program.name in TOPICS[Tick].readers:
            topics.append(TOPICS[Tick].full_name(settings.namespace))
        self._inbox, self._has_topics = inbox, bool(topics)
        if topics:
            group = group_id(settings.namespace, program.name, program.instance)
            consumer = kafka.open_consumer(
                settings,
                group,
                is_small=program.stands_alone,
                is_only_member=program.stands_alone and not isinstance(clock, SteppedClock),
            )
            inbox.open(consumer, topics, self._subscriptions)
            cleanup.callback(consumer.close)
            if replica is None:
                inbox.follow_group()
        self._streams = None
        if service.streams:
            from skerry_runtime.streams import FaustStreams

            self._streams = FaustStreams(
                program.name, self._seat, settings, service.streams, self._dispatcher, stopping
            )
            self._streams.start()
            cleanup.callback(self._streams.finish)

    def run(self) -> None:
        while not self._stopping.is_set():
            if self._replica:
                self._replica.keep_share(self._inbox)
                if self._streams and self._replica.seat != self._seat:
                    raise SkerryError("another replica has taken this one's stream; start it again")
            self._work.relay()
            if not isinstance(self._clock, SteppedClock):
                for timer in self._timers:
                    moment = self._clock.now() - WALL_CLOCK_DELAY[timer.stage]
                    if timer.is_due(moment):
                        self._consume(0, only_urgent=True)
                        self._dispatcher.fire(timer, moment)
            self._consume(_POLL_SECONDS)
            if self._streams and not self._streams.is_alive() and not self._stopping.is_set():
                raise SkerryError("the stream processor stopped; the log has the cause")

    def _consume(self, patience_seconds: float, *, only_urgent: bool = False) -> None:
        if not self._has_topics:
            self._stopping.wait(patience_seconds)
            return
        for _ in range(_BATCH):
            delivery = self._inbox.take(patience_seconds, only_urgent=only_urgent)
            if delivery is None or self._stopping.is_set() or not self._handle(delivery):
                break
            if self._dispatcher.holds(delivery.partition):
                self._inbox.mark_done(delivery)
            patience_seconds = 0
        # A stepped clock would wait for ever for a commit that was lost unnoticed.
        self._inbox.commit(wait=isinstance(self._clock, SteppedClock))

    def _handle(self, delivery: Delivery) -> bool:
        if delivery.topic in self._subscriptions:
            return self._dispatcher.deliver(delivery, self._subscriptions[delivery.topic])
        assert isinstance(self._clock, SteppedClock)
        tick = codec(Tick).decode(delivery.value or b"")
        self._clock.move_to(tick.now)
        for timer in self._timers:
            while timer.stage == tick.stage and not self._dispatcher.fire(timer, tick.now):
                if self._stopping.is_set():
                    return False
        return True
