"""docs/commands.md, from the commands' own help."""

from collections.abc import Iterator
from enum import EnumType
from typing import Any, Literal, get_args, get_origin

import typer.main

from skerry_cli.main import GROUPS, app

_HEAD = """# Commands

`make generate` writes this page from the commands' help. `skerry --version` prints the version.

- Every command takes `--json`, and then prints only JSON on standard output. A failure prints
  `{"error": "..."}` there. Bad input exits with 2, and any other failure with 1.
- `--from` and `--to` are local days, both included. `--start` and `--end` are times with an offset,
  and the end is not included. What is run or ordered has a `--start`, and `--days` or `--minutes`.
- A command that reads a meter or price file takes [the flags of `read`](#skerry-read). Those for a
  second file have a prefix, as in `--prices-unit`.
- A command that calls a running system takes `--data-dir`, the folder of a local plant: by default
  `SKERRY_DATA_DIR`, or `.skerry`. [Settings](configuration.md) lead to any other system.
  `--community` is by default the local plant's.
"""
_COMMON = {"--data-dir", "--community"}


def _leaves(command: Any, name: str) -> Iterator[tuple[str, Any]]:
    below = getattr(command, "commands", {})
    if not below or command.invoke_without_command:
        yield name, command
    for word, one in below.items():
        if not one.hidden:
            yield from _leaves(one, f"{name} {word}")


def _choices(kind: Any) -> list[str]:
    if isinstance(kind, EnumType):
        return [one.value for one in kind]  # type: ignore[var-annotated]
    return list(get_args(kind)) if get_origin(kind) is Literal else []


def _row(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        name = ", ".join([*parameter.opts, *parameter.secondary_opts])
    else:
        name = parameter.metavar or parameter.name.upper()
    choices = ", ".join(_choices(parameter.type_descriptor.annotation))
    default = getattr(parameter.default, "value", parameter.default)
    default = "on" if default is True else default
    usual = "required" if parameter.required else "" if default in (None, False, ()) else default
    meaning = " ".join(filter(None, [parameter.help, choices and f"({choices})"]))
    return f"| `{name}` | {usual} | {meaning.replace('|', '/')} |"


def _section(name: str, command: Any) -> str:
    rows, shared = [], []
    for one in command.params:
        flag = one.opts[0]
        if one.hidden or flag == "--json":
            continue
        if "hints_" in one.name and name != "skerry read":
            if flag.endswith("-timezone"):
                prefix = flag.removesuffix("timezone")
                shared.append("the flags of `read`" if prefix == "--" else f"`{prefix}…`")
        elif flag in _COMMON and "By default" in (one.help or ""):
            shared.append(f"`{flag}`")
        else:
            rows.append(_row(one))
    lines = [f"### {name}", "", " ".join((command.help or "").split()), ""]
    if rows:
        lines += ["| takes | default | meaning |", "| --- | --- | --- |", *rows, ""]
    if shared:
        lines += [f"{'Also' if rows else 'Takes'} {', '.join(shared)}.", ""]
    return "\n".join(lines)


def command_names() -> Iterator[str]:
    """Each command, alone and with each of its flags."""
    for name, command in _leaves(typer.main.get_command(app), "skerry"):
        yield name
        for one in command.params:
            if one.param_type_name == "option":
                yield from (f"{name} {flag}" for flag in (*one.opts, *one.secondary_opts))


def command_reference() -> str:
    root: Any = typer.main.get_command(app)
    overview = ["| for | commands |", "| --- | --- |"]
    sections = []
    for group, words in GROUPS.items():
        anchor = group.lower().replace(",", "").replace(" ", "-")
        overview.append(f"| [{group}](#{anchor}) | {', '.join(f'`{word}`' for word in words)} |")
        sections.append(f"## {group}\n")
        for word in words:
            sections += [_section(*leaf) for leaf in _leaves(root.commands[word], f"skerry {word}")]
    return "\n".join([_HEAD, *overview, "", *sections])
