"""One request by a signed-in visitor, whose token every call carries."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cached_property
from typing import TypeVar, cast
from urllib.parse import urlencode

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from skerry_domain.errors import (
    BadInputError,
    DeniedError,
    NotFoundError,
    SkerryError,
    UnavailableError,
)
from skerry_domain.slots import parse_zone
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.calls.wire import moment_of
from skerry_runtime.service import Response
from skerry_runtime.stubs.aai.v1.aai_pb2 import GetIdentityRequest, GetIdentityResponse
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetTimeRequest, GetTimeResponse

_MOST_ROWS = 1_000_000

Gathered = TypeVar("Gathered")


class Visit:
    def __init__(self, channels: Channels, token: str, query: Mapping[str, str]) -> None:
        self._channels, self._token, self.query = channels, token, query
        self._answers: dict[tuple[type, bytes], Message | SkerryError] = {}
        self._away: dict[tuple[str, str], UnavailableError] = {}
        self._gathered: dict[object, object] = {}
        wanted = query.get("community", "")
        asked = GetIdentityRequest(token=token, community=wanted)
        self.identity = channels.call(asked, GetIdentityResponse)
        own = self.identity.communities
        if not own or (wanted and wanted not in own):
            raise DeniedError(f"{self.identity.client_id!r} was not granted that community")
        self.community, self.has_portfolio = wanted or own[0], bool(self.identity.community)
        self.zone = parse_zone(self.identity.timezone) if self.has_portfolio else UTC

    def call(self, request: Message, response: type[Response]) -> Response:
        """Panels that ask the same share one answer, and a service is waited for only once."""
        key = type(request), request.SerializeToString()
        replica = request.DESCRIPTOR.file.package, getattr(request, "community", "")
        if key not in self._answers:
            if replica in self._away:
                raise self._away[replica]
            try:
                self._answers[key] = self._channels.call(request, response, self._token)
            except UnavailableError as error:
                self._answers[key] = self._away[replica] = error
            except SkerryError as error:
                self._answers[key] = error
        if isinstance(answer := self._answers[key], SkerryError):
            raise answer
        assert isinstance(answer, response)
        return answer

    def once(self, gather: Callable[["Visit"], Gathered]) -> Gathered:
        """What several panels need is worked out for the first."""
        if gather not in self._gathered:
            self._gathered[gather] = gather(self)
        return cast(Gathered, self._gathered[gather])

    @cached_property
    def now(self) -> datetime:
        """The platform's time, which in a demo is not the wall clock's."""
        try:
            return moment_of(
                self.call(GetTimeRequest(community=self.community), GetTimeResponse).now
            )
        except (DeniedError, NotFoundError, UnavailableError):
            return datetime.now(UTC)

    @property
    def offset(self) -> int:
        """The first row of a paged list."""
        text = self.query.get("offset", "0")
        if not (text.isascii() and text.isdigit() and len(text) < 8 and int(text) <= _MOST_ROWS):
            raise BadInputError(f"offset must be a whole number up to {_MOST_ROWS:,}")
        return int(text)

    def local(self, stamp: Timestamp | datetime, form: str = "%d %b %H:%M") -> str:
        moment = stamp if isinstance(stamp, datetime) else moment_of(stamp)
        return moment.astimezone(self.zone).strftime(form)

    def link(self, page: str, **query: object) -> str:
        return "./?" + urlencode({"community": self.community, "page": page} | query)

    def changed(self, **query: object) -> str:
        """This page's address, with some of its query replaced."""
        return "./?" + urlencode({**self.query, "community": self.community} | query)
