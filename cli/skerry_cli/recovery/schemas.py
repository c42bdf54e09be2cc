"""The services' schemas in one database, and their tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stores.database import connect, schema_name

Connection = psycopg.Connection[Any]


def database_url(settings: Settings) -> str:
    assert settings.database_url is not None
    return settings.database_url.get_secret_value()


@contextmanager
def opened(settings: Settings) -> Iterator[Connection]:
    try:
        with connect(database_url(settings)) as connection:
            # Text that any server reads back to the same values.
            connection.execute("SET timezone = 'UTC'; SET datestyle = 'ISO'")
            connection.execute("SET extra_float_digits = 3; SET client_encoding = 'UTF8'")
            yield connection
    except psycopg.Error as error:
        raise SkerryError(f"PostgreSQL failed: {' '.join(str(error).split())}") from None


def migrations_of(service: str) -> Path | None:
    package = find_spec(f"skerry_{service.replace('-', '_')}")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).with_name("migrations")
    return folder if folder.is_dir() else None


def schemas_in(connection: Connection, namespace: str) -> dict[str, str]:
    """By service."""
    present = {name for (name,) in connection.execute("SELECT nspname FROM pg_namespace")}
    named = {service: schema_name(namespace, service) for service in SERVICES}
    return {service: schema for service, schema in named.items() if schema in present}


def columns_by_table(connection: Connection, schema: str) -> dict[str, list[str]]:
    """From the catalogue, because information_schema would hide what the user may not read."""
    rows = connection.execute(
        "SELECT relname, array_agg(attname::text ORDER BY attnum) FROM pg_class "
        "JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped "
        "WHERE relnamespace = %s::regnamespace AND relkind = 'r' AND relname <> 'migrations' "
        "GROUP BY relname ORDER BY relname",
        [schema],
    )
    return dict(rows.fetchall())


def listed(columns: list[str]) -> sql.Composed:
    return sql.SQL(", ").join(map(sql.Identifier, columns))


def require_stopped(connection: Connection, namespace: str) -> None:
    rows = connection.execute(
        "SELECT application_name FROM pg_stat_activity WHERE datname = current_database()"
    )
    connected = {name for (name,) in rows}
    if running := [one for one in SERVICES if schema_name(namespace, one) in connected]:
        raise UnavailableError(f"stop every service first; these still run: {', '.join(running)}")
