"""Where commands print. Standard output carries the result alone; the rest goes to stderr."""

import json
import sys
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
