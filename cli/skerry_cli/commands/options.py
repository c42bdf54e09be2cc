"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

PricesFile = Annotated[
    Path | None, typer.Option(help="Market prices. Without them the tariff is time-of-use.")
]
ReportFile = Annotated[Path, typer.Option(help="Where to write the HTML report.")]
FirstPort = Annotated[
    int | None, typer.Option(min=1, max=65_000, help="The first of the loopback ports to use.")
]
Community = Annotated[str | None, typer.Option(help="By default that of the local plant.")]
DataFolder = Annotated[
    Path | None, typer.Option(help="The plant's data. By default SKERRY_DATA_DIR, or .skerry.")
]


def day_option(description: str, *names: str) -> Any:
    return typer.Option(*names, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=description)
