"""A topic's records as plain values, ready for JSON."""

import base64
import dataclasses
import math
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
from confluent_kafka import Message

from skerry_runtime.avro import codec
from skerry_runtime.bus.kafka import headers_of, value_of
from skerry_runtime.events import Event
from skerry_runtime.security import sealed_records


def plain(value: Any) -> Any:
    """JSON has no NaN and no infinity, so the first becomes null and the second text."""
    if isinstance(value, float):
        if math.isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        return None if math.isnan(value) else value
    if dataclasses.is_dataclass(value):
        return {one.name: plain(getattr(value, one.name)) for one in dataclasses.fields(value)}
    if hasattr(value, "_asdict"):
        return {name: plain(part) for name, part in value._asdict().items()}
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else plain(value.tolist())
    if isinstance(value, list):
        return [plain(part) for part in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return str(value) if isinstance(value, Decimal) else value


def _text(value: Any) -> str | None:
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else value


def key_of(message: Message) -> str:
    return _text(message.key()) or ""


def decoded(message: Message, kind: type[Event]) -> dict[str, Any]:
    """With `event`, or else with `error` and the undecoded `value`."""
    headers = headers_of(message)
    record = {
        "topic": message.topic(),
        "partition": message.partition(),
        "offset": message.offset(),
        "time": datetime.fromtimestamp(message.timestamp()[1] / 1000, UTC).isoformat(),
        "key": key_of(message),
        "headers": {name: _text(value) for name, value in headers},
    }
    if box := _text(dict(headers).get(sealed_records.HEADER)):
        return record | {"error": f"it is sealed for {box}", "value": plain(message.value())}
    try:
        return record | {"event": plain(codec(kind).decode(value_of(message)))}
    except Exception as error:
        # Bytes that are not what they claim to be fail in many ways.
        cause = f"{type(error).__name__}: {error}"
        return record | {"error": cause, "value": plain(message.value())}
