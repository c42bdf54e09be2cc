"""The store on PostgreSQL, with the outbox that ties a write to its events."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, get_type_hints

import psycopg
from psycopg import sql
from psycopg.types.json import Jsonb

from skerry_domain.errors import BadInputError, UnavailableError
from skerry_domain.readings import Batch, Reading
from skerry_runtime import binary_copy
from skerry_runtime.avro import codec
from skerry_runtime.kafka import Record
from skerry_runtime.migrate import migrate
from skerry_runtime.partition_locks import PartitionLocks
from skerry_runtime.store import END_OF_TIME, Document, Row, Table, Wanted
from skerry_runtime.transport import is_loopback
from skerry_runtime.unit_of_work import RELAY_BATCH

_SQL_TYPES = {
    datetime: "timestamptz",
    str: "text",
    float: "float8",
    int: "int8",
    bool: "bool",
    bytes: "bytea",
    Decimal: "numeric",
}
# The server then ends the session of a machine that has vanished, and frees its locks, in 10 s.
_NOTICE_DEAD_PEER = (
    "SET tcp_keepalives_idle = 4; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3; "
    "SET tcp_user_timeout = 10000"
)
# Stands for a document until it is asked for, since most may be other replicas'.
_UNREAD = object()


def _require_safe(url: str) -> None:
    given = psycopg.conninfo.conninfo_to_dict(url)

    def option(name: str) -> str:
        return str(given.get(name) or os.environ.get(f"PG{name.upper()}", ""))

    hosts = (option("hostaddr") or option("host")).split(",")
    remote = [one for one in hosts if one and one[0] not in "/@" and not is_loopback(one)]
    if remote and option("sslmode") not in ("require", "verify-ca", "verify-full"):
        raise BadInputError(
            f"PostgreSQL at {remote[0]} is not on loopback, so it needs TLS: "
            "add sslmode=verify-full to SKERRY_DATABASE_URL"
        )


def connect(url: str) -> psycopg.Connection[Any]:
    try:
        _require_safe(url)
        return psycopg.connect(url, autocommit=True, connect_timeout=5)
    except psycopg.OperationalError as error:
        cause = " ".join(str(error).split("\n")[0].split())
        raise UnavailableError(f"PostgreSQL cannot be reached: {cause}") from None
    except psycopg.ProgrammingError:
        # The library's message would repeat the password.
        raise BadInputError("SKERRY_DATABASE_URL is not a PostgreSQL connection string") from None


def schema_name(namespace: str, service: str) -> str:
    return f"{namespace}_{service.replace('-', '_')}"


class SchemaBusyError(UnavailableError):
    """Another process of the same service holds the schema."""


class PostgresStore:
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

    def upsert(self, table: Table[Row], community: str, rows: Sequence[Row]) -> list[Row]:
        if not rows:
            return []
        columns = _columns(table)
        names = list(columns)
        keys, values = names[: table.key_fields], names[table.key_fields :]
        statement = sql.SQL(
            "INSERT INTO {table} AS old (community, {names}) SELECT %s, * FROM unnest({arrays}) "
            "ON CONFLICT (community, {keys}) DO UPDATE SET ({values}) = ROW({new}) "
            "WHERE ROW({old}) IS DISTINCT FROM ROW({new}) RETURNING {keys}"
        ).format(
            table=sql.Identifier(table.name),
            names=_listed(names),
            arrays=sql.SQL(", ").join(
                sql.SQL("%b::{}[]").format(sql.Identifier(_SQL_TYPES[kind]))
                for kind in columns.values()
            ),
            keys=_listed(keys),
            values=_listed(values),
            old=_listed(values, "old"),
            new=_listed(values, "excluded"),
        )
        arrays = [list(column) for column in zip(*rows, strict=True)]
        changed = set(self._connection.execute(statement, [community, *arrays], binary=True))
        return [row for row in rows if row[: table.key_fields] in changed]

    def append(self, table: Table[Row], community: str, rows: Sequence[Row]) -> None:
        columns = _columns(table)
        statement = sql.SQL("COPY {} (community, {}) FROM STDIN (FORMAT binary)").format(
            sql.Identifier(table.name), _listed(list(columns))
        )
        with self._connection.cursor().copy(statement) as copy:
            copy.set_types(["text", *(_SQL_TYPES[kind] for kind in columns.values())])
            for row in rows:
                copy.write_row((community, *row))

    def insert_if_new(self, table: Table[Reading], community: str, batch: Batch) -> bool:
        statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(
            sql.Identifier(table.name), sql.SQL(binary_copy.COLUMNS)
        )
        try:
            with self._connection.transaction(), self._connection.cursor().copy(statement) as copy:
                copy.write(binary_copy.encode(community, batch))
        except psycopg.errors.UniqueViolation:
            return False
        return True

    def select(
        self, table: Table[Row], community: str, start: datetime, end: datetime, **equal: Wanted
    ) -> list[Row]:
        statement = sql.SQL("SELECT {} {} AND start >= %s ORDER BY start").format(
            _listed(list(_columns(table))), _rows_before(table, equal)
        )
        wanted = [one if isinstance(one, str) else list(one) for one in equal.values()]
        # One plan for all lists would suit either the short ones or the long ones.
        prepare = False if any(isinstance(one, list) for one in wanted) else None
        values = [community, end, *wanted, start]
        rows = self._connection.execute(statement, values, binary=True, prepare=prepare)
        return [table.row(*row) for row in rows.fetchall()]

    def oldest(self, table: Table[Any], community: str) -> datetime | None:
        statement = sql.SQL("SELECT min(start) {}").format(_rows_before(table, {}))
        rows = self._connection.execute(statement, [community, END_OF_TIME]).fetchall()
        first: datetime | None = rows[0][0]
        return first

    def communities(self, table: Table[Any]) -> list[str]:
        statement = sql.SQL("SELECT DISTINCT community FROM {}").format(sql.Identifier(table.name))
        return sorted(community for (community,) in self._connection.execute(statement))

    def erase(
        self, table: Table[Any], community: str, before: datetime = END_OF_TIME, **equal: str
    ) -> None:
        statement = sql.SQL("DELETE {}").format(_rows_before(table, equal))
        self._connection.execute(statement, [community, before, *equal.values()])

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


@cache
def _columns(table: Table[Any]) -> dict[str, Any]:
    return get_type_hints(table.row)


def _listed(names: list[str], *qualifier: str) -> sql.Composed:
    return sql.SQL(", ").join(sql.Identifier(*qualifier, name) for name in names)


def _rows_before(table: Table[Any], equal: Mapping[str, Wanted]) -> sql.Composed:
    """Takes the community, the end, and a value for each name."""
    conditions = [
        sql.SQL(" AND {} = %s" if isinstance(wanted, str) else " AND {} = ANY(%s)").format(
            sql.Identifier(name)
        )
        for name, wanted in equal.items()
    ]
    return sql.SQL("FROM {} WHERE community = %s AND start < %s{}").format(
        sql.Identifier(table.name), sql.Composed(conditions)
    )
