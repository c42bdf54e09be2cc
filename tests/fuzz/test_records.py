"""Avro's framing and our own matrices, against fastavro's plain reader."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

import fastavro
import numpy as np
import pytest
from fuzz.mutations import damaged_bytes, fuzzed, in_time
from hypothesis import note

from skerry_runtime import avro_matrices
from skerry_runtime.avro import codec, header_of
from skerry_runtime.events import TOPICS

PLAIN = {"string": "é", "long": 7, "double": 0.5, "float": 0.25, "boolean": True, "bytes": b"\0"}
LOGICAL = {
    "timestamp-micros": datetime(2025, 3, 3, tzinfo=UTC),
    "date": date(2025, 3, 3),
    "decimal": Decimal("1.500000"),
}


def sample(schema, named):
    if isinstance(schema, str):
        return PLAIN[schema] if schema in PLAIN else named[schema]
    if isinstance(schema, list):
        return sample(schema[1], named)
    if schema["type"] == "array":
        return [sample(schema["items"], named)] * 2
    if schema["type"] != "record":
        return LOGICAL[schema["logicalType"]]
    fields = {field["name"]: sample(field["type"], named) for field in schema["fields"]}
    return named.setdefault(f"skerry.{schema['name']}", fields)


def written(schema, value):
    fastavro.schemaless_writer(buffer := io.BytesIO(), schema, value)
    return buffer.getvalue()


def record(kind):
    schema = codec(kind).schema
    return header_of(schema) + written(schema, sample(schema, {}))


RECORDS = {topic.name: (codec(kind), record(kind)) for kind, topic in TOPICS.items()}


@pytest.mark.parametrize("topic", RECORDS)
def test_a_record_is_read_whole_or_not_at_all(topic):
    coding, content = RECORDS[topic]
    assert coding.encode(coding.decode(content)) == content
    for wrong in (content + b"\0", *(content[:size] for size in range(0, len(content), 7))):
        with pytest.raises(ValueError):
            coding.decode(wrong)


@fuzzed
def test_a_damaged_record_is_refused_or_is_one_that_can_be_stored(random):
    for topic in random.sample(sorted(RECORDS), 10):
        coding, content = RECORDS[topic]
        content = content[:10] + damaged_bytes(content[10:], random)
        try:
            with in_time():
                event = coding.decode(content)
        except ValueError:
            continue
        note(f"{topic}: {content!r}")
        again = coding.encode(event)
        assert coding.encode(coding.decode(again)) == again


def outcome(read, content):
    try:
        matrix = read(buffer := io.BytesIO(content))
    except Exception:
        return None
    return matrix.shape, repr(matrix.tolist()), buffer.tell()


def plainly(buffer):
    rows = fastavro.schemaless_reader(buffer, avro_matrices.SCHEMA, None)
    return np.array(rows, dtype=float) if rows else np.empty((0, 0))


@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
@fuzzed
def test_the_quick_matrix_reader_agrees_with_the_plain_one(random):
    for _ in range(10):
        shape = random.choice([0, 1, 2, 64]), random.choice([0, 1, 3, 64])
        content = written(avro_matrices.SCHEMA, np.full(shape, random.random()).tolist())
        content = damaged_bytes(content + b"rest", random)
        assert outcome(avro_matrices.read, content) == outcome(plainly, content), content
