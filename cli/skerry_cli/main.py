"""The `skerry` command. Command modules import their heavy parts only when they run."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer
from typer.core import TyperGroup

from skerry_cli.commands import (
    assets,
    clients,
    community,
    dead_letters,
    forecast,
    grid,
    imbalance,
    ledger,
    light,
    market,
    p2p,
    plan,
    policy,
    prices,
    reserve,
    sharing,
    tokens,
    topics,
)
from skerry_cli.commands.audit import audit
from skerry_cli.commands.backup import backup, restore
from skerry_cli.commands.bill import bill
from skerry_cli.commands.cluster import migrate, secrets
from skerry_cli.commands.data import export, findings, import_, segments
from skerry_cli.commands.demo import demo
from skerry_cli.commands.kpi import kpi
from skerry_cli.commands.plant import init, register, up
from skerry_cli.commands.read import read
from skerry_cli.commands.schedule import schedule
from skerry_cli.commands.serve import PASSED_ON, edge, serve
from skerry_cli.commands.simulate import simulate
from skerry_cli.commands.tokens import token
from skerry_cli.output import messages, print_json, results
from skerry_domain.errors import BadInputError, SkerryError

# The help and docs/commands.md list the commands in this order.
GROUPS: dict[str, dict[str, Callable[..., None] | typer.Typer]] = {
    "Start here": {"demo": demo, "read": read, "simulate": simulate, "init": init, "up": up},
    "Readings, prices and forecasts": {
        "import": import_,
        "export": export,
        "findings": findings,
        "segments": segments,
        "prices": prices.app,
        "forecast": forecast.app,
    },
    "Plans and studies": {"schedule": schedule, "assets": assets.app, "plan": plan.app},
    "The grid": {"light": light.app, "community": community.app, "grid": grid.app},
    "Markets": {
        "market": market.app,
        "imbalance": imbalance.app,
        "reserve": reserve.app,
        "p2p": p2p.app,
    },
    "Bills": {"bill": bill, "sharing": sharing.app, "ledger": ledger.app, "kpi": kpi},
    "Access": {
        "token": token,
        "client": clients.app,
        "box": clients.box_app,
        "policy": policy.app,
        "keys": tokens.keys_app,
        "audit": audit,
    },
    "The platform": {
        "serve": serve,
        "edge": edge,
        "register": register,
        "secrets": secrets,
        "migrate": migrate,
        "topics": topics.app,
        "dead-letters": dead_letters.app,
        "backup": backup,
        "restore": restore,
    },
}


class _InOrder(TyperGroup):
    """typer would list every plain command before the first one with subcommands."""

    def list_commands(self, ctx: object) -> list[str]:
        return [name for commands in GROUPS.values() for name in commands]


app = typer.Typer(
    cls=_InOrder, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for group, commands in GROUPS.items():
    for name, command in commands.items():
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, rich_help_panel=group)
        else:
            parsing = PASSED_ON if command is edge else None
            app.command(name, rich_help_panel=group, context_settings=parsing)(command)


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        if "--json" in sys.argv:
            print_json({"version": version("skerry")})
        else:
            results.print(f"skerry {version('skerry')}")
        raise typer.Exit


def _refuse_json(is_given: bool) -> None:
    if is_given:
        raise BadInputError("--json goes after the command, as in: skerry read FILE --json")


@app.callback()
def skerry(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", hidden=True, callback=_refuse_json)] = False,
) -> None:
    """Skerry, an open virtual power plant. Every command takes --json."""


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C can land in a callback or an extension's import, where Python cannot raise it."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)


def _fail(cause: str, exit_code: int) -> NoReturn:
    messages.print(f"error: {cause}")
    if "--json" in sys.argv:
        print_json({"error": cause})
    sys.exit(exit_code)


def main() -> None:
    sys.unraisablehook = _repeat_lost_interrupt
    # These unwind as Ctrl-C does, so that whatever was started is stopped.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        sys.exit(app(prog_name="skerry", standalone_mode=False))
    except SkerryError as error:
        _fail(str(error), 2 if isinstance(error, BadInputError) else 1)
    except typer.TyperException as misuse:
        # A group that is called without a command has shown its help, and says no more.
        if not (cause := misuse.format_message()):
            sys.exit(misuse.exit_code)
        if context := getattr(misuse, "ctx", None):
            cause += f"\nSee `{context.command_path} --help`."
        _fail(cause, misuse.exit_code)
