"""Tools that share no code with Skerry read what it publishes."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from skerry_runtime.avro import codec
from skerry_runtime.events import TOPICS, Bills, DerivedLights
from support.sample_events import sample

pytestmark = pytest.mark.slow

JAVA = Path(__file__).with_name("java")
SCHEMAS = Path(__file__).parents[2] / "schemas"
COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"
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


def run(folder, *command):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} was not found")
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_javas_avro_decodes_every_topic_and_writes_the_same_bytes(tmp_path):
    shutil.copy(JAVA / "pom.xml", tmp_path)
    run(tmp_path, "mvn", "-q", "-B", COPY_JARS, "-DoutputDirectory=jars")
    files = []
    for kind, topic in TOPICS.items():
        (tmp_path / topic.name).write_bytes(codec(kind).encode(sample(kind)))
        files += [SCHEMAS / f"{topic.name}.avsc", topic.name]
    options = "-Dfile.encoding=UTF-8", "-Dstdout.encoding=UTF-8", "-cp", "jars/*"
    lines = run(tmp_path, "java", *options, JAVA / "Decode.java", *files).splitlines()
    read = dict(zip(TOPICS, map(json.loads, lines), strict=True))

    assert {event["community"] for event in read.values()} == {"Gökçeada"}
    bills = read[Bills]
    assert (bills["issued_at"], bills["day"]) == ("2025-05-14T18:15:00Z", "2025-05-14")
    assert (bills["revision"], bills["bills"][1]["amount"]) == (-3_000_000_000, -12.345678)
    assert read[DerivedLights]["max_draw_kw"] == [[1.5, "NaN", "Infinity"], [-2, 0, 3]]
    for topic in TOPICS.values():
        written, again = tmp_path / topic.name, tmp_path / f"{topic.name}.again"
        assert again.read_bytes() == written.read_bytes(), topic.name


def test_asyncapis_own_parser_takes_the_document(tmp_path):
    packages = "@asyncapi/parser@3", "@asyncapi/avro-schema-parser@3"
    run(tmp_path, "npm", "install", "--prefix", ".", "--ignore-scripts", "--no-audit", *packages)
    parsed = json.loads(run(tmp_path, "node", "-e", PARSE_ASYNCAPI, SCHEMAS / "asyncapi.yaml"))
    assert parsed["faults"] == []
    assert parsed["fields"].keys() == {topic.full_name("skerry") for topic in TOPICS.values()}
    assert parsed["fields"]["skerry.prices.v1"] == ["community", "issued_at", "prices"]
