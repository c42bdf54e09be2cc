"""Options that several commands share."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from skerry_domain.errors import BadInputError
from skerry_domain.slots import floor_time

PricesFile = Annotated[
    Path | None, typer.Option(help="Market prices. Without them the tariff is time-of-use.")
]
ReportFile = Annotated[Path, typer.Option(help="Where to write the HTML report.")]
FirstPort = Annotated[
    int | None, typer.Option(min=1, max=65_000, help="The first of the loopback ports to use.")
]
SiteNames = Annotated[
    list[str] | None,
    typer.Option(help="SITE for a file of one site, or NAME_IN_FILE=SITE. Repeatable."),
]
SkipUnknown = Annotated[
    bool, typer.Option("--skip-unknown", help="Leave out what the portfolio has no meter for.")
]
OneWay = Annotated[
    bool, typer.Option("--one-way", help="Take a meter's missing direction as zero.")
]
Community = Annotated[str | None, typer.Option(help="By default that of the local plant.")]
Platform = Annotated[
    bool, typer.Option("--platform", help="As an admin of the platform, outside any community.")
]
DataFolder = Annotated[
    Path | None, typer.Option(help="The plant's data. By default SKERRY_DATA_DIR, or .skerry.")
]
Section = Annotated[str, typer.Argument(help="A grid section of the portfolio.")]


def _whole_quarter_hours(minutes: int) -> int:
    if minutes % 15:
        raise typer.BadParameter(f"should be a multiple of 15, not {minutes}")
    return minutes


Minutes = Annotated[
    int, typer.Option(min=15, max=10_080, callback=_whole_quarter_hours, help="A multiple of 15.")
]


def _from_zero_up(value: float) -> float:
    if not 0 <= value < float("inf"):
        raise typer.BadParameter(f"should be a number from 0 up, not {value:g}")
    return value


TimeLimit = Annotated[
    float, typer.Option(callback=_from_zero_up, help="Seconds until the best plan so far is taken.")
]
Gap = Annotated[
    float, typer.Option(callback=_from_zero_up, help="Stop within this share of the lower bound.")
]


def _usable_day(day: datetime | None) -> datetime | None:
    if day is not None and not 1970 < day.year < 2200:
        raise typer.BadParameter(f"should be from 1971 to 2199, not {day.date()}")
    return day


def day_option(description: str, *names: str) -> Any:
    return typer.Option(
        *names, formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", callback=_usable_day, help=description
    )


def slot_option(text: str, flag: str) -> datetime:
    """`now` is the running quarter-hour."""
    try:
        moment = floor_time(datetime.now(UTC)) if text == "now" else datetime.fromisoformat(text)
    except ValueError:
        moment = None
    if moment is None or moment.tzinfo is None or not 1970 < moment.year < 2200:
        raise BadInputError(
            f"{flag} {text}: write now, or a time with its offset, such as 2025-05-14T18:00Z"
        )
    return moment


def span_options(
    start: str | None, end: str | None, back: timedelta, on: timedelta
) -> tuple[datetime, datetime]:
    """Of `--start` and `--end`. By default from `back` before now, and until `on` after it."""
    now = floor_time(datetime.now(UTC))
    last = slot_option(end, "--end") if end else now + on
    first = slot_option(start, "--start") if start else min(now, last) - back
    if last <= first:
        raise BadInputError("--end must be after --start")
    return first, last
