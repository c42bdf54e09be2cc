"""Avro's array of arrays of float, straight from and to numpy.

A plan for 1,000 homes holds over a million numbers. Through Python's lists it would keep bsp and
vess from a light for most of a second.
"""

import io

import fastavro
import numpy as np

from skerry_domain.arrays import Floats

SCHEMA = {"type": "array", "items": {"type": "array", "items": "float"}}
_END = b"\0"


def from_rows(rows: list[list[float]]) -> Floats:
    return np.array(rows, dtype=float) if rows else np.empty((0, 0))


def _long(number: int) -> bytes:
    buffer = io.BytesIO()
    fastavro.schemaless_writer(buffer, "long", number)
    return buffer.getvalue()


def _row_type(columns: int) -> np.dtype[np.void]:
    """A row that is one block: its count, its values, and the empty block that ends it."""
    count = f"S{len(_long(columns))}"
    return np.dtype([("count", count), ("values", "<f4", (columns,)), ("end", "u1")])


def write(buffer: io.BytesIO, matrix: Floats) -> None:
    if not matrix.size:
        fastavro.schemaless_writer(buffer, SCHEMA, matrix.tolist())
        return
    rows = np.zeros(len(matrix), _row_type(matrix.shape[1]))
    with np.errstate(over="ignore"):
        rows["count"], rows["values"] = _long(matrix.shape[1]), matrix
    buffer.writelines([_long(len(rows)), rows.tobytes(), _END])


def read(buffer: io.BytesIO) -> Floats:
    start = buffer.tell()
    if (matrix := _read_single_blocks(buffer)) is not None:
        return matrix
    # Another writer may cut an array into several blocks.
    buffer.seek(start)
    return from_rows(fastavro.schemaless_reader(buffer, SCHEMA, None))  # type: ignore[arg-type]


def _read_count(buffer: io.BytesIO) -> int:
    count = fastavro.schemaless_reader(buffer, "long", None)
    assert isinstance(count, int)
    return count


def _read_single_blocks(buffer: io.BytesIO) -> Floats | None:
    if (count := _read_count(buffer)) <= 0:
        return None
    first = buffer.tell()
    if (columns := _read_count(buffer)) <= 0 or 4 * count * columns > buffer.seek(0, io.SEEK_END):
        return None
    buffer.seek(first)
    row = _row_type(columns)
    content = buffer.read(count * row.itemsize)
    if buffer.read(1) != _END:
        return None
    rows = np.frombuffer(content, row)
    if (rows["count"] != _long(columns)).any() or rows["end"].any():
        return None
    return rows["values"].astype(float)
