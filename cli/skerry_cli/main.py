"""The `skerry` command. Command modules import their heavy parts only when they run."""

import os
import signal
import sys
import threading

import typer

from skerry_cli.commands import (
    assets,
    clients,
    community,
    dead_letters,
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
from skerry_cli.commands.forecast import forecast
from skerry_cli.commands.kpi import kpi
from skerry_cli.commands.plant import init, register, up
from skerry_cli.commands.read import read
from skerry_cli.commands.schedule import schedule
from skerry_cli.commands.serve import PASSED_ON, edge, serve
from skerry_cli.commands.simulate import simulate
from skerry_cli.commands.tokens import token
from skerry_cli.output import messages, print_json
from skerry_domain.errors import BadInputError, SkerryError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def skerry() -> None:
    """Skerry, an open virtual power plant."""


for command in (demo, init, up, token, serve, register, simulate, read, schedule):
    app.command()(command)
app.command(context_settings=PASSED_ON)(edge)
for command in (import_, export, findings, segments, backup, restore):
    app.command(command.__name__.rstrip("_"))(command)
app.command()(audit)
app.add_typer(clients.app, name="client")
app.add_typer(clients.box_app, name="box")
app.add_typer(policy.app, name="policy")
app.add_typer(tokens.keys_app, name="keys")
app.command()(bill)
app.command()(kpi)
app.command()(secrets)
app.command()(migrate)
app.add_typer(ledger.app, name="ledger")
app.add_typer(sharing.app, name="sharing")
app.add_typer(assets.app, name="assets")
app.add_typer(dead_letters.app, name="dead-letters")
app.add_typer(community.app, name="community")
app.add_typer(light.app, name="light")
app.add_typer(market.app, name="market")
app.add_typer(p2p.app, name="p2p")
app.add_typer(grid.app, name="grid")
app.add_typer(prices.app, name="prices")
app.add_typer(plan.app, name="plan")
app.add_typer(imbalance.app, name="imbalance")
app.add_typer(reserve.app, name="reserve")
app.add_typer(topics.app, name="topics")
app.add_typer(forecast, name="forecast")


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C can land in a callback or an extension's import, where Python cannot raise it."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)


def main() -> None:
    sys.unraisablehook = _repeat_lost_interrupt
    # These unwind as Ctrl-C does, so that whatever was started is stopped.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    try:
        app(prog_name="skerry")
    except SkerryError as error:
        messages.print(f"error: {error}")
        if "--json" in sys.argv:
            print_json({"error": str(error)})
        sys.exit(2 if isinstance(error, BadInputError) else 1)
