"""Fetches day-ahead prices into a CSV file, with the market gateway's clients."""

import time
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

from skerry_cli.output import messages
from skerry_cli.progress import progress
from skerry_domain.errors import BadInputError, UnavailableError
from skerry_domain.fields import FieldError
from skerry_domain.markets.price_markets import PriceMarket, SourceName, find_market
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY, SLOT, slot_starts, stamp
from skerry_domain.tariff import Dynamic
from skerry_market_gateway.price_sources.catalogue import open_source
from skerry_market_gateway.price_sources.failures import BadReplyError, FetchError, SignInError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import PriceSource, Published, Span, spans_of

_EARLIEST = date(2010, 1, 1)
_BACKOFF_SECONDS = (1, 4, 16)
_LONGEST_WAIT_SECONDS = 120


class Download(NamedTuple):
    span: Span
    prices: int
    missing: int
    gaps: list[Span]


def market_of(source: SourceName, zone: str | None, currency: str | None) -> PriceMarket:
    try:
        return find_market(source, zone and zone.upper(), currency and currency.upper())
    except FieldError as error:
        raise BadInputError(f"--{error.path[0]}: {error}") from None


def require_price_settings(portfolio: Portfolio) -> None:
    settings, tariff = PriceSettings.load(), portfolio.tariff
    if isinstance(tariff, Dynamic) and tariff.source:
        open_source(tariff.source, settings)


def download(market: PriceMarket, first: date, last: date | None, path: Path) -> Download:
    """The file appears whole or not at all."""
    source, now = open_source(market.source, PriceSettings.load()), datetime.now(UTC)
    span = Span(first, last or max(first, source.last_expected_day(now)))
    tomorrow = source.today(now) + DAY
    if not _EARLIEST <= span.first <= span.last <= tomorrow:
        raise BadInputError(
            f"--from {span.first} and --to {span.last} must be in order, "
            f"from {_EARLIEST} to tomorrow, {tomorrow}"
        )
    if path.is_dir():
        raise BadInputError(f"{path}: is a folder; name a file")
    slots = slot_starts(*span.bounds(source.timezone))
    aside = path.with_name(f".{path.name}.part")
    try:
        # Opened first, so that a wrong path shows before a long download.
        file = aside.open("w", encoding="utf-8")
        try:
            with file:
                prices = _fetch_all(source, market, span)
                file.write(f"start,end,zone,day-ahead price ({market.currency}/MWh)\n")
                file.writelines(
                    f"{stamp(slot)},{stamp(slot + SLOT)},{market.zone},{prices.get(slot, '')}\n"
                    for slot in slots
                )
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    lacking = [day for day in span.days() if not source.is_whole(day, prices)]
    return Download(span, len(prices), len(slots) - len(prices), spans_of(lacking, len(lacking)))


def _fetch_all(source: PriceSource, market: PriceMarket, span: Span) -> Published:
    prices: Published = {}
    with progress() as steps:
        parts = spans_of(span.days(), source.longest_span_days)
        for done, part in enumerate(parts):
            steps.show(f"Fetching from {source.name}", done, len(parts))
            prices |= _patiently(source, market, part)
    if not prices:
        raise UnavailableError(f"{source.name} has no prices for {market.zone}, {span}")
    return prices


def _patiently(source: PriceSource, market: PriceMarket, span: Span) -> Published:
    backoffs = list(_BACKOFF_SECONDS)
    while True:
        try:
            return source.fetch(market, span)
        except (BadReplyError, SignInError):
            raise
        except FetchError as error:
            if (asked := error.wait.total_seconds()) > _LONGEST_WAIT_SECONDS:
                raise UnavailableError(f"{error}; try again in {asked:,.0f} s") from None
            if not backoffs:
                raise
            wait = max(backoffs.pop(0), asked)
            messages.print(f"{error}; trying again in {wait:.0f} s")
            time.sleep(wait)
