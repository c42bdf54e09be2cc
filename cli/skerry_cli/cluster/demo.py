"""The steps with which the dev overlay runs the demo's community. Each is safe to repeat."""

import sys
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import typer

from skerry_cli.connection import connect
from skerry_cli.scenarios import communities
from skerry_cli.scenarios.model import Scenario
from skerry_domain.assets import ModbusAddress
from skerry_domain.errors import SkerryError
from skerry_domain.portfolio import Portfolio
from skerry_domain.sites import Site
from skerry_domain.slots import floor_time
from skerry_edge.config import BoxConfig
from skerry_runtime.security.enrolment import enrol
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.aai.v1.access_pb2 import InviteBoxRequest, InviteBoxResponse

_HOMES, _BOXES, _MODBUS_PORT = 12, 3, 5020

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _portfolio() -> Portfolio:
    return communities.community(
        "demo",
        Scenario(boxes=_BOXES),
        communities.SYNTHETIC_ZONE,
        communities.TIME_OF_USE,
        communities.synthetic_peaks_kw(_HOMES),
    )


def _sites_at(host: str) -> list[Site]:
    addresses = (ModbusAddress(host=host, port=_MODBUS_PORT, unit=unit) for unit in count(1))
    return [
        site.model_copy(
            update={
                "meter": next(addresses),
                "assets": tuple(
                    asset.model_copy(update={"modbus": next(addresses)}) for asset in site.assets
                ),
            }
        )
        for site in _portfolio().sites
    ]


@app.command()
def devices(host: str, file: Path) -> None:
    """Write the portfolio whose devices the twin serves at a host."""
    file.write_text(_portfolio().only(_sites_at(host)).model_dump_json(exclude_none=True))


@app.command()
def register() -> None:
    """Register the community, and send it a synthetic history."""
    from skerry_cli.scenarios.scripting import synthetic_history
    from skerry_twin.script import put_portfolio

    portfolio, operator = _portfolio(), connect(None, None, "operator").client
    put_portfolio(operator, portfolio)
    synthetic_history(portfolio, floor_time(datetime.now(UTC))).submit(operator, portfolio)


@app.command()
def box(pod: str, twin_host: str, folder: Path) -> None:
    """Enrol the box that a StatefulSet's pod stands for, and write its two files."""
    portfolio, name = _portfolio(), f"box-{int(pod.rpartition('-')[2]) + 1}"
    request = InviteBoxRequest(community=portfolio.community, box=name)
    code = connect(None, None, "operator").client.call(request, InviteBoxResponse).code
    enrol(Settings.load().address_of("aai"), code, folder / "box.env")
    config = BoxConfig(
        community=portfolio.community,
        box=name,
        timezone=portfolio.timezone,
        sites=tuple(site for site in _sites_at(twin_host) if site.box == name),
    )
    (folder / "box.json").write_text(config.model_dump_json(exclude_none=True))


if __name__ == "__main__":
    try:
        app()
    except SkerryError as error:
        sys.exit(f"error: {error}")
