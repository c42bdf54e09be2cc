"""`skerry prices`"""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from skerry_cli.commands.options import day_option
from skerry_cli.output import JsonFlag, print_json, results

app = typer.Typer(no_args_is_help=True, help="Day-ahead prices from ENTSO-E, OMIE and EPİAŞ.")


@app.command()
def fetch(
    file: Annotated[Path, typer.Argument(help="The CSV file to write.")],
    source: Annotated[
        Literal["entsoe", "omie", "epias"],
        typer.Option(help="Its address and account come from the settings."),
    ],
    first: Annotated[datetime, day_option("The first day, on the market's clock.", "--from")],
    last: Annotated[
        datetime | None, day_option("The last. By default the latest that is due.", "--to")
    ] = None,
    zone: Annotated[str | None, typer.Option(help="Such as DE-LU or PT. EPİAŞ needs none.")] = None,
    currency: Annotated[
        str | None, typer.Option(help="By default EUR, or TRY for EPİAŞ. Nothing is converted.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a span of prices to a file that `read`, `import` and `simulate` take."""
    from skerry_cli.market.price_download import download, market_of

    market = market_of(source, zone, currency)
    done = download(market, first.date(), last and last.date(), file)
    if as_json:
        print_json(
            {
                "file": str(file),
                **market._asdict(),
                "first_day": str(done.span.first),
                "last_day": str(done.span.last),
                "prices": done.prices,
                "missing": done.missing,
                "incomplete_days": [str(day) for gap in done.gaps for day in gap.days()],
            }
        )
        return
    results.print(
        f"Wrote {done.prices:,} quarter-hours of {market.zone} in {market.currency}/MWh, "
        f"{done.span}, to {file}."
    )
    if done.gaps:
        days = ", ".join(map(str, done.gaps))
        results.print(f"{done.missing:,} more are unpublished, and left empty: {days}.")
