"""`skerry p2p`: trade among a community's members."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_cli.output import JsonFlag, print_json, printable, results

app = typer.Typer(no_args_is_help=True, help="Trade among a community's members.")


def _tell(
    result: dict[str, Any], as_json: bool, lines: Callable[[dict[str, Any]], list[str]]
) -> None:
    if as_json:
        print_json(result)
    else:
        results.print("\n".join(map(printable, lines(result))))


@app.command()
def clear(
    orders: Annotated[Path, typer.Argument(help="One quarter-hour's orders, as JSON.")],
    as_json: JsonFlag = False,
) -> None:
    """Clear an auction at each buyer's price, or at a uniform one."""
    from skerry_cli.p2p import clearing

    _tell(clearing.clear_file(orders), as_json, clearing.lines)
