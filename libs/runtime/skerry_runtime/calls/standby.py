"""A standby passes its connections on to the process at work, so that it too can take calls.

Behind one address, such as a Kubernetes Service, it then does not matter which of them a caller
gets. It copies bytes, so TLS ends at the process that answers.
"""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import TypeVar

import psycopg
from prometheus_client import start_http_server
from psycopg import sql

from skerry_domain.errors import UnavailableError
from skerry_runtime.stores.database import connect
from skerry_runtime.stores.postgres import SchemaBusyError

log = logging.getLogger(__name__)

Opened = TypeVar("Opened")

_CONNECT_SECONDS = 3
_CHUNK_BYTES = 1 << 16
_LOOK_SECONDS = 1


class Standby:
    """The process at work serves all that there is, so it stands as the holder of partition 0."""

    def __init__(self, url: str, schema: str, address: str) -> None:
        """`address` is where the others reach this process."""
        self._url, self._address = url, address
        self._table = sql.Identifier(schema, "partitions")
        self._working: str | None = None

    def announce(self) -> None:
        statement = sql.SQL(
            "INSERT INTO {} (number, address) VALUES (0, %s) "
            "ON CONFLICT (number) DO UPDATE SET address = excluded.address"
        )
        with connect(self._url) as connection:
            connection.execute(statement.format(self._table), [self._address])

    def _look(self) -> None:
        query = sql.SQL("SELECT address FROM {} WHERE number = 0 AND address <> %s")
        with suppress(psycopg.Error), connect(self._url) as connection:
            row = connection.execute(query.format(self._table), [self._address]).fetchone()
            self._working = row[0] if row else None

    def wait(
        self,
        take_over: Callable[[], Opened],
        stopping: threading.Event,
        set_ready: Callable[[bool], None],
        host: str,
        ports: tuple[int, int],
    ) -> Opened | None:
        """Until `take_over` no longer finds the schema busy. `ports` are for gRPC and metrics."""
        log.info("standing by")
        with ExitStack() as serving:
            serving.enter_context(relaying(host, ports[0], lambda: self._working))
            metrics, _ = start_http_server(ports[1], host)
            serving.callback(metrics.server_close)
            serving.callback(metrics.shutdown)
            while not stopping.is_set():
                # A database that is away is waited out too.
                with suppress(UnavailableError):
                    with suppress(SchemaBusyError):
                        return take_over()
                    self._look()
                set_ready(self._working is not None)
                stopping.wait(_LOOK_SECONDS)
        return None


async def _copy(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with closing(writer), suppress(OSError):
        while chunk := await reader.read(_CHUNK_BYTES):
            writer.write(chunk)
            await writer.drain()


@contextmanager
def relaying(host: str, port: int, target: Callable[[], str | None]) -> Iterator[None]:
    """Connections are closed at the end, so that their callers connect again."""

    async def relay(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with closing(writer), suppress(OSError, asyncio.CancelledError):
            if (address := target()) is None:
                return
            far_host, _, far_port = address.rpartition(":")
            far_reader, far_writer = await asyncio.wait_for(
                asyncio.open_connection(far_host.strip("[]"), far_port), _CONNECT_SECONDS
            )
            await asyncio.gather(_copy(reader, far_writer), _copy(far_reader, writer))

    async def stop() -> None:
        server.close()
        relays = asyncio.all_tasks() - {asyncio.current_task()}
        for task in relays:
            task.cancel()
        await asyncio.gather(*relays, return_exceptions=True)

    with closing(asyncio.new_event_loop()) as loop:
        server = loop.run_until_complete(asyncio.start_server(relay, host, port))
        thread = threading.Thread(target=loop.run_forever, name="relay", daemon=True)
        thread.start()
        try:
            yield
        finally:
            asyncio.run_coroutine_threadsafe(stop(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
