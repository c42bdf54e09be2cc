"""The `skerry` command. Command modules import their heavy parts only when they run."""

import sys

import typer

from skerry_cli.output import messages, print_json
from skerry_domain.errors import BadInputError, SkerryError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def skerry() -> None:
    """Skerry, an open virtual power plant."""


def main() -> None:
    try:
        app()
    except SkerryError as error:
        messages.print(f"error: {error}")
        if "--json" in sys.argv:
            print_json({"error": str(error)})
        sys.exit(2 if isinstance(error, BadInputError) else 1)
