"""Tools that share no code with Skerry read what it publishes."""

import json
from pathlib import Path

import pytest

from skerry_runtime.avro import codec
from skerry_runtime.events import TOPICS, DerivedLights, Statements
from support.java import run_java, run_program
from support.sample_events import sample

pytestmark = pytest.mark.slow

JAVA = Path(__file__).with_name("java")
SCHEMAS = Path(__file__).parents[2] / "schemas"
PARSE_ASYNCAPI = """
const {Parser, fromFile} = require("@asyncapi/parser");
const {AvroSchemaParser} = require("@asyncapi/avro-schema-parser");
const parser = new Parser({schemaParsers: [AvroSchemaParser()]});
fromFile(parser, process.argv[1]).parse().then(({document, diagnostics}) => {
  const faults = diagnostics.filter(one => one.severity < 2).map(one => one.message);
  const fields = document && Object.fromEntries(document.channels().all().map(
    one => [one.address(), Object.keys(one.messages().all()[0].payload().properties())]));
  console.log(JSON.stringify({faults, fields}));
});
"""


def test_javas_avro_decodes_every_topic_and_writes_the_same_bytes(tmp_path):
    files = []
    for kind, topic in TOPICS.items():
        (tmp_path / topic.name).write_bytes(codec(kind).encode(sample(kind)))
        files += [SCHEMAS / f"{topic.name}.avsc", topic.name]
    lines = run_java(JAVA / "Decode.java", tmp_path, *files)
    read = dict(zip(TOPICS, map(json.loads, lines), strict=True))

    assert {event["community"] for event in read.values()} == {"Gökçeada"}
    bills = read[Statements]
    assert (bills["issued_at"], bills["day"]) == ("2025-05-14T18:15:00Z", "2025-05-14")
    assert (bills["revision"], bills["bills"][1]["amount"]) == (-3_000_000_000, -12.345678)
    assert read[DerivedLights]["max_draw_kw"] == [[1.5, "NaN", "Infinity"], [-2, 0, 3]]
    for topic in TOPICS.values():
        written, again = tmp_path / topic.name, tmp_path / f"{topic.name}.again"
        assert again.read_bytes() == written.read_bytes(), topic.name


def test_asyncapis_own_parser_takes_the_document(tmp_path):
    packages = "@asyncapi/parser@3", "@asyncapi/avro-schema-parser@3"
    run_program(
        tmp_path, "npm", "install", "--prefix", ".", "--ignore-scripts", "--no-audit", *packages
    )
    parsed = json.loads(
        run_program(tmp_path, "node", "-e", PARSE_ASYNCAPI, SCHEMAS / "asyncapi.yaml")
    )
    assert parsed["faults"] == []
    assert parsed["fields"].keys() == {topic.full_name("skerry") for topic in TOPICS.values()}
    assert parsed["fields"]["skerry.prices.v1"] == ["community", "issued_at", "prices"]
