"""Readings as Parquet, for the archive and for exports."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from skerry_domain.readings import Reading

_SCHEMA = pa.schema(
    [
        ("start", pa.timestamp("ms", "UTC")),
        ("site", pa.string()),
        ("meter", pa.string()),
        ("import_kwh", pa.float64()),
        ("export_kwh", pa.float64()),
        ("quality", pa.string()),
    ]
)


def write_readings(path: Path, parts: Iterable[Sequence[Reading]]) -> int:
    """The file appears whole or not at all. Returns how many readings it holds."""
    aside, count = path.with_name(f".{path.name}.part"), 0
    try:
        with aside.open("wb") as file:
            with pq.ParquetWriter(file, _SCHEMA, compression="zstd") as writer:
                for part in filter(None, parts):
                    writer.write_table(
                        pa.table([*map(list, zip(*part, strict=True))], schema=_SCHEMA)
                    )
                    count += len(part)
            file.flush()
            os.fsync(file.fileno())
        aside.replace(path)
    finally:
        aside.unlink(missing_ok=True)
    return count


def read_readings(path: Path) -> Iterator[list[Reading]]:
    with pq.ParquetFile(path) as file:
        for part in file.iter_batches():
            yield [Reading(*row) for row in zip(*part.to_pydict().values(), strict=True)]


def sites_in(path: Path) -> list[str]:
    sites: list[str] = pq.read_table(path, columns=["site"])["site"].unique().to_pylist()
    return sites
