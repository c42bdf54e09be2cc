"""The backup file: a zip of a manifest and each table in PostgreSQL's COPY text.

pg_dump is not used, because it must be as new as the server, and a dump of chosen schemas leaves
out the rows of TimescaleDB's hypertables. Here the migrations make the tables, so a backup also
moves between servers with and without that extension.
"""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import psycopg
from psycopg import sql
from pydantic import AwareDatetime, BaseModel, ValidationError

from skerry_cli.recovery.schemas import (
    Connection,
    columns_by_table,
    listed,
    migrations_of,
    schemas_in,
)
from skerry_domain.errors import BadInputError
from skerry_domain.zip_faults import ZIP_FAULTS
from skerry_runtime.settings import SERVICES
from skerry_runtime.stores.database import schema_name
from skerry_runtime.stores.migrate import Version, migrate

_MANIFEST = "manifest.json"
_BLOCK_BYTES = 1 << 20


class TableCopy(BaseModel):
    columns: list[str]
    rows: int


class SchemaCopy(BaseModel):
    version: Version
    tables: dict[str, TableCopy]


class Manifest(BaseModel):
    format: Literal[1]
    namespace: str
    taken_at: AwareDatetime
    services: dict[str, SchemaCopy]

    @property
    def rows(self) -> int:
        return sum(table.rows for one in self.services.values() for table in one.tables.values())


def _member(service: str, table: str) -> str:
    return f"{service}/{table}.tsv"


def _copy_out(
    connection: Connection, schema: str, service: str, file: zipfile.ZipFile
) -> SchemaCopy:
    tables = {}
    for table, columns in columns_by_table(connection, schema).items():
        statement = sql.SQL("COPY (SELECT {} FROM {}) TO STDOUT").format(
            listed(columns), sql.Identifier(schema, table)
        )
        cursor = connection.cursor()
        with (
            file.open(_member(service, table), "w", force_zip64=True) as member,
            cursor.copy(statement) as rows,
        ):
            block = bytearray()
            for row in rows:
                block += row
                if len(block) > _BLOCK_BYTES:
                    member.write(block)
                    block.clear()
            member.write(block)
        tables[table] = TableCopy(columns=columns, rows=cursor.rowcount)
    applied = sql.SQL("SELECT source, number FROM {}").format(sql.Identifier(schema, "migrations"))
    return SchemaCopy(version=frozenset(connection.execute(applied)), tables=tables)


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[zipfile.ZipFile]:
    """Only its owner can read the file: it holds private keys and members' data."""
    if path.exists():
        raise BadInputError(f"{path} exists, and a backup replaces no file")
    try:
        with tempfile.NamedTemporaryFile(dir=path.parent, prefix=f".{path.name[:100]}.") as aside:
            with zipfile.ZipFile(aside, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
                yield file
            aside.flush()
            os.fsync(aside.fileno())
            Path(aside.name).replace(path)
            # For the temporary file to remove.
            Path(aside.name).touch()
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None


def write_backup(connection: Connection, namespace: str, path: Path) -> Manifest:
    """Of one instant in every schema, while the services work on."""
    with _whole_or_not_at_all(path) as file, connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        [(now,)] = connection.execute("SELECT now()")
        if not (schemas := schemas_in(connection, namespace)):
            raise BadInputError(f"the database has nothing of the namespace {namespace!r}")
        copies = {one: _copy_out(connection, schema, one, file) for one, schema in schemas.items()}
        manifest = Manifest(format=1, namespace=namespace, taken_at=now, services=copies)
        file.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


@contextmanager
def _reading(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as file:
            yield file
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror or 'the file is damaged'}") from None
    except (*ZIP_FAULTS, KeyError, ValueError) as error:
        raise BadInputError(f"{path}: not a whole backup: {str(error)[:200]}") from None


def read_manifest(path: Path) -> Manifest:
    with _reading(path) as file:
        try:
            manifest = Manifest.model_validate_json(file.read(_MANIFEST))
        except ValidationError:
            raise BadInputError(f"{path}: not a backup that this Skerry can read") from None
    if unknown := manifest.services.keys() - set(SERVICES):
        raise BadInputError(f"{path}: has the unknown service {min(unknown)[:100]!r}; upgrade")
    return manifest


def _make_empty(connection: Connection, schema: str) -> None:
    """What follows is done as the schema's owner, since each service may have its own role."""
    [(owner,)] = connection.execute(
        "SELECT coalesce((SELECT pg_get_userbyid(nspowner) FROM pg_namespace WHERE nspname = %s), "
        "current_user)",
        [schema],
    )
    statement = sql.SQL(
        "DROP SCHEMA IF EXISTS {0} CASCADE; CREATE SCHEMA {0} AUTHORIZATION {1}; "
        "SET LOCAL ROLE {1}; SET LOCAL search_path = {0}"
    )
    connection.execute(statement.format(sql.Identifier(schema), sql.Identifier(owner)))


def _copy_in(
    connection: Connection, file: zipfile.ZipFile, name: str, table: str, copy: TableCopy
) -> None:
    statement = sql.SQL("COPY {} ({}) FROM STDIN").format(
        sql.Identifier(table), listed(copy.columns)
    )
    cursor = connection.cursor()
    try:
        with file.open(name) as member, cursor.copy(statement) as rows:
            while block := member.read(_BLOCK_BYTES):
                rows.write(block)
    except (psycopg.DataError, psycopg.IntegrityError) as error:
        raise ValueError(f"{name}: {error.diag.message_primary}") from None
    if cursor.rowcount != copy.rows:
        raise ValueError(f"{name} has {cursor.rowcount:,} of {copy.rows:,} rows")


def load_backup(connection: Connection, manifest: Manifest, path: Path) -> None:
    """Replaces every schema of the namespace. Call it inside a transaction."""
    with _reading(path) as file:
        for service in dict.fromkeys(
            [*schemas_in(connection, manifest.namespace), *manifest.services]
        ):
            schema = schema_name(manifest.namespace, service)
            _make_empty(connection, schema)
            if (copy := manifest.services.get(service)) is not None:
                migrate(connection, schema, migrations_of(service), copy.version)
                tables = {name: one.columns for name, one in copy.tables.items()}
                if tables != columns_by_table(connection, schema):
                    raise ValueError(f"its tables of {service} are not those of its migrations")
                for table, rows in copy.tables.items():
                    _copy_in(connection, file, _member(service, table), table, rows)
                connection.execute(
                    "SELECT setval(pg_get_serial_sequence('outbox', 'id'), max(id)) FROM outbox"
                )
            migrate(connection, schema, migrations_of(service))
            connection.execute("RESET ROLE")
