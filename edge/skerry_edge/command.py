"""`skerry edge`, which is `skerry-edge` in the box's own package.

It does without the main command's libraries, which a box has no memory to spare for.
"""

import argparse
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from skerry_domain.errors import BadInputError, SkerryError, UnavailableError

_ADDRESS_FLAGS = ("port", "unit", "baud", "parity", "stop_bits", "timeout_seconds", "map")


def _show(options: argparse.Namespace, result: dict[str, Any], lines: Iterable[str]) -> None:
    if options.json:
        print(json.dumps(result, allow_nan=False), flush=True)
        return
    encoding = sys.stdout.encoding or "ascii"
    for line in lines:
        # A device's name must not be able to steer the terminal.
        line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
        print(line.encode(encoding, "backslashreplace").decode(encoding))


def _run(options: argparse.Namespace) -> int:
    from skerry_edge.config import read_config
    from skerry_edge.running import run_box
    from skerry_runtime.settings import Settings

    config = read_config(options.config)
    run_box(config, Settings.load())
    _show(options, {"stopped": config.box}, [])
    return 0


def _check(options: argparse.Namespace) -> int:
    from skerry_edge.config import read_config
    from skerry_edge.drivers.connecting import read_maps

    config = read_config(options.config)
    counts = {
        "sites": len(config.sites),
        "devices": len([*config.devices()]),
        "maps": len(read_maps(config)),
    }
    text = ", ".join(f"{name}: {count}" for name, count in counts.items())
    _show(options, {"box": config.box} | counts, [f"{options.config} is in order ({text})."])
    return 0


def _address(options: argparse.Namespace) -> Any:
    from pydantic import ValidationError

    from skerry_domain.assets import ModbusAddress
    from skerry_domain.fields import path_and_cause

    given = {name: getattr(options, name) for name in ("host", "serial", *_ADDRESS_FLAGS)}
    try:
        return ModbusAddress(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        path, cause = path_and_cause(error.errors()[0])
        raise BadInputError(f"--{str(path[0]).replace('_', '-')}: {cause}") from None


def _probe(options: argparse.Namespace) -> int:
    from skerry_edge.config import read_config
    from skerry_edge.probe import lines, probe

    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    if options.config is None:
        devices = [probe(_address(options))]
    elif flag := next((one for one in _ADDRESS_FLAGS if getattr(options, one) is not None), None):
        raise BadInputError(f"--{flag.replace('_', '-')} needs --host or --serial")
    elif not options.config.exists():
        raise BadInputError(
            f"{options.config}: no such file; for a device, give --host or --serial"
        )
    else:
        devices = [
            {"site": site, "device": name} | probe(address)
            for (site, name), address, _ in read_config(options.config).devices()
        ]
    _show(options, {"devices": devices}, (line for found in devices for line in lines(found)))
    return 1 if any(found["fault"] for found in devices) else 0


def _enrol(options: argparse.Namespace) -> int:
    from skerry_runtime.security.enrolment import enrol

    host, _, port = options.aai.rpartition(":")
    if not host or "/" in host or not port.isdecimal():
        raise BadInputError(f"--aai {options.aai}: write HOST:PORT, like aai.example.org:7401")
    try:
        done = enrol(options.aai, options.code, options.env_file, options.ca)
    except UnavailableError as error:
        if options.ca is not None:
            raise
        raise UnavailableError(f"{error}; if it has an authority of its own, give --ca") from None
    text = f"Enrolled as {done.box!r} of {done.community!r}. Its settings are in {done.env_file}."
    _show(options, done._asdict() | {"env_file": str(done.env_file)}, [text])
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Misuse is bad input like any other, so --json shows it too."""
        raise BadInputError(f"{message}\nSee `{self.prog} --help`.")


def _parser(program: str) -> tuple[argparse.ArgumentParser, set[str]]:
    parser = _Parser(
        program, description="Run a box, or look at its devices. CONFIG alone means: run CONFIG."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        name: str, act: Callable[[argparse.Namespace], int], text: str
    ) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        own.add_argument("--json", action="store_true", help="Print only JSON on standard output.")
        own.set_defaults(act=act)
        return own

    config: dict[str, Any] = {"type": Path, "metavar": "CONFIG", "help": "The box's file."}
    add("run", _run, "Run one box.").add_argument("config", **config)
    add("check", _check, "Check a box's file and its register maps.").add_argument(
        "config", **config
    )
    enrol = add("enrol", _enrol, "Trade a one-time code for the box's settings.")
    enrol.add_argument("code", metavar="CODE", help="From `skerry box invite`.")
    enrol.add_argument("--aai", required=True, metavar="HOST:PORT", help="Where aai is reached.")
    enrol.add_argument(
        "--ca", type=Path, metavar="FILE", help="The authority of aai's certificate."
    )
    enrol.add_argument(
        "--env-file", type=Path, default=Path("box.env"), metavar="FILE", help="Default: box.env."
    )
    probe = add("probe", _probe, "Show what devices offer. It never writes to them.")
    where = probe.add_mutually_exclusive_group(required=True)
    where.add_argument("config", nargs="?", **config)
    where.add_argument("--host", help="One device on Modbus TCP.")
    where.add_argument("--serial", metavar="PORT", help="One device on Modbus RTU.")
    probe.add_argument("--port", help="Default: 502.")
    probe.add_argument("--unit", help="Default: 1.")
    probe.add_argument("--baud", help="Default: 9600.")
    probe.add_argument("--parity", help="none (the default), even or odd.")
    probe.add_argument("--stop-bits", help="Default: 1.")
    probe.add_argument("--timeout-seconds", help="Default: 2.")
    probe.add_argument(
        "--map", metavar="FILE", help="A register map, for a device without SunSpec."
    )
    return parser, set(commands.choices)


def execute(program: str, arguments: Sequence[str]) -> int:
    parser, commands = _parser(program)
    words = [word for word in arguments if not word.startswith("-")]
    if words and words[0] not in commands:
        arguments = ["run", *arguments]
    elif words and arguments[0] == "--json":
        arguments = [*arguments[1:], "--json"]
    options = parser.parse_args(arguments or ["--help"])
    # numpy would start a thread for each core, and a box has no work for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status: int = options.act(options)
    return status


def main() -> int:
    try:
        return execute("skerry-edge", sys.argv[1:])
    except SkerryError as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in sys.argv:
            print(json.dumps({"error": str(error)}))
        return 2 if isinstance(error, BadInputError) else 1
    except KeyboardInterrupt:
        return 130
