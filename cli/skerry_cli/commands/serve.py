"""`skerry serve` and `skerry edge`"""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.output import JsonFlag, print_json


def serve(
    service: Annotated[
        str,
        typer.Argument(
            help="aai, ingest, forecast, scheduler, bsp, vess, market-gateway, settlement, "
            "twin or console."
        ),
    ],
    as_json: JsonFlag = False,
) -> None:
    """Run one service, with settings from the environment."""
    from importlib import import_module

    from skerry_domain.errors import BadInputError
    from skerry_runtime.process.live import run
    from skerry_runtime.process.program import Program
    from skerry_runtime.settings import SERVICES, Settings, grpc_port_of

    service = service.replace("_", "-")
    if service not in SERVICES:
        raise BadInputError(f"{service!r} is no service; choose from {', '.join(SERVICES)}")
    # Tokens age by the wall clock, whatever clock the plant runs on.
    settings = Settings.load(stepped_clock_start=None) if service == "aai" else Settings.load()
    module = import_module(f"skerry_{service.replace('-', '_')}.service")
    migrations = Path(str(module.__file__)).with_name("migrations")
    program = Program(
        service,
        module.build,
        grpc_port_of(service),
        uses_database=service != "console",
        migrations=migrations if migrations.is_dir() else None,
        gives_way=service == "scheduler",
        # What aai and the twin know is common to all communities.
        shares_partitions=service not in ("aai", "twin", "console"),
    )
    run(program, settings)
    if as_json:
        print_json({"stopped": service})


# The box's own command reads the words, and its --help too.
PASSED_ON = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}


def edge(context: typer.Context) -> None:
    """Run one box, enrol it, check its file, or probe its devices."""
    from skerry_edge.command import execute

    raise typer.Exit(execute("skerry edge", context.args))
