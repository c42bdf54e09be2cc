"""Avro schemas from annotated classes, and Avro's single-object encoding.

A field's description is the text in its `Annotated`. A schema that has been replaced is kept in
retired_schemas/, so that events and documents written with it can still be read.
"""

import dataclasses
import inspect
import io
import json
import types
import typing
from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Generic, NamedTuple, TypeVar

import fastavro
import numpy as np
from fastavro.schema import fingerprint, to_parsing_canonical_form

from skerry_domain.arrays import Floats
from skerry_runtime import avro_matrices

Series = Annotated[Floats, 1]
# Sent in single precision, which halves the largest events.
Matrix = Annotated[Floats, 2]

RETIRED_SCHEMAS = Path(__file__).with_name("retired_schemas")
MARKER = b"\xc3\x01"
HEADER_BYTES = 10
_PLAIN: dict[Any, Any] = {
    str: "string",
    int: "long",
    float: "double",
    bool: "boolean",
    bytes: "bytes",
    datetime: {"type": "long", "logicalType": "timestamp-micros"},
    date: {"type": "int", "logicalType": "date"},
    Decimal: {"type": "bytes", "logicalType": "decimal", "precision": 24, "scale": 6},
}

Record = TypeVar("Record")


class _Mapping(NamedTuple):
    schema: Any
    to_avro: Callable[[Any], Any]
    from_avro: Callable[[Any], Any]
    # Of a record.
    fields: "dict[str, _Mapping] | None" = None


def _same(value: Any) -> Any:
    return value


def _array_of(items: Any) -> dict[str, Any]:
    return {"type": "array", "items": items}


def _map(hint: Any, defined: set[type]) -> _Mapping:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        if 1 in arguments:
            return _Mapping(_array_of("double"), np.ndarray.tolist, np.array)
        if 2 in arguments:
            return _Mapping(avro_matrices.SCHEMA, np.ndarray.tolist, avro_matrices.from_rows)
        return _map(arguments[0], defined)
    if hint in _PLAIN:
        return _Mapping(_PLAIN[hint], _same, _same)
    if origin is None:
        return _map_record(hint, defined)
    schema, to_avro, from_avro, _ = _map(arguments[0], defined)
    if origin is list:
        return _Mapping(
            _array_of(schema),
            lambda items: [to_avro(item) for item in items],
            lambda items: [from_avro(item) for item in items],
        )
    if origin in (typing.Union, types.UnionType) and arguments[1:] == (types.NoneType,):
        return _Mapping(
            ["null", schema],
            lambda value: None if value is None else to_avro(value),
            lambda value: None if value is None else from_avro(value),
        )
    raise TypeError(f"{hint} has no Avro form")


def _defaults(kind: Any) -> dict[str, Any]:
    if not dataclasses.is_dataclass(kind):
        return dict(kind._field_defaults)
    return {
        field.name: field.default if field.default_factory is dataclasses.MISSING else []
        for field in dataclasses.fields(kind)
        if (field.default, field.default_factory) != (dataclasses.MISSING, dataclasses.MISSING)
    }


def _map_record(kind: type, defined: set[type]) -> _Mapping:
    known = kind in defined
    defined.add(kind)
    defaults = _defaults(kind)
    fields, parts = [], {}
    for name, hint in typing.get_type_hints(kind, include_extras=True).items():
        parts[name] = _map(hint, defined)
        field = {"name": name, "type": parts[name].schema}
        for note in getattr(hint, "__metadata__", ()):
            if isinstance(note, str):
                field["doc"] = note
        if name in defaults:
            field["default"] = defaults[name]
        fields.append(field)
    schema = {
        "type": "record",
        "name": kind.__name__,
        "namespace": "skerry",
        "doc": inspect.getdoc(kind),
        "fields": fields,
    }
    return _Mapping(
        f"skerry.{kind.__name__}" if known else schema,
        lambda value: {name: part.to_avro(getattr(value, name)) for name, part in parts.items()},
        lambda value: kind(*[part.from_avro(value[name]) for name, part in parts.items()]),
        parts,
    )


