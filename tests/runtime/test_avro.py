import io
import json
from dataclasses import dataclass
from pathlib import Path

import fastavro
import numpy as np
import pytest

from skerry_runtime import avro
from skerry_runtime.events import MeterRun, Readings
from support.plants import at

SCHEMAS = Path(__file__).parents[2] / "schemas"


def test_a_subscriber_can_decode_with_the_published_schema():
    content = avro.codec(Readings).encode(
        Readings("c", [MeterRun(at(1), "a", "grid", "measured", np.array([1.5]), np.zeros(1))])
    )
    schema = json.loads((SCHEMAS / "readings.v1.avsc").read_text())
    record = fastavro.schemaless_reader(io.BytesIO(content[10:]), schema)
    assert (record["community"], record["runs"][0]["start"]) == ("c", at(1))
    assert record["runs"][0]["import_kwh"] == [1.5]


def test_the_header_holds_the_fingerprint_little_endian():
    # From the test vectors of Apache Avro.
    assert avro.header_of("int") == b"\xc3\x01" + (8247732601305521295).to_bytes(8, "little")


def test_a_record_of_a_retired_schema_gets_the_new_fields_default(tmp_path, monkeypatch):
    @dataclass
    class Thing:
        name: str

    old = avro.Codec(Thing)
    content = old.encode(Thing("x"))

    @dataclass
    class Thing:
        name: str
        size: int = 7

    with pytest.raises(ValueError, match="unknown schema"):
        avro.Codec(Thing).decode(content)
    (tmp_path / "thing.avsc").write_text(json.dumps(old.schema))
    monkeypatch.setattr(avro, "RETIRED_SCHEMAS", tmp_path)
    monkeypatch.setattr(avro, "_retired", avro._retired.__wrapped__)
    assert avro.Codec(Thing).decode(content) == Thing("x", 7)


@dataclass
class Sheet:
    before: list[MeterRun]
    values: avro.Matrix
    after: list[MeterRun]


@pytest.mark.parametrize("shape", [(0, 0), (2, 0), (1, 1), (3, 63), (64, 64), (2, 8192)])
def test_a_matrix_has_the_bytes_that_fastavro_gives_it(shape):
    values = np.random.default_rng(1).normal(size=shape).astype("f4").astype(float)
    values.flat[:1] = np.nan
    run = MeterRun(at(1), "a", "grid", "measured", np.ones(1), np.zeros(1))
    codec, plain = avro.Codec(Sheet), io.BytesIO()
    fields = {"before": [], "values": values.tolist(), "after": [run._asdict()]}
    fastavro.schemaless_writer(plain, codec.schema, fields)
    content = codec.encode(Sheet([], values, [run]))
    assert content[10:] == plain.getvalue()
    decoded = codec.decode(content)
    np.testing.assert_array_equal(decoded.values, values, strict=True)
    assert decoded.after[0].start == at(1)


def test_a_matrix_in_several_blocks_is_read_and_a_cut_one_is_not():
    codec = avro.Codec(Sheet)
    one, two = np.float32(1).tobytes(), np.float32(2).tobytes()
    # Counts are zigzag numbers: 2 stands for one item.
    row = b"\2" + one + b"\2" + two + b"\0"
    content = avro.header_of(codec.schema) + b"\0" + b"\2" + row + b"\2" + row + b"\0" + b"\0"
    assert codec.decode(content).values.tolist() == [[1, 2], [1, 2]]
    with pytest.raises(ValueError, match="damaged"):
        codec.decode(codec.encode(Sheet([], np.ones((3, 3)), []))[:-8])
