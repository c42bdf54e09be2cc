"""The store on PostgreSQL, with the outbox that ties a write to its events."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from psycopg.types.json import Jsonb

from skerry_domain.errors import UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.bus.kafka import Record
from skerry_runtime.process.unit_of_work import RELAY_BATCH
from skerry_runtime.stores.database import connect
from skerry_runtime.stores.migrate import migrate
from skerry_runtime.stores.partition_locks import PartitionLocks
from skerry_runtime.stores.postgres_tables import PostgresTables
from skerry_runtime.stores.store import Document

# The server then ends the session of a machine that has vanished, and frees its locks, in 10 s.
_NOTICE_DEAD_PEER = (
    "SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3; "
    "SET tcp_user_timeout = 10000"
)
# Stands for a document until it is asked for, since most may be other replicas'.
_UNREAD = object()


class SchemaBusyError(UnavailableError):
    """Another process of the same service holds the schema."""


class PostgresStore(PostgresTables):
    """Use it inside `transaction()`, from one thread at a time.

    It caches documents. That is sound because a lock keeps every other process off the schema or,
    with `locks`, off the communities in this one's partitions.
    """

    def __init__(
        self,
        url: str,
        schema: str,
        migrations: Path | None,
        locks: PartitionLocks | None = None,
        on_displaced: Callable[[], None] = lambda: None,
    ) -> None:
        """`on_displaced` is called if another process has the schema after a lost connection."""
        self._on_displaced, self.is_displaced = on_displaced, False
        self._url, self._schema, self._migrations, self._locks = url, schema, migrations, locks
        self._cache: dict[type, dict[str, Any]] = {}
        self._written: set[type] = set()
        self._connection = self._open()

    def _open(self) -> psycopg.Connection[Any]:
        connection = connect(self._url)
        try:
            take = "pg_try_advisory_lock_shared" if self._locks else "pg_try_advisory_lock"
            lock = connection.execute(f"SELECT {take}(hashtext(%s))", [self._schema])
            if lock.fetchone() != (True,):
                raise SchemaBusyError(f"another process is serving {self._schema}")
            connection.execute(sql.SQL("SET search_path = {}").format(sql.Identifier(self._schema)))
            connection.execute("SET timezone = 'UTC'")
            # By this a restore sees which services still run.
            connection.execute("SELECT set_config('application_name', %s, false)", [self._schema])
            connection.execute(_NOTICE_DEAD_PEER)
            migrate(connection, self._schema, self._migrations)
            if self._locks:
                self._locks.join(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._written.clear()
        try:
            if self._connection.closed:
                self._connection = self._open()
            with self._connection.transaction():
                yield
        except SchemaBusyError:
            self.is_displaced = True
            self._on_displaced()
            raise
        except psycopg.OperationalError as error:
            self._cache.clear()
            raise UnavailableError(f"PostgreSQL failed: {error}") from error
        except BaseException:
            for kind in self._written:
                self._cache.pop(kind, None)
            raise

    def rebalance(self) -> frozenset[int]:
        """Returns the partitions that it has taken."""
        if taken := self._locks.rebalance(self._connection) if self._locks else frozenset():
            self._cache.clear()
        return taken

    def holder_address(self, community: str) -> str | None:
        return self._locks.holder_address(self._connection, community) if self._locks else None

    def _documents(self, kind: type) -> dict[str, Any]:
        if kind not in self._cache:
            keys = self._connection.execute(
                "SELECT key FROM documents WHERE kind = %s", [kind.__name__]
            )
            self._cache[kind] = {key: _UNREAD for (key,) in keys}
        return self._cache[kind]

    def _read(self, kind: type, keys: Iterable[str]) -> dict[str, Any]:
        documents = self._documents(kind)
        if unread := [key for key in keys if documents.get(key) is _UNREAD]:
            rows = self._connection.execute(
                "SELECT key, body FROM documents WHERE kind = %s AND key = ANY(%s)",
                [kind.__name__, unread],
                binary=True,
            )
            found: dict[str, Any] = {key: codec(kind).decode(body) for key, body in rows}
            for key in unread:
                del documents[key]
            documents |= found
        return documents

    def get(self, kind: type[Document], key: str) -> Document | None:
        return self._read(kind, [key]).get(key)

    def exists(self, kind: type, key: str) -> bool:
        query = "SELECT FROM documents WHERE kind = %s AND key = %s"
        return self._connection.execute(query, [kind.__name__, key]).rowcount > 0

    def put(self, key: str, document: object) -> None:
        kind = type(document)
        self._written.add(kind)
        self._connection.execute(
            "INSERT INTO documents VALUES (%s, %s, %b) "
            "ON CONFLICT (kind, key) DO UPDATE SET body = excluded.body",
            [kind.__name__, key, codec(kind).encode(document)],
        )
        self._documents(kind)[key] = document

    def put_first(self, key: str, document: Document) -> Document:
        kind = type(document)
        self._written.add(kind)
        [(body,)] = self._connection.execute(
            "INSERT INTO documents AS old VALUES (%s, %s, %b) "
            "ON CONFLICT (kind, key) DO UPDATE SET body = old.body RETURNING body",
            [kind.__name__, key, codec(kind).encode(document)],
            binary=True,
        )
        kept = self._documents(kind)[key] = codec(kind).decode(body)
        return kept

    def delete(self, kind: type, key: str) -> None:
        self._written.add(kind)
        self._connection.execute(
            "DELETE FROM documents WHERE kind = %s AND key = %s", [kind.__name__, key]
        )
        self._documents(kind).pop(key, None)

    def all(self, kind: type[Document]) -> list[Document]:
        return [document for _, document in sorted(self._read(kind, self._documents(kind)).items())]

    def keys(self, kind: type) -> list[str]:
        return sorted(self._documents(kind))

    def keep_bookmark(self, topic: str, partition: int, next_offset: int) -> None:
        self._connection.execute(
            "INSERT INTO bookmarks VALUES (%s, %s, %s) ON CONFLICT (topic, partition) "
            "DO UPDATE SET next_offset = excluded.next_offset, kept_at = now()",
            [topic, partition, next_offset],
        )

    def add_to_outbox(self, records: Sequence[Record]) -> None:
        partition = self._locks.outbox_partition if self._locks else lambda _: 0
        self._connection.cursor().executemany(
            "INSERT INTO outbox (topic, key, value, headers, partition) "
            "VALUES (%s, %s, %b, %s, %s)",
            [(*one[:3], Jsonb(one.headers), partition(one.community)) for one in records],
        )

    @contextmanager
    def take_from_outbox(self) -> Iterator[list[Record]]:
        """The oldest records. They leave the outbox only if the block succeeds."""
        with self.transaction():
            # Losing this commit only sends the records again.
            self._connection.execute("SET LOCAL synchronous_commit = off")
            rows = self._connection.execute(
                "DELETE FROM outbox WHERE id IN (SELECT id FROM outbox "
                "WHERE coalesce(partition = ANY(%s::int[]), true) ORDER BY id LIMIT %s) "
                "RETURNING id, topic, key, value, headers",
                [sorted(self._locks.held) if self._locks else None, RELAY_BATCH],
                binary=True,
            )
            yield [Record(*row[1:]) for row in sorted(rows)]
