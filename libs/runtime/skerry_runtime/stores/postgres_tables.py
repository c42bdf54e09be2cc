"""The part of the store on PostgreSQL that keeps rows by time."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any, get_type_hints

import psycopg
from psycopg import sql

from skerry_domain.readings import Batch, Reading
from skerry_runtime.stores import binary_copy
from skerry_runtime.stores.store import END_OF_TIME, Row, Table, Wanted

_SQL_TYPES = {
    datetime: "timestamptz",
    str: "text",
    float: "float8",
    int: "int8",
    bool: "bool",
    bytes: "bytea",
    Decimal: "numeric",
}


class PostgresTables:
    _connection: psycopg.Connection[Any]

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

    def select_batch(
        self, table: Table[Reading], community: str, start: datetime, end: datetime, **equal: str
    ) -> Batch:
        statement = sql.SQL("SELECT site, meter, {} {} AND start >= %s GROUP BY 1, 2").format(
            sql.SQL(binary_copy.PACKED), _rows_before(table, equal)
        )
        values = [community, end, *equal.values(), start]
        rows = self._connection.execute(statement, values, binary=True, prepare=False)
        return binary_copy.unpack(rows.fetchall())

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
