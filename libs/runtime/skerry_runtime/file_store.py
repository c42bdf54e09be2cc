"""Documents in an SQLite file, for a box. Each write is on disk when it returns."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from skerry_domain.errors import SkerryError, UnavailableError
from skerry_runtime.avro import codec
from skerry_runtime.store import Document, MemoryStore

_FORMAT = 1


class FileStore(MemoryStore):
    """Tables stay in memory."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._loaded: set[type] = set()
        with self._explained():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            if self._file.execute("PRAGMA user_version").fetchone()[0] > _FORMAT:
                raise SkerryError(f"{path} was written by a newer Skerry; upgrade")
            self._file.executescript(
                f"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
                f"CREATE TABLE IF NOT EXISTS documents (kind, key, body, PRIMARY KEY (kind, key)); "
                f"PRAGMA user_version = {_FORMAT}"
            )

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
        self._load(kind)
        return super().get(kind, key)

    def all(self, kind: type[Document]) -> list[Document]:
        self._load(kind)
        return super().all(kind)

    def put(self, key: str, document: object) -> None:
        row = [type(document).__name__, key, codec(type(document)).encode(document)]
        with self._explained():
            self._file.execute("REPLACE INTO documents VALUES (?, ?, ?)", row)
        super().put(key, document)

    def delete(self, kind: type, key: str) -> None:
        with self._explained():
            statement = "DELETE FROM documents WHERE kind = ? AND key = ?"
            self._file.execute(statement, [kind.__name__, key])
        super().delete(kind, key)
