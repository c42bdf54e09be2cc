"""Brings a service's database schema up to date from numbered SQL files."""

import logging
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql

from skerry_domain.errors import SkerryError

log = logging.getLogger(__name__)

_RUNTIME_MIGRATIONS = Path(__file__).with_name("migrations")


# The migrations that a schema has had, by source and number.
Version = frozenset[tuple[str, int]]


def migrate(
    connection: psycopg.Connection[Any],
    schema: str,
    folder: Path | None,
    version: Version | None = None,
) -> list[str]:
    """Apply the runtime's files and then the service's, all or none, and return their names.

    By default up to the latest.
    """
    with connection.transaction():
        # Services that start together would race to create the extension.
        connection.execute("SELECT pg_advisory_xact_lock(hashtext('skerry migrations'))")
        _enable_timescale(connection)
        # IF NOT EXISTS would need the right to create schemas, even where there is one already.
        if not connection.execute("SELECT FROM pg_namespace WHERE nspname = %s", [schema]).rowcount:
            connection.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(schema)))
        connection.execute(
            "CREATE TABLE IF NOT EXISTS migrations (source text, number int, "
            "applied_at timestamptz NOT NULL DEFAULT now(), PRIMARY KEY (source, number))"
        )
        names = _apply(connection, schema, "runtime", _RUNTIME_MIGRATIONS, version)
        if folder is not None:
            names += _apply(connection, schema, "service", folder, version)
    return names


def _apply(
    connection: psycopg.Connection[Any],
    schema: str,
    source: str,
    folder: Path,
    version: Version | None,
) -> list[str]:
    files = {int(path.name.split("_")[0]): path for path in folder.glob("*.sql")}
    rows = connection.execute("SELECT number FROM migrations WHERE source = %s", [source])
    applied = {number for (number,) in rows}
    wanted = set(files) if version is None else {n for own, n in version if own == source}
    if (applied | wanted) - files.keys():
        raise SkerryError(f"the database schema {schema} was written by a newer Skerry; upgrade")
    for number in sorted(wanted - applied):
        connection.execute(files[number].read_bytes())
        connection.execute("INSERT INTO migrations VALUES (%s, %s)", [source, number])
        log.info("migration applied", extra={"migration": files[number].name})
    return [files[number].name for number in sorted(wanted - applied)]


def _enable_timescale(connection: psycopg.Connection[Any]) -> None:
    offered = connection.execute(
        "SELECT 1 FROM pg_available_extensions "
        "WHERE name = 'timescaledb' AND installed_version IS NULL"
    ).fetchone()
    if offered is None:
        return
    try:
        # Without this check an unloaded library ends the session instead of raising an error.
        with connection.transaction():
            connection.execute("SHOW timescaledb.disable_load")
            connection.execute("CREATE EXTENSION timescaledb SCHEMA public")
    except psycopg.Error as error:
        log.warning("using plain tables, without TimescaleDB", extra={"cause": str(error)})
