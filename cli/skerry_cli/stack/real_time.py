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
from skerry_domain.errors import BadInputError
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import floor_time
from skerry_runtime.settings import DEFAULT_PORT, Settings
from skerry_twin.script import put_portfolio

# Marks in the data folder, which keep synthetic readings out of real bills.
_HAS_SIMULATED, _NEVER_SIMULATES = "has-simulated", "never-simulates"


def _simulates(folder: Path, *, no_simulation: bool) -> bool:
    if no_simulation and (folder / _HAS_SIMULATED).exists():
        raise BadInputError(
            f"--no-simulation: {folder} holds synthetic readings from an earlier run, which would "
            "be billed; choose another --data-dir"
        )
    return not (no_simulation or (folder / _NEVER_SIMULATES).exists())


def run_in_real_time(
    portfolio: Portfolio,
    data_dir: Path | None,
    port: int | None,
    *,
    secure: bool,
    no_simulation: bool,
    as_json: bool,
) -> None:
    settings = Settings.load(
        stepped_clock_start=None, **({"data_dir": data_dir} if data_dir else {})
    )
    require_price_settings(portfolio)
    simulates = _simulates(settings.data_dir, no_simulation=no_simulation)
    with (
        progress() as steps,
        running_plant(
            portfolio, settings, port or DEFAULT_PORT, steps.say, secure=secure, simulates=simulates
        ) as plant,
    ):
        simulated = list(plant.addresses.simulated.values())
        if simulated:
            (plant.folder / _HAS_SIMULATED).touch()
        elif not simulates:
            (plant.folder / _NEVER_SIMULATES).touch()
        operator = plant.client("operator")
        revision = put_portfolio(operator, portfolio)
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
    results.print(f"{plant.portfolio.community} is running. Ctrl-C stops it.")
    if simulated:
        results.print(
            f"Simulated sites: {simulated} of {sites}. Their readings are synthetic, and so are "
            "their bills. For real bills, use --no-simulation."
        )
    results.print(
        f"Console  {plant.console_url} (sign in: `skerry token operator --hours 12`)\n"
        f"Kafka    {plant.settings.kafka_bootstrap}\n"
        f"DSO API  {plant.settings.peers['bsp']}\n"
        f"Data     {plant.folder}"
    )
    if plant.security is not None:
        results.print(f"TLS      trust {plant.security.authority.file}")
