"""Documents in an SQLite file, for a box. Each write is on disk when it returns."""

import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.stores.store import Document, MemoryStore

log = logging.getLogger(__name__)

_FORMAT = 1
_DAMAGED = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB


class FileStore(MemoryStore):
    """Tables stay in memory, and so do documents of a type once `all` has asked for them."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._loaded: set[type] = set()
        with self._explained():
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                self._open()
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode & 0xFF not in _DAMAGED:
                    raise
                # A box that will not start keeps no limit at all.
                self._file.close()
                aside = f"{path}.damaged-{time.time_ns()}"
                log.error("the store is damaged; starting anew", extra={"kept_as": aside})
                for ending in ("", "-wal", "-shm"):
                    if (part := Path(f"{path}{ending}")).exists():
                        part.rename(aside + ending)
                self._open()

    def _open(self) -> None:
        # It holds the box's private key.
        self._path.touch(0o600)
        self._file = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
        if self._file.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
            raise SkerryError(f"{self._path} was written by a newer Skerry; upgrade")
        self._file.executescript(
            f"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
            f"CREATE TABLE IF NOT EXISTS documents (kind, key, body, PRIMARY KEY (kind, key)); "
            f"PRAGMA user_version = {_FORMAT}"
        )
        # This walks every page, so that damage shows now and not in the middle of a cycle.
        if (finding := self._file.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            error = sqlite3.DatabaseError(finding)
            error.sqlite_errorcode = sqlite3.SQLITE_CORRUPT
            raise error

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise UnavailableError(f"{self._path}: {error}") from None

    def close(self) -> None:
        self._file.close()

    def _load(self, kind: type) -> None:
        if kind not in self._loaded:
            query = "SELECT key, body FROM documents WHERE kind = ?"
            with self._explained():
                for key, body in self._file.execute(query, [kind.__name__]):
                    super().put(key, codec(kind).decode(body))
            self._loaded.add(kind)

    def get(self, kind: type[Document], key: str) -> Document | None:
        if kind in self._loaded:
            return super().get(kind, key)
        with self._explained():
            query = "SELECT body FROM documents WHERE kind = ? AND key = ?"
            row = self._file.execute(query, [kind.__name__, key]).fetchone()
        return None if row is None else codec(kind).decode(row[0])

    def keys(self, kind: type) -> list[str]:
        with self._explained():
            query = "SELECT key FROM documents WHERE kind = ? ORDER BY key"
            return [key for (key,) in self._file.execute(query, [kind.__name__])]

    def all(self, kind: type[Document]) -> list[Document]:
        self._load(kind)
        return super().all(kind)

    def put(self, key: str, document: object) -> None:
        row = [type(document).__name__, key, codec(type(document)).encode(document)]
        with self._explained():
            self._file.execute("REPLACE INTO documents VALUES (?, ?, ?)", row)
        if type(document) in self._loaded:
            super().put(key, document)

    def delete(self, kind: type, key: str) -> None:
        with self._explained():
            statement = "DELETE FROM documents WHERE kind = ? AND key = ?"
            self._file.execute(statement, [kind.__name__, key])
        super().delete(kind, key)
