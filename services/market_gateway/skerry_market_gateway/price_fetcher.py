"""Asks one price service in a thread of its own, so that no handler waits for it."""

import logging
import random
import threading
from collections import deque
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from prometheus_client import Counter, Gauge, Histogram

from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import EPOCH
from skerry_market_gateway.price_sources.failures import BadReplyError, FetchError
from skerry_market_gateway.price_sources.source import PriceSource, Published, Span
from skerry_runtime.clock import Clock

log = logging.getLogger(__name__)

FETCHES = Counter("skerry_price_fetches", "Spans of days asked for.", ["source", "outcome"])
FETCH_SECONDS = Histogram(
    "skerry_price_fetch_seconds", "Time to fetch one.", ["source"], buckets=(1, 3, 10, 30, 100)
)
FAILURES = Gauge("skerry_price_failures", "Failed fetches since the last good one.", ["source"])

_FIRST_BACKOFF = timedelta(seconds=30)
_MOST_DOUBLINGS = 5


class Fetched(NamedTuple):
    market: PriceMarket
    span: Span
    prices: Published


class Fetcher:
    def __init__(self, source: PriceSource, clock: Clock) -> None:
        self.source, self._clock = source, clock
        self._fetched: deque[Fetched] = deque()
        self._thread: threading.Thread | None = None
        self._failures, self._not_before = 0, EPOCH

    def is_ready(self) -> bool:
        is_busy = self._thread is not None and self._thread.is_alive()
        return not (is_busy or self._fetched) and self._clock.now() >= self._not_before

    def start(self, wanted: list[tuple[PriceMarket, Span]]) -> None:
        # A daemon, so that a silent service cannot hold up a shutdown. It stores nothing itself.
        self._thread = threading.Thread(target=self._run, args=[wanted], name="prices", daemon=True)
        self._thread.start()

    def take(self) -> Iterator[Fetched]:
        while self._fetched:
            yield self._fetched.popleft()

    def _run(self, wanted: list[tuple[PriceMarket, Span]]) -> None:
        for market, span in wanted:
            try:
                with FETCH_SECONDS.labels(market.source).time():
                    prices = self.source.fetch(market, span)
            except FetchError as error:
                return self._back_off(market, span, error)
            except Exception as error:
                # Only its type is told, because its text could hold a secret.
                fault = BadReplyError(f"the reply could not be handled ({type(error).__name__})")
                return self._back_off(market, span, fault)
            self._failures = 0
            FAILURES.labels(market.source).set(0)
            FETCHES.labels(market.source, "ok" if prices else "unpublished").inc()
            self._fetched.append(Fetched(market, span, prices))
        return None

    def _back_off(self, market: PriceMarket, span: Span, error: FetchError) -> None:
        backoff = _FIRST_BACKOFF * 2 ** min(self._failures, _MOST_DOUBLINGS)
        wait = max(backoff * random.uniform(1, 1.25), error.wait)
        self._failures, self._not_before = self._failures + 1, self._clock.now() + wait
        FAILURES.labels(market.source).set(self._failures)
        FETCHES.labels(market.source, error.outcome).inc()
        details = {
            "days": str(span),
            "cause": str(error),
            "wait_seconds": round(wait.total_seconds()),
        }
        log.warning("prices not fetched", extra=market._asdict() | details)
        if isinstance(error, BadReplyError):
            # As if unpublished, so that these days do not stand in the way of the others.
            self._fetched.append(Fetched(market, span, {}))
