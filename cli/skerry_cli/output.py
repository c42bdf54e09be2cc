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

    return MessageToDict(
        message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )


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
