"""`skerry serve` and `skerry edge`"""

from pathlib import Path
from typing import Annotated

import typer

from skerry_cli.output import JsonFlag, print_json

_BOX_PORT = 7450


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
    from skerry_runtime.live import Program, run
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
    )
    run(program, settings)
    if as_json:
        print_json({"stopped": service})


def edge(
    config: Annotated[Path, typer.Argument(help="The box's sites and their Modbus addresses.")],
    as_json: JsonFlag = False,
) -> None:
    """Run one box."""
    import hashlib
    from functools import partial

    from skerry_cli.portfolio_file import read_model
    from skerry_edge.config import BoxConfig
    from skerry_edge.service import build
    from skerry_runtime.live import Program, run
    from skerry_runtime.settings import Settings
    from skerry_runtime.topics import box_key

    box, settings = read_model(config, BoxConfig), Settings.load()
    key = box_key(box.community, box.box)
    program = Program(
        "edge",
        partial(build, config=box),
        _BOX_PORT,
        uses_database=False,
        instance=key,
        store_file=settings.data_dir
        / f"box-{hashlib.sha256(key.encode()).hexdigest()[:16]}.sqlite",
    )
    run(program, settings)
    if as_json:
        print_json({"stopped": box.box})
