"""The RESTful API of ENTSO-E's Transparency Platform."""

from collections.abc import Iterator
from datetime import time, timedelta
from urllib.parse import quote_plus, urlsplit
from zoneinfo import ZoneInfo

from skerry_domain.markets.a44 import read_periods
from skerry_domain.markets.bidding_zones import ZONE_CODES
from skerry_domain.markets.price_markets import PriceMarket
from skerry_domain.slots import EPOCH
from skerry_domain.xml_tree import Element, parse_tree
from skerry_market_gateway.price_sources.failures import BadReplyError, SignInError
from skerry_market_gateway.price_sources.settings import PriceSettings
from skerry_market_gateway.price_sources.source import Interval, PriceSource, Span
from skerry_market_gateway.price_sources.web import Web

_SERIES_PER_PAGE = 100
_LAST_OFFSET = 4800
_MAX_NESTING = 16
_NOTHING = "No matching data found"


class _Reply:
    def error(self, number: int, cause: str) -> BadReplyError:
        return BadReplyError(f"ENTSO-E's reply, line {number}: {cause}")


class Entsoe(PriceSource):
    name = "ENTSO-E"
    timezone = ZoneInfo("Europe/Brussels")
    publishes_at = time(12, 45)
    longest_span_days = 90

    def __init__(self, settings: PriceSettings) -> None:
        self._url, self._token = settings.need("entsoe_url"), settings.need("entsoe_token").strip()
        self._web = Web(self.name, settings, ban=timedelta(minutes=10))

    def _intervals(self, market: PriceMarket, span: Span) -> Iterator[Interval]:
        # Another auction never stands in for the main one, though it may be published earlier.
        periods = [one for one in read_periods(self._pages(market, span)) if one.is_main]
        wanted = market.zone, market.currency, "MWH"
        fitting = [
            one for one in periods if (one.zone, one.currency, one.measure.upper()) == wanted
        ]
        if periods and not fitting:
            sent = f"{periods[0].zone} in {periods[0].currency}/{periods[0].measure}"
            raise BadReplyError(
                f"ENTSO-E sent prices for {self._shown(sent)}, "
                f"not for {market.zone} in {market.currency}/MWh"
            )
        for period in fitting:
            length = timedelta(seconds=period.length)
            for start, price in zip(period.starts, period.prices, strict=True):
                yield Interval(EPOCH + timedelta(seconds=start), length, price)

    def _pages(self, market: PriceMarket, span: Span) -> Iterator[Element[_Reply]]:
        area, (start, end) = ZONE_CODES.get(market.zone, market.zone), span.bounds(self.timezone)
        query = {
            "documentType": "A44",
            "contract_MarketAgreement.type": "A01",
            "in_Domain": area,
            "out_Domain": area,
            "periodStart": f"{start:%Y%m%d%H%M}",
            "periodEnd": f"{end:%Y%m%d%H%M}",
        }
        for offset in range(0, _LAST_OFFSET + 1, _SERIES_PER_PAGE):
            if (page := self._page(query | {"offset": str(offset)})) is None:
                return
            yield page
            if len(list(page.all("TimeSeries"))) < _SERIES_PER_PAGE:
                return
        raise BadReplyError("ENTSO-E's pages do not end")

    def _page(self, query: dict[str, str]) -> Element[_Reply] | None:
        status, body = self._web.get(self._url, query | {"securityToken": self._token})
        if status in (401, 403):
            raise SignInError(f"ENTSO-E refused SKERRY_ENTSOE_TOKEN (status {status})")
        if status != 200 and b"Acknowledgement_MarketDocument" not in body:
            raise BadReplyError(f"ENTSO-E answered with status {status}")
        page = parse_tree(body.decode("utf-8-sig", "replace"), _Reply(), _MAX_NESTING)
        if not page.tag.startswith("Acknowledgement"):
            return page
        # An empty result comes with status 200 or 400, and with the reason code of any fault.
        if _NOTHING in (reason := page.text_of("text")):
            return None
        raise BadReplyError(f"ENTSO-E refused the request: {self._shown(reason)}")

    def _shown(self, text: str) -> str:
        """The server's own words, which may repeat the request."""
        for secret in (self._token, quote_plus(self._token), self._url, urlsplit(self._url).netloc):
            text = text.replace(secret, "***")
        return repr(text[:200])