def header_of(schema: Any) -> bytes:
    # fastavro writes the CRC's hex digits little-endian, as the encoding wants them.
    return MARKER + bytes.fromhex(fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO"))


@cache
def _retired() -> dict[bytes, Any]:
    schemas = [json.loads(path.read_text()) for path in RETIRED_SCHEMAS.glob("*.avsc")]
    return {header_of(schema): schema for schema in schemas}


@cache
def _parsed_retired(header: bytes) -> Any:
    return fastavro.parse_schema(_retired()[header])


class Codec(Generic[Record]):
    def __init__(self, kind: type[Record]) -> None:
        self._mapping = _map_record(kind, set())
        self.schema: dict[str, Any] = self._mapping.schema
        self._parsed = fastavro.parse_schema(self.schema)
        self._header = header_of(self.schema)
        # A record is its fields one after another, so one with matrices can go field by field.
        self._kind, self._fields = kind, []
        parts = self._mapping.fields or {}
        if any(part.schema is avro_matrices.SCHEMA for part in parts.values()):
            named: dict[str, Any] = {}
            for name, part in parts.items():
                alone = {
                    "type": "record",
                    "name": name,
                    "fields": [{"name": name, "type": part.schema}],
                }
                self._fields.append((name, part, fastavro.parse_schema(alone, named)))

    @property
    def retired_schemas(self) -> list[Any]:
        return [one for one in _retired().values() if one["name"] == self.schema["name"]]

    def encode(self, record: Record) -> bytes:
        buffer = io.BytesIO()
        buffer.write(self._header)
        if not self._fields:
            fastavro.schemaless_writer(buffer, self._parsed, self._mapping.to_avro(record))
        for name, part, alone in self._fields:
            if part.schema is avro_matrices.SCHEMA:
                avro_matrices.write(buffer, getattr(record, name))
            else:
                value = part.to_avro(getattr(record, name))
                fastavro.schemaless_writer(buffer, alone, {name: value})
        return buffer.getvalue()

    def _read_fields(self, buffer: io.BytesIO) -> Iterator[Any]:
        for name, part, alone in self._fields:
            if part.schema is avro_matrices.SCHEMA:
                yield avro_matrices.read(buffer)
            else:
                found: Any = fastavro.schemaless_reader(buffer, alone, None)
                yield part.from_avro(found[name])

    def decode(self, content: bytes) -> Record:
        """Raises ValueError for anything but one whole record."""
        buffer = io.BytesIO(content)
        header = buffer.read(HEADER_BYTES)
        if not header.startswith(MARKER):
            raise ValueError("not in Avro's single-object encoding")
        if header != self._header and header not in _retired():
            raise ValueError(f"written with the unknown schema {header[2:].hex()}")
        try:
            record = self._read(header, buffer)
        except Exception as error:
            # fastavro has no error of its own for bytes that do not fit the schema.
            cause = f"{type(error).__name__}: {error}"[:200]
            raise ValueError(f"damaged before byte {buffer.tell()} ({cause})") from None
        if rest := len(content) - buffer.tell():
            raise ValueError(f"{rest} bytes follow the record")
        return record

    def _read(self, header: bytes, buffer: io.BytesIO) -> Record:
        if header != self._header:
            fields = fastavro.schemaless_reader(buffer, _parsed_retired(header), self._parsed)
        elif self._fields:
            return self._kind(*self._read_fields(buffer))
        else:
            fields = fastavro.schemaless_reader(buffer, self._parsed, None)
        record: Record = self._mapping.from_avro(fields)
        return record


_CODECS: dict[type, Codec[Any]] = {}


def codec(kind: type[Record]) -> Codec[Record]:
    if kind not in _CODECS:
        _CODECS[kind] = Codec(kind)
    return _CODECS[kind]
