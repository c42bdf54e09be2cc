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
