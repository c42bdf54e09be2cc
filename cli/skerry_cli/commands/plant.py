"""`skerry init`, `skerry up` and `skerry register`"""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.commands.options import DataFolder, FirstPort
from skerry_cli.commands.templates import write_template
from skerry_cli.output import JsonFlag, print_json, results

_TEMPLATE = Path(__file__).with_name("portfolio.yaml")


def init(
    portfolio: Annotated[Path, typer.Argument(help="The file to write.")] = Path("portfolio.yaml"),
    as_json: JsonFlag = False,
) -> None:
    """Write a commented portfolio to start from."""
    write_template(_TEMPLATE, portfolio)
    if as_json:
        print_json({"file": str(portfolio)})
    else:
        results.print(f"Wrote {portfolio}. Edit it, then run: skerry up {portfolio}")


def up(
    portfolio: Annotated[Path, typer.Argument(help="As `skerry init` writes it.")] = Path(
        "portfolio.yaml"
    ),
    data_dir: DataFolder = None,
    port: FirstPort = None,
    secure: Annotated[
        bool, typer.Option("--secure", help="Use TLS everywhere, and SASL and ACLs on Kafka.")
    ] = False,
    no_simulation: Annotated[
        bool,
        typer.Option(
            "--no-simulation",
            help="Sites without Modbus addresses get only imported readings, from now on.",
        ),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Run a portfolio on this machine in real time, until Ctrl-C. Its data is kept."""
    from skerry_cli.portfolio_file import read_portfolio

    content = read_portfolio(portfolio)
    from skerry_cli.stack.real_time import run_in_real_time

    content = content.only(site.with_maps_in(portfolio.parent) for site in content.sites)
    run_in_real_time(
        content, data_dir, port, secure=secure, no_simulation=no_simulation, as_json=as_json
    )


def register(
    portfolio: Annotated[Path, typer.Argument(help="As `skerry init` writes it.")],
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Give a new or changed portfolio to services that run already. It is safe to repeat."""
    from skerry_cli.connection import connect
    from skerry_cli.portfolio_file import read_portfolio
    from skerry_twin.script import put_portfolio

    content = read_portfolio(portfolio)
    revision = put_portfolio(connect(data_dir, None, "operator").client, content)
    if as_json:
        print_json({"community": content.community, "revision": revision})
    else:
        results.print(f"{content.community} is at revision {revision}.")
