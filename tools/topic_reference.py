"""The AsyncAPI document and the topic reference, from topics.yaml's content and the schemas."""

import tomllib
from pathlib import Path
from typing import Any

import yaml
from field_notes import records

from skerry_runtime.avro import header_of

_PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
_AVRO = "application/vnd.apache.avro+json;version=1.9.0"
_DAY_MS = 86_400_000
_CONVENTIONS = """\
Power is positive when drawn from the grid, unless a field says otherwise. Time is UTC, and an
interval is named by its start. NaN and null mean missing, never zero. A value is in Avro's
single-object encoding. Delivery is at least once, and in order only within one key of one topic.
"""
_HEADERS = {
    "type": "object",
    "properties": {
        "traceparent": {"type": "string", "description": "The W3C trace context."},
        "signature": {
            "type": "string",
            "description": "On signed events: the key's id, a colon, and the signature in base64.",
        },
        "sealed-for": {
            "type": "string",
            "description": "The box for which the value is encrypted.",
        },
    },
}


def _summary(schema: dict[str, Any]) -> str:
    return " ".join(schema["doc"].split())


def _ordering(topic: dict[str, Any]) -> str:
    return f"in order for each {topic['key'].rpartition('/')[2]}"


def _sealing(topic: dict[str, Any]) -> str:
    is_sealed = topic["key"] == "community/box"
    return " On a secured broker each value is encrypted for its box." if is_sealed else ""


def _retention(topic: dict[str, Any]) -> str:
    is_compacted = topic["retention"] == "compacted"
    return "compacted: the last event of each key stays" if is_compacted else topic["retention"]


def _channel(name: str, topic: dict[str, Any], schema: dict[str, Any]) -> dict[str, Any]:
    kept: dict[str, Any] = {"cleanup.policy": ["compact"]}
    if topic["retention"] != "compacted":
        days = int(topic["retention"].split()[0])
        kept = {"cleanup.policy": ["delete"], "retention.ms": days * _DAY_MS}
    message = {
        "name": schema["name"],
        "summary": _summary(schema),
        "headers": {"$ref": "#/components/schemas/Headers"},
        "payload": {"schemaFormat": _AVRO, "schema": {"$ref": f"./{topic['schema']}"}},
        "bindings": {"kafka": {"key": {"type": "string", "description": topic["key"]}}},
        "x-fingerprint": header_of(schema)[2:].hex(),
    }
    return {
        "address": name,
        "description": f"Written by {topic['owner']}, {_ordering(topic)}.{_sealing(topic)}",
        "messages": {schema["name"]: message},
        "bindings": {"kafka": {"topicConfiguration": kept}},
    }


def asyncapi(topics: dict[str, Any], schemas: dict[str, Any]) -> str:
    """Both are by the topic's full name."""
    channels, operations = {}, {}
    for name, topic in sorted(topics.items()):
        short = name.partition(".")[2].replace(".", "-")
        channels[short] = _channel(name, topic, schemas[name])
        operations[f"publish-{short}"] = {
            "action": "send",
            "channel": {"$ref": f"#/channels/{short}"},
        }
    document = {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Skerry's events",
            "version": tomllib.loads(_PROJECT.read_text())["project"]["version"],
            "description": " ".join(_CONVENTIONS.split()),
        },
        "defaultContentType": "application/octet-stream",
        "servers": {
            "plant": {
                "host": "{bootstrap}",
                "protocol": "kafka-secure",
                "variables": {"bootstrap": {"description": "The broker's host and port."}},
                "security": [{"type": "scramSha512"}],
            }
        },
        "channels": channels,
        "operations": operations,
        "components": {"schemas": {"Headers": _HEADERS}},
    }
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True, width=100)


def _type_name(schema: Any) -> str:
    if isinstance(schema, list):
        return f"{_type_name(schema[1])} or null"
    if isinstance(schema, str):
        return schema.removeprefix("skerry.")
    if schema["type"] == "array":
        return f"[{_type_name(schema['items'])}]"
    return str(schema.get("logicalType") or schema["name"]).removesuffix("-micros")


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def _fields(record: dict[str, Any]) -> list[str]:
    rows = [
        _row(
            f"`{field['name']}`",
            f"`{_type_name(field['type'])}`",
            field.get("unit", ""),
            field.get("doc", ""),
        )
        for field in record["fields"]
    ]
    return [_row("field", "type", "unit", "meaning"), _row(*["---"] * 4), *rows, ""]


def _section(name: str, topic: dict[str, Any], schema: dict[str, Any]) -> list[str]:
    readers = ", ".join(topic["readers"]) or "no service"
    lines = [
        f"## {name}",
        "",
        _summary(schema),
        "",
        f"- Key: `{topic['key']}`, so events are {_ordering(topic)}.{_sealing(topic)}",
        f"- Retention: {_retention(topic)}.",
        f"- Written by {topic['owner']}, and read by {readers}.",
        f"- Schema: [{topic['schema']}](../schemas/{topic['schema']}), "
        f"fingerprint `{header_of(schema)[2:].hex()}`.",
        "",
    ]
    for record in records(schema):
        if record is not schema:
            lines += [f"`{record['name']}`: {_summary(record)}", ""]
        lines += _fields(record)
    return lines


def reference(topics: dict[str, Any], schemas: dict[str, Any]) -> str:
    lines = [
        "<!-- Written by `make generate` from skerry_runtime/events/. -->",
        "# Topics",
        "",
        "[Subscribing](subscribing.md) shows how to read them.",
        "",
        _CONVENTIONS,
        "`[X]` is an array of X. A `[[float]]` has a row for each site or device, and in it a "
        "value for each step.",
        "A `decimal` has six places.",
        "",
        _row("topic", "key", "retention", "personal data"),
        _row(*["---"] * 4),
    ]
    for name, topic in sorted(topics.items()):
        link = f"[{name}](#{name.replace('.', '')})"
        personal = "yes" if topic["personal"] else "no"
        lines.append(_row(link, topic["key"], topic["retention"], personal))
    lines.append("")
    for name, topic in sorted(topics.items()):
        lines += _section(name, topic, schemas[name])
    return "\n".join(lines)
