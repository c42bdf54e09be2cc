"""Prints a topic's events as JSON lines. It needs confluent-kafka and fastavro, and not Skerry.

    python consume.py BOOTSTRAP TOPIC SCHEMA_FOLDER...

On a secured plant set SKERRY_KAFKA_USERNAME and SKERRY_KAFKA_PASSWORD, and for a private
certificate authority SKERRY_KAFKA_CA_FILE.
"""

import io
import json
import os
import sys
from pathlib import Path

import fastavro
from confluent_kafka import Consumer, KafkaException
from fastavro.schema import fingerprint, to_parsing_canonical_form

MARKER = b"\xc3\x01"


def load_schemas(folders):
    """By the ten bytes with which an event of each starts."""
    schemas = {}
    for folder in folders:
        for path in Path(folder).glob("*.avsc"):
            schema = json.loads(path.read_text(encoding="utf-8"))
            mark = fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO")
            schemas[MARKER + bytes.fromhex(mark)] = fastavro.parse_schema(schema)
    return schemas


def decode(value, schemas):
    if value[:10] not in schemas:
        # Nothing is committed, so the next start reads this event again.
        sys.exit(f"no schema has the fingerprint {value[2:10].hex()}; get the plant's schemas")
    return fastavro.schemaless_reader(io.BytesIO(value[10:]), schemas[value[:10]])


def open_consumer(bootstrap):
    user = os.environ.get("SKERRY_KAFKA_USERNAME")
    config = {
        "bootstrap.servers": bootstrap,
        # A subscriber may use the groups that start with its user's name and an @.
        "group.id": f"{user or 'anyone'}@example",
        "auto.offset.reset": "earliest",
        "enable.auto.commit": False,
    }
    if user:
        config["security.protocol"] = "SASL_SSL"
        config["sasl.mechanism"] = "SCRAM-SHA-512"
        config["sasl.username"] = user
        config["sasl.password"] = os.environ["SKERRY_KAFKA_PASSWORD"]
    if authority := os.environ.get("SKERRY_KAFKA_CA_FILE"):
        config["ssl.ca.location"] = authority
    return Consumer(config)


def main(bootstrap, topic, *folders):
    schemas, consumer = load_schemas(folders), open_consumer(bootstrap)
    consumer.subscribe([topic])
    try:
        while True:
            if (message := consumer.poll(1)) is None:
                continue
            if message.error():
                raise KafkaException(message.error())
            print(json.dumps(decode(message.value() or b"", schemas), default=str), flush=True)
            # Only after the effect, so that a crash repeats an event and never loses one.
            consumer.commit(message, asynchronous=False)
    except KeyboardInterrupt:
        pass
    finally:
        consumer.close()


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
