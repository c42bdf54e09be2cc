"""Fetches readings from a running system into a Parquet file, a page at a time."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from skerry_cli.connection import Community
from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.readings import Reading
from skerry_domain.slots import day_bounds
from skerry_ingest.parquet import write_readings
from skerry_runtime.calls.wire import from_series, stored_series

_ROW_GROUP = 100_000


def export_readings(
    community: Community, path: Path, first: date, last: date | None, all_members: bool
) -> tuple[int, int]:
    """How many readings were written, and how many sites were withheld."""
    portfolio = community.portfolio
    last = last or datetime.now(portfolio.zone).date()
    if last < first:
        raise BadInputError(f"--from {first} and --to {last} must be in order")
    shared = {site.id for site in portfolio.sites} - portfolio.sites_without(
        "keep" if all_members else "share"
    )
    if not shared:
        raise BadInputError("no member has `consent: share`; for your own use, add --all-members")
    start, end = day_bounds(first, portfolio.zone)[0], day_bounds(last, portfolio.zone)[1]

    def parts() -> Iterator[list[Reading]]:
        part: list[Reading] = []
        for series in stored_series(community.operator, Fleet(portfolio), start, end):
            if series.site in shared:
                part += from_series(series)
            if len(part) >= _ROW_GROUP:
                yield part
                part = []
        yield part

    try:
        return write_readings(path, parts()), len(portfolio.sites) - len(shared)
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
