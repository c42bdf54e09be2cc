"""docs/commands.md, from the commands' own help."""

from collections.abc import Iterator
from enum import EnumType
from typing import Any

import typer.main

from skerry_cli.main import app

_HEAD = """# Commands

`make generate` writes this page from the commands' help. [Running](running.md) has an overview.
Every command takes `--json`, and then prints only JSON. Bad input exits with 2, and any other
failure with 1. Commands that read meter or price files also take
[the reader's hints](#skerry-read); those for a second file, of prices, start with `--prices-`.
"""


def _leaves(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    below = getattr(command, "commands", {})
    if not below or command.invoke_without_command:
        yield name, command
    for word, one in sorted(below.items()):
        if not one.hidden:
            yield from _leaves(one, f"{name} {word}")


def _row(parameter: Any) -> str:
    is_flag = parameter.param_type_name == "option"
    name = ", ".join(parameter.opts) if is_flag else parameter.name.upper()
    kind = parameter.type_descriptor.annotation
    choices = ", ".join(one.value for one in kind) if isinstance(kind, EnumType) else ""
    default = getattr(parameter.default, "value", parameter.default)
    usual = "required" if parameter.required else "" if default in (None, False, ()) else default
    meaning = " ".join(filter(None, [parameter.help, choices and f"({choices})"]))
    return f"| `{name}` | {usual} | {meaning.replace('|', '/')} |"


def command_names() -> Iterator[str]:
    """Each command, alone and with each of its flags."""
    for name, command in _leaves(typer.main.get_command(app), "skerry"):
        yield name
        for one in command.params:
            if one.param_type_name == "option":
                yield from (f"{name} {flag}" for flag in (*one.opts, *one.secondary_opts))


def command_reference() -> str:
    commands = dict(_leaves(typer.main.get_command(app), "skerry"))
    hints = {one.name for one in commands["skerry read"].params if one.param_type_name == "option"}
    hints |= {f"prices_{name}" for name in hints}
    parts = [_HEAD]
    for name, command in commands.items():
        takes_hints = (
            name != "skerry read" and len(hints & {one.name for one in command.params}) > 4
        )
        rows = [
            _row(one)
            for one in command.params
            if "--json" not in one.opts
            and not one.hidden
            and not (takes_hints and one.name in hints)
        ]
        parts.append(f"## {name}\n\n{' '.join((command.help or '').split())}\n")
        if rows:
            parts.append(
                "\n".join(["| takes | default | meaning |", "| --- | --- | --- |", *rows, ""])
            )
    return "\n".join(parts)
