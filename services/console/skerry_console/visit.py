"""One request by a signed-in visitor, whose token every call carries."""

from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cached_property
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
from skerry_runtime.rpc import Channels
from skerry_runtime.service import Response
from skerry_runtime.stubs.aai.v1.aai_pb2 import GetIdentityRequest, GetIdentityResponse
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetTimeRequest, GetTimeResponse
from skerry_runtime.wire import moment_of

_MOST_ROWS = 1_000_000


class Visit:
    def __init__(self, channels: Channels, token: str, query: Mapping[str, str]) -> None:
        self._channels, self._token, self.query = channels, token, query
        self._answers: dict[tuple[type, bytes], Message | SkerryError] = {}
        wanted = query.get("community", "")
        asked = GetIdentityRequest(token=token, community=wanted)
        self.identity = channels.call(asked, GetIdentityResponse)
        self.community, own = self.identity.community, self.identity.communities
        if not own or (wanted and wanted not in own):
            raise DeniedError(f"{self.identity.client_id!r} was not granted that community")
        if not self.community:
            raise NotFoundError(f"{wanted or own[0]!r} has no portfolio yet")
        self.zone = parse_zone(self.identity.timezone)

    def call(self, request: Message, response: type[Response]) -> Response:
        """Panels that ask the same share one answer."""
        key = type(request), request.SerializeToString()
        if key not in self._answers:
            try:
                self._answers[key] = self._channels.call(request, response, self._token)
            except SkerryError as error:
                self._answers[key] = error
        if isinstance(answer := self._answers[key], SkerryError):
            raise answer
        assert isinstance(answer, response)
        return answer

    @cached_property
    def now(self) -> datetime:
        """The platform's time, which in a demo is not the wall clock's."""
        try:
            return moment_of(
                self.call(GetTimeRequest(community=self.community), GetTimeResponse).now
            )
        except (DeniedError, UnavailableError):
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
