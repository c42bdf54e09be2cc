"""Runs one service, or one box, as a process on Kafka, gRPC and PostgreSQL."""

import gc
import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from prometheus_client import start_http_server

from skerry_domain.errors import BadInputError, SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.bus.inbox import Inbox
from skerry_runtime.bus.schema_registry import register_schemas
from skerry_runtime.calls.probes import serving_probes
from skerry_runtime.calls.rpc import Channels, Client
from skerry_runtime.calls.rpc_server import RpcServer
from skerry_runtime.clock import SteppedClock
from skerry_runtime.process.dead_letters import with_dead_letters
from skerry_runtime.process.dispatch import Dispatcher
from skerry_runtime.process.event_loop import EventLoop
from skerry_runtime.process.ports import endpoint, reachable_host, require_free
from skerry_runtime.process.program import Program
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.registered_keys import RegisteredKeys
from skerry_runtime.security.transport import server_credentials
from skerry_runtime.service import Context, Service
from skerry_runtime.settings import METRICS_PORT_OFFSET, Settings
from skerry_runtime.stores.file_store import FileStore
from skerry_runtime.stores.journal import DatabaseJournal
from skerry_runtime.stores.store import MemoryStore, Store
from skerry_runtime.telemetry import OwnMetrics, start_logging, start_tracing

if TYPE_CHECKING:
    from skerry_runtime.stores.partition_locks import PartitionLocks
    from skerry_runtime.stores.postgres import PostgresStore

log = logging.getLogger(__name__)

# A third of the usual share of a busy processor.
_NICENESS = 5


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
        _prepare_topics(program, settings)
    schema_ids = register_schemas(settings, program.name)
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
        sender = (kafka.HastySender if is_alone else kafka.Sender)(settings, schema_ids)
        work = UnitOfWork(settings.namespace, sender, database, keys)
        inbox = Inbox(keys)
        waiting = inbox if start is None else None
        build, replica = program.build, None
        if database is not None:
            build = partial(_with_dead_letters, build)
        if database and locks:
            from skerry_runtime.process.replica import Replica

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
        loop = EventLoop(
            program, settings, service, clock, work, inbox, dispatcher, replica, stopping
        )
        cleanup.enter_context(loop.connected())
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


def _prepare_topics(program: Program, settings: Settings) -> None:
    admin = kafka.open_admin(settings)
    if settings.create_topics:
        kafka.create_topics(admin, settings)
    if program.shares_partitions:
        kafka.require_partitions(admin, settings)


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
    from skerry_runtime.stores.database import schema_name
    from skerry_runtime.stores.partition_locks import PartitionLocks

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
    from skerry_runtime.calls.standby import Standby
    from skerry_runtime.stores.database import schema_name
    from skerry_runtime.stores.postgres import PostgresStore, SchemaBusyError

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
