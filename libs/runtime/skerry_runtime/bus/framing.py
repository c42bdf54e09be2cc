"""Confluent's framing: a zero byte and a registry's id, in place of the schema's fingerprint.

The fingerprint moves to a header. So Skerry's own readers restore the single-object encoding,
which signatures cover, without asking the registry.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from skerry_runtime.avro import HEADER_BYTES, MARKER

HEADER = "avro-fingerprint"
_MAGIC, _ID_BYTES = b"\0", 4

# By a topic's full name, and the bytes with which a schema's single objects start.
SchemaIds = Mapping[tuple[str, bytes], int]


def framed(
    topic: str, value: bytes, headers: dict[str, str], ids: SchemaIds
) -> tuple[bytes, dict[str, str]]:
    """A value whose schema is not registered for the topic stays as it is."""
    start = value[:HEADER_BYTES]
    if (schema_id := ids.get((topic, start))) is None:
        return value, headers
    value = _MAGIC + schema_id.to_bytes(_ID_BYTES) + value[HEADER_BYTES:]
    return value, headers | {HEADER: start.removeprefix(MARKER).hex()}


def single_object(value: bytes | None, headers: Iterable[tuple[str, Any]] | None) -> bytes:
    """What cannot be restored stays as it is, and then fails to decode."""
    if value and value.startswith(_MAGIC) and (text := dict(headers or ()).get(HEADER)):
        with suppress(ValueError):
            fingerprint = bytes.fromhex(text.decode() if isinstance(text, bytes) else text)
            return MARKER + fingerprint + value[len(_MAGIC) + _ID_BYTES :]
    return value or b""
