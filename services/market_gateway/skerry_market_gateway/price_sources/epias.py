"""The market clearing price (PTF) on EPİAŞ's Transparency Platform."""

import json
import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from time import monotonic
from typing import Any
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import DAY, HOUR
from skerry_market_gateway.price_sources.failures import BadReplyError, FetchError, SignInError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import Interval, PriceSource, Span
from skerry_market_gateway.price_sources.web import Reply, Web

_PATH = "/v1/markets/dam/data/mcp"
_FIELDS = {"TRY": "price", "EUR": "priceEur", "USD": "priceUsd"}
_TICKET_SECONDS = 110 * 60  # it lasts two hours
# Without a good ticket a request is refused, or sent on to the sign-in page.
_NOT_SIGNED_IN = (302, 303, 401, 403, 406)
_NOT_PUBLISHED = "SEF1124"
_LARGEST_PRICE = 1e9


class Epias(PriceSource):
    name = "EPİAŞ"
    timezone = ZoneInfo("Europe/Istanbul")
    publishes_at = time(14)
    longest_span_days = 89  # never more than three months

    def __init__(self, settings: PriceSettings) -> None:
        self._url = settings.need("epias_url").rstrip("/") + _PATH
        self._login_url = settings.need("epias_login_url")
        self._account = {name: settings.need(f"epias_{name}") for name in ("username", "password")}
        self._web = Web(self.name, settings, ban=timedelta(minutes=1))
        self._ticket, self._renew_at = "", -math.inf

    def _intervals(self, market: PriceMarket, span: Span) -> list[Interval]:
        try:
            return [_interval(item, _FIELDS[market.currency]) for item in self._items(span)]
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            cause = f"has no {error}" if isinstance(error, KeyError) else "is not a list of prices"
            raise BadReplyError(f"EPİAŞ's reply for {span} {cause}") from None

    def _items(self, span: Span) -> Iterator[Any]:
        # One unpublished day at its end makes the service refuse the whole span.
        while (answer := self._ask(span)) is None:
            if span.first == span.last:
                return
            span = Span(span.first, span.last - DAY)
        yield from answer["items"]
        count = size = len(answer["items"])
        total = dict(answer.get("page") or {}).get("total") or 0
        if total > 2 * 25 * len(span.days()):
            raise BadReplyError(f"EPİAŞ counts more prices than {span} can have")
        while count < total:
            answer = self._ask(span, {"number": count // size + 1, "size": size}) if size else None
            if answer is None or len(answer["items"]) != min(size, total - count):
                raise BadReplyError(f"EPİAŞ's pages for {span} do not add up to {total} prices")
            yield from answer["items"]
            count += size

    def _ask(self, span: Span, page: dict[str, int] | None = None) -> Any:
        """None if the last day is not published. Midnight as the end stands for its whole day."""
        first, last = (datetime.combine(day, time(), self.timezone).isoformat() for day in span)
        request = {"startDate": first, "endDate": last} | ({"page": page} if page else {})
        status, body = self._post(json.dumps(request))
        if status == 200:
            return dict(json.loads(body))
        codes = re.findall(r"\bSEF\d{4}\b", body.decode(errors="replace"))
        if status == 400 and _NOT_PUBLISHED in codes:
            return None
        detail = f" ({codes[0]})" if codes else ""
        raise BadReplyError(f"EPİAŞ answered with status {status}{detail}")

    def _post(self, body: str) -> Reply:
        for _ in range(2):
            if monotonic() >= self._renew_at:
                self._sign_in()
            headers = dict.fromkeys(("Content-Type", "Accept"), "application/json")
            reply = self._web.post(self._url, body, headers | {"TGT": self._ticket})
            if reply.status not in _NOT_SIGNED_IN:
                return reply
            self._renew_at = -math.inf
        raise SignInError(f"EPİAŞ refused a new ticket (status {reply.status})")

    def _sign_in(self) -> None:
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Accept": "text/plain"}
        status, body = self._web.post(self._login_url, urlencode(self._account), headers)
        if status in (400, 401, 403, 423):
            raise SignInError(
                f"EPİAŞ refused SKERRY_EPIAS_USERNAME and SKERRY_EPIAS_PASSWORD (status {status})"
            )
        if status not in (200, 201) or not re.fullmatch(rb"TGT-[!-~]+", body.strip()):
            raise FetchError(f"EPİAŞ's sign-in gave no ticket (status {status})")
        self._ticket, self._renew_at = body.strip().decode(), monotonic() + _TICKET_SECONDS


def _interval(item: Any, field: str) -> Interval:
    start, price = datetime.fromisoformat(item["date"]), item[field]
    is_number = type(price) in (int, float) and abs(price) < _LARGEST_PRICE
    if start.tzinfo is None or not (is_number or price is None):
        raise ValueError
    return Interval(start.astimezone(UTC), HOUR, math.nan if price is None else float(price))
