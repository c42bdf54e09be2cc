"""Runs a portfolio on the wall clock."""

import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from skerry_cli.market.price_download import require_price_settings
from skerry_cli.output import messages, print_json, results
from skerry_cli.progress import progress
from skerry_cli.scenarios.scripting import synthetic_history
from skerry_cli.stack.plant import Plant, running_plant
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import floor_time
from skerry_runtime.settings import DEFAULT_PORT, Settings
from skerry_twin.script import put_portfolio


def run_in_real_time(
    portfolio: Portfolio, data_dir: Path | None, port: int | None, *, secure: bool, as_json: bool
) -> None:
    settings = Settings.load(
        stepped_clock_start=None, **({"data_dir": data_dir} if data_dir else {})
    )
    require_price_settings(portfolio)
    with (
        progress() as steps,
        running_plant(portfolio, settings, port or DEFAULT_PORT, steps.say, secure=secure) as plant,
    ):
        operator = plant.client("operator")
        revision = put_portfolio(operator, portfolio)
        simulated = list(plant.addresses.simulated.values())
        if revision == 1 and simulated and not (seeded := plant.folder / "seeded").exists():
            steps.say("Sending synthetic history")
            world = portfolio.only(simulated)
            synthetic_history(world, floor_time(datetime.now(UTC))).submit(operator, world)
            seeded.touch()
        steps.close()
        _announce(plant, revision, as_json=as_json)
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)
                for name in plant.processes.restart_stopped():
                    messages.print(
                        f"{name} stopped and was started again (see {plant.processes.logs})"
                    )
        messages.print("Stopping")


def _announce(plant: Plant, revision: int, *, as_json: bool) -> None:
    sites, simulated = len(plant.portfolio.sites), len(plant.addresses.simulated)
    if as_json:
        print_json(
            {
                "community": plant.portfolio.community,
                "revision": revision,
                "sites": sites,
                "simulated_sites": simulated,
                "console": plant.console_url,
                "kafka": plant.settings.kafka_bootstrap,
                "grpc": plant.settings.peers,
                "data_dir": str(plant.folder),
                "ca_file": plant.security and str(plant.security.authority.file),
            }
        )
        return
    results.print(
        f"{plant.portfolio.community} is running: {sites} sites, of which {simulated} are "
        f"simulated with synthetic load and PV. Ctrl-C stops it.\n"
        f"Console  {plant.console_url} (sign in: `skerry token operator --hours 12`)\n"
        f"Kafka    {plant.settings.kafka_bootstrap}\n"
        f"DSO API  {plant.settings.peers['bsp']}\n"
        f"Data     {plant.folder}"
    )
    if plant.security is not None:
        results.print(f"TLS      trust {plant.security.authority.file}")
