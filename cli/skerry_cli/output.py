"""Where commands print. Standard output carries the result alone; the rest goes to stderr."""

import json
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from rich.console import Console

JsonFlag = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]

# Markup is off so that names from users' files stay text.
results = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
messages = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def print_json(result: Any) -> None:
    sys.stdout.write(json.dumps(result, allow_nan=False) + "\n")
    sys.stdout.flush()


def as_plain(message: Any) -> dict[str, Any]:
    """A protobuf message, ready for `print_json`."""
    from google.protobuf.json_format import MessageToDict

    plain = MessageToDict(
        message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )
    return _in_own_words(plain, message.DESCRIPTOR)


def _in_own_words(plain: dict[str, Any], descriptor: Any) -> dict[str, Any]:
    return {
        name: _respelled(value, descriptor.fields_by_name[name]) for name, value in plain.items()
    }


def _respelled(value: Any, field: Any) -> Any:
    """Protobuf's JSON has "COLOUR_RED_UP" for `red_up`, and puts 64-bit integers in quotes."""
    if isinstance(value, list):
        return [_respelled(one, field) for one in value]
    if isinstance(value, dict):
        if not field.message_type.GetOptions().map_entry:
            return _in_own_words(value, field.message_type)
        of_values = field.message_type.fields_by_name["value"]
        return {key: _respelled(one, of_values) for key, one in value.items()}
    if field.enum_type and isinstance(value, str):
        prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
        return value.removeprefix(prefix).lower()
    return int(value) if field.cpp_type in (field.CPPTYPE_INT64, field.CPPTYPE_UINT64) else value


def printable(line: str) -> str:
    """Spells out control characters from the file, and letters that this terminal lacks."""
    line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
    return line.encode(results.encoding, "backslashreplace").decode(results.encoding)


def aligned(rows: Sequence[Sequence[str]], is_left: Sequence[bool]) -> list[str]:
    """A table's lines. `is_left` has a value for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(row, widths, is_left, strict=True)
        ).rstrip()
        for row in rows
    ]
