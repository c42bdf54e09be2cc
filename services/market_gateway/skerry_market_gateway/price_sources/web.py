"""HTTP for the price clients: paced, and bounded in time and size."""

import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from skerry_domain.slots import DAY
from skerry_market_gateway.price_sources.failures import (
    BadReplyError,
    FetchError,
    RateLimitError,
    TooSlowError,
)
from skerry_market_gateway.price_sources.settings import PriceSettings

MOST_BYTES = 16 << 20


class Reply(NamedTuple):
    status: int
    body: bytes


class _SameServerRedirects(urllib.request.HTTPRedirectHandler):
    """Requests carry secrets, so they go nowhere but to the server that the settings name."""

    def redirect_request(self, req: urllib.request.Request, *rest: Any) -> Any:
        if req.data is None and urlsplit(rest[-1])[:2] == urlsplit(req.full_url)[:2]:
            return super().redirect_request(req, *rest)
        return None


class Web:
    """For one service, and one thread at a time."""

    def __init__(self, name: str, settings: PriceSettings, ban: timedelta) -> None:
        """`ban` is how long to stay away after a status 429 that does not say."""
        self._name, self._ban = name, ban
        self._timeout, self._pause = settings.price_timeout_seconds, settings.price_pause_seconds
        self._next_request = 0.0
        self._opener = urllib.request.build_opener(
            _SameServerRedirects, urllib.request.HTTPCookieProcessor
        )
        self._opener.addheaders = [("User-Agent", "skerry")]

    def get(self, url: str, query: Mapping[str, object]) -> Reply:
        return self._send(urllib.request.Request(f"{url}?{urlencode(query)}"))

    def post(self, url: str, body: str, headers: dict[str, str]) -> Reply:
        return self._send(urllib.request.Request(url, body.encode(), headers))

    def _send(self, request: urllib.request.Request) -> Reply:
        time.sleep(max(self._next_request - time.monotonic(), 0))
        deadline = time.monotonic() + self._timeout
        try:
            try:
                response = self._opener.open(request, timeout=self._timeout)
            except urllib.error.HTTPError as refusal:
                response = refusal
            with response:
                self._check(response.status, response.headers)
                return Reply(response.status, self._read(response, deadline))
        except (OSError, HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            if isinstance(reason, TimeoutError):
                raise TooSlowError(f"{self._name} took over {self._timeout:g} s") from None
            kind = type(reason if isinstance(reason, Exception) else error).__name__
            raise FetchError(f"{self._name} cannot be reached ({kind})") from None
        finally:
            self._next_request = time.monotonic() + self._pause

    def _check(self, status: int, headers: Message) -> None:
        if status == 429:
            raise RateLimitError(f"{self._name} limits our requests", _wait(headers) or self._ban)
        if status >= 500 or status == 408:
            raise FetchError(f"{self._name} answered with status {status}", _wait(headers))

    def _read(self, response: HTTPResponse, deadline: float) -> bytes:
        body = bytearray()
        while part := response.read1(1 << 16):
            body += part
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > MOST_BYTES:
                raise BadReplyError(f"{self._name} sent more than {MOST_BYTES >> 20} MiB")
        if response.length:
            raise ConnectionAbortedError
        return bytes(body)


def _wait(headers: Message) -> timedelta:
    """What Retry-After asks for, in seconds or as a date on the server's clock."""
    asked = headers.get("Retry-After", "").strip()
    try:
        if asked.isdecimal():
            seconds = float(asked)
        else:
            now = _moment(headers["Date"]) if "Date" in headers else datetime.now(UTC)
            seconds = (_moment(asked) - now).total_seconds()
    except (ValueError, OverflowError):
        seconds = 0
    return timedelta(seconds=min(max(seconds, 0), DAY.total_seconds()))


def _moment(text: str) -> datetime:
    moment = parsedate_to_datetime(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC)
