"""Keeps the prices of dynamic tariffs up to date from the sources that they name.

A day is fetched when a community lacks some of its prices. Recent days are also fetched again now
and then, because the services correct them. Communities in one market share each request.
"""

import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import partial

from prometheus_client import Gauge

from skerry_domain.errors import BadInputError
from skerry_domain.markets.price_markets import PriceMarket, SourceName
from skerry_domain.slots import DAY, EPOCH, HOUR, SLOT, floor_time
from skerry_domain.tariff import Dynamic
from skerry_market_gateway.price_fetcher import FAILURES, FETCHES, Fetched, Fetcher
from skerry_market_gateway.price_sources.catalogue import open_source
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import PriceSource, Span, spans_of
from skerry_market_gateway.prices import marked_up
from skerry_runtime.clock import Stage, SteppedClock, Timer
from skerry_runtime.events import Price
from skerry_runtime.service import Context
from skerry_runtime.stores.tables import PRICES

log = logging.getLogger(__name__)

KNOWN_UNTIL = Gauge(
    "skerry_price_known_until_seconds", "The end of the last fetched price.", ["source", "zone"]
)

_TICK = timedelta(seconds=5)
_POLL = timedelta(minutes=10)
_REVIEW = 6 * HOUR
_CORRECTED_WITHIN = 2 * DAY

Publish = Callable[[str, list[Price]], int]


@dataclass(frozen=True)
class TariffInForce:
    """Prices before `since` were set under another tariff, and stay."""

    tariff: str
    since: datetime


@dataclass
class _Feed:
    tariffs: dict[str, Dynamic]  # by community
    look_again_at: dict[date, datetime] = field(default_factory=dict)
    trusted_until: dict[date, datetime] = field(default_factory=dict)
    known_until: datetime = EPOCH

    def postpone(self, day: date, today: date, now: datetime) -> None:
        self.look_again_at[day] = now + (_POLL if day >= today else _REVIEW)


def price_timers(context: Context, publish: Publish) -> list[Timer]:
    """None on a stepped clock: a simulation brings its own prices, and must repeat exactly."""
    if isinstance(context.clock, SteppedClock):
        return []
    feeds = _PriceFeeds(context, publish, PriceSettings.load())
    return [Timer("prices", _TICK, Stage.MEASURE, feeds.tick)]


class _PriceFeeds:
    def __init__(self, context: Context, publish: Publish, settings: PriceSettings) -> None:
        self._context, self._store = context, context.store
        self._publish, self._settings = publish, settings
        self._feeds: dict[PriceMarket, _Feed] = {}
        self._fetchers: dict[SourceName, Fetcher | None] = {}

    def tick(self) -> list[Callable[[], None]]:
        """Returns what has arrived as jobs that store it, one for each community."""
        now = self._context.clock.now()
        self._follow_tariffs(now)
        jobs: list[Callable[[], None]] = []
        for name, fetcher in self._fetchers.items():
            if fetcher is None:
                continue
            if fetcher.is_ready():
                if wanted := self._wanted(name, fetcher.source, now):
                    fetcher.start(wanted)
            else:
                for fetched in fetcher.take():
                    jobs += self._receive(fetched, fetcher.source, now)
        return jobs

    def _follow_tariffs(self, now: datetime) -> None:
        markets: dict[PriceMarket, dict[str, Dynamic]] = defaultdict(dict)
        for fleet in self._context.fleets():
            community, tariff = fleet.community, fleet.portfolio.tariff
            known = self._store.get(TariffInForce, community)
            if isinstance(tariff, Dynamic) and tariff.market:
                markets[tariff.market][community] = tariff
                if known is None or Dynamic.model_validate_json(known.tariff) != tariff:
                    in_force = TariffInForce(tariff.model_dump_json(), floor_time(now))
                    self._store.put(community, in_force)
            elif known is not None:
                self._store.delete(TariffInForce, community)
        earlier, self._feeds = self._feeds, {}
        for market, tariffs in markets.items():
            feed = earlier.get(market)
            self._feeds[market] = feed if feed and feed.tariffs == tariffs else _Feed(tariffs)
            if market.source not in self._fetchers:
                self._fetchers[market.source] = self._open(market)

    def _open(self, market: PriceMarket) -> Fetcher | None:
        try:
            return Fetcher(open_source(market.source, self._settings), self._context.clock)
        except BadInputError as error:
            log.error("prices not fetched", extra=market._asdict() | {"cause": str(error)})
            FETCHES.labels(market.source, "not_configured").inc()
            FAILURES.labels(market.source).set(1)
            return None

    def _wanted(
        self, name: SourceName, source: PriceSource, now: datetime
    ) -> list[tuple[PriceMarket, Span]]:
        """The latest first. Today and tomorrow go apart from the past, which can wait."""
        today, wanted = source.today(now), []
        for market, feed in self._feeds.items():
            if market.source == name:
                days = self._days_wanted(feed, source, now)
                past = {day for day in days if day < today}
                for part in (days - past, past):
                    wanted += [(market, span) for span in spans_of(part, source.longest_span_days)]
        return sorted(wanted, key=lambda one: one[1].last, reverse=True)

    def _days_wanted(self, feed: _Feed, source: PriceSource, now: datetime) -> set[date]:
        today = source.today(now)
        kept = Span(today - DAY * self._settings.price_history_days, source.last_expected_day(now))
        for times in (feed.look_again_at, feed.trusted_until):
            for day in [day for day in times if day < kept.first]:
                del times[day]
        due = [day for day in kept.days() if now >= feed.look_again_at.get(day, EPOCH)]
        if not due:
            return set()
        wanted = {
            day
            for day in due
            if day >= today - _CORRECTED_WITHIN and now >= feed.trusted_until.get(day, EPOCH)
        }
        bounds = Span(due[0], due[-1]).bounds(source.timezone)
        for community in feed.tariffs:
            stored = {price.start for price in self._store.select(PRICES, community, *bounds)}
            wanted.update(day for day in due if not source.is_whole(day, stored))
        for day in set(due) - wanted:
            feed.postpone(day, today, now)
        return wanted

    def _receive(
        self, fetched: Fetched, source: PriceSource, now: datetime
    ) -> list[Callable[[], None]]:
        market, span, prices = fetched
        if (feed := self._feeds.get(market)) is None:
            return []
        today, lacking = source.today(now), []
        for day in span.days():
            feed.postpone(day, today, now)
            if source.is_whole(day, prices):
                feed.trusted_until[day] = now + _REVIEW
            elif day <= today:
                lacking.append(str(day))
        if lacking:
            log.warning("prices are missing", extra=market._asdict() | {"days": lacking})
        if not prices:
            return []
        feed.known_until = max(feed.known_until, max(prices) + SLOT)
        KNOWN_UNTIL.labels(market.source, market.zone).set(feed.known_until.timestamp())
        return [partial(self._keep, *member, fetched) for member in feed.tariffs.items()]

    def _keep(self, community: str, tariff: Dynamic, fetched: Fetched) -> None:
        if (in_force := self._store.get(TariffInForce, community)) is None:
            return
        market, span, published = fetched
        end = min(in_force.since, max(published) + SLOT)
        staying = {one.start for one in self._store.select(PRICES, community, min(published), end)}
        prices = [
            marked_up(tariff, start, price, price)
            for start, price in sorted(published.items())
            if start not in staying
        ]
        if changed := self._publish(community, prices):
            details = {"community": community, "days": str(span), "changed": changed}
            log.info("prices fetched", extra=market._asdict() | details)
