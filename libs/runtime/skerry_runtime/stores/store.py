"""What a service keeps: documents by key, and tables of rows by time."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Generic, Protocol, TypeVar

from skerry_domain.readings import Batch, Reading

END_OF_TIME = datetime(9000, 1, 1, tzinfo=UTC)

Document = TypeVar("Document")
# What a column must equal: one text, or any of several values.
Wanted = str | Collection[str] | Collection[int]
Row = TypeVar("Row", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Table(Generic[Row]):
    """A table from the service's migrations, with the column `community` and the row's fields.

    A row is a named tuple. Its first `key_fields` fields identify it, and the first is `start`.
    """

    name: str
    row: type[Row]
    key_fields: int


class Store(Protocol):
    def get(self, kind: type[Document], key: str) -> Document | None: ...

    def exists(self, kind: type, key: str) -> bool:
        """Unlike `get`, also if another replica has only just put it."""

    def put(self, key: str, document: object) -> None:
        """Keep a frozen dataclass, in place of any of its type with that key."""

    def put_first(self, key: str, document: Document) -> Document:
        """Keep it unless there is one, even from another replica. Returns the one that is kept."""

    def delete(self, kind: type, key: str) -> None: ...

    def all(self, kind: type[Document]) -> list[Document]:
        """Every document of a type, in the order of their keys."""

    def keys(self, kind: type) -> list[str]:
        """Those of every document of a type, in order."""

    def upsert(self, table: Table[Row], community: str, rows: Sequence[Row]) -> list[Row]:
        """Store rows with distinct keys, and return those that were new or different."""

    def append(self, table: Table[Row], community: str, rows: Sequence[Row]) -> None:
        """Add rows whose keys are new, to a table in which nothing is replaced."""

    def insert_if_new(self, table: Table[Reading], community: str, batch: Batch) -> bool:
        """A quick way in for many readings. False means that none were stored: use `upsert`."""

    def select(
        self, table: Table[Row], community: str, start: datetime, end: datetime, **equal: Wanted
    ) -> list[Row]:
        """The rows from `start` up to but not including `end`, in order of time."""

    def select_batch(
        self, table: Table[Reading], community: str, start: datetime, end: datetime, **equal: str
    ) -> Batch:
        """A quick way out for many readings, with the meters in the order of their names."""

    def oldest(self, table: Table[Any], community: str) -> datetime | None: ...

    def communities(self, table: Table[Any]) -> list[str]:
        """Those that have rows, in order. For small tables."""

    def erase(
        self, table: Table[Any], community: str, before: datetime = END_OF_TIME, **equal: str
    ) -> None: ...


def _matching(rows: list[Row], equal: Mapping[str, Wanted]) -> list[Row]:
    for name, wanted in equal.items():
        values = {wanted} if isinstance(wanted, str) else set(wanted)
        rows = [row for row in rows if getattr(row, name) in values]
    return rows


class _Rows:
    def __init__(self) -> None:
        self.starts: list[datetime] = []
        self.by_start: dict[datetime, dict[tuple[Any, ...], Any]] = {}


class MemoryStore:
    """For simulations. tests/runtime/test_store.py holds it to the database's behaviour."""

    def __init__(self) -> None:
        self._documents: dict[type, dict[str, Any]] = defaultdict(dict)
        self._tables: dict[tuple[str, str], _Rows] = defaultdict(_Rows)
        self._keys: dict[tuple[Any, ...], tuple[Any, ...]] = {}

    def get(self, kind: type[Document], key: str) -> Document | None:
        document: Document | None = self._documents[kind].get(key)
        return document

    def exists(self, kind: type, key: str) -> bool:
        return self.get(kind, key) is not None

    def put(self, key: str, document: object) -> None:
        self._documents[type(document)][key] = document

    def put_first(self, key: str, document: Document) -> Document:
        if (known := self.get(type(document), key)) is not None:
            return known
        self.put(key, document)
        return document

    def delete(self, kind: type, key: str) -> None:
        self._documents[kind].pop(key, None)

    def all(self, kind: type[Document]) -> list[Document]:
        return [document for _, document in sorted(self._documents[kind].items())]

    def keys(self, kind: type) -> list[str]:
        return sorted(self._documents[kind])

    def upsert(self, table: Table[Row], community: str, rows: Sequence[Row]) -> list[Row]:
        stored, changed = self._tables[table.name, community], []
        for row in rows:
            at_start = stored.by_start.get(row[0])
            if at_start is None:
                at_start = stored.by_start[row[0]] = {}
                insort(stored.starts, row[0])
            key = row[1 : table.key_fields]
            if at_start.get(key) != row:
                # One key object serves every quarter-hour, which saves much memory over a year.
                at_start[self._keys.setdefault(key, key)] = row
                changed.append(row)
        return changed

    def append(self, table: Table[Row], community: str, rows: Sequence[Row]) -> None:
        self.upsert(table, community, rows)

    def insert_if_new(self, table: Table[Reading], community: str, batch: Batch) -> bool:
        return False

    def select(
        self, table: Table[Row], community: str, start: datetime, end: datetime, **equal: Wanted
    ) -> list[Row]:
        stored = self._tables[table.name, community]
        starts = stored.starts[bisect_left(stored.starts, start) : bisect_left(stored.starts, end)]
        rows = [row for moment in starts for row in stored.by_start[moment].values()]
        return _matching(rows, equal)

    def select_batch(
        self, table: Table[Reading], community: str, start: datetime, end: datetime, **equal: str
    ) -> Batch:
        return Batch.of(self.select(table, community, start, end, **equal))

    def oldest(self, table: Table[Any], community: str) -> datetime | None:
        return next(iter(self._tables[table.name, community].starts), None)

    def communities(self, table: Table[Any]) -> list[str]:
        kept = self._tables.items()
        return sorted(own for (name, own), rows in kept if name == table.name and rows.starts)

    def erase(
        self, table: Table[Any], community: str, before: datetime = END_OF_TIME, **equal: str
    ) -> None:
        stored = self._tables[table.name, community]
        for moment in stored.starts[: bisect_left(stored.starts, before)]:
            rows = stored.by_start.pop(moment)
            if kept := {key: row for key, row in rows.items() if not _matching([row], equal)}:
                stored.by_start[moment] = kept
        stored.starts = sorted(stored.by_start)
