"""Asks aai about a call before it is served."""

import hashlib
import threading
from collections.abc import Callable

from google.protobuf.message import Message

from skerry_domain.errors import DeniedError, RateLimitedError, UnauthenticatedError
from skerry_runtime.rate_limits import RateLimits
from skerry_runtime.rpc import action_of
from skerry_runtime.stubs.aai.v1 import aai_pb2

# Each carries its own proof of identity, a secret, a code or a token, which aai checks.
SELF_PROVING = (
    aai_pb2.IssueTokenRequest,
    aai_pb2.AuthorizeRequest,
    aai_pb2.RevokeTokenRequest,
    aai_pb2.EnrolRequest,
)
SCOPE_FIELDS = ("community", "section", "member", "site", "box", "subject")

_BAD_TOKENS_PER_SECOND, _BAD_TOKENS_AT_ONCE = 5, 100
_MOST_GOOD_TOKENS = 50_000


def question_about(request: Message, token: str) -> aai_pb2.AuthorizeRequest:
    """Policies see these fields only, so a handler must keep to what they name."""
    named = {name: getattr(request, name, "") for name in SCOPE_FIELDS}
    sites = {series.site for series in getattr(request, "series", ())}
    if named["site"]:
        sites.add(named["site"])
    return aai_pb2.AuthorizeRequest(
        token=token, action=action_of(type(request)), sites=sorted(sites), **named
    )


class Guard:
    def __init__(
        self, ask: Callable[[aai_pb2.AuthorizeRequest], aai_pb2.AuthorizeResponse]
    ) -> None:
        self._ask = ask
        self._bad_tokens = RateLimits(_BAD_TOKENS_PER_SECOND, _BAD_TOKENS_AT_ONCE)
        # So that one bad caller does not shut out the others behind the same address.
        self._good_tokens: dict[bytes, None] = {}
        self._lock = threading.Lock()

    def check(self, request: Message, authorization: str, peer: str) -> None:
        """Raises unless the call may be served. `peer` is gRPC's name for the caller's address."""
        if isinstance(request, SELF_PROVING):
            return
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise UnauthenticatedError("send a token as the metadata 'authorization: Bearer TOKEN'")
        host, digest = peer.rpartition(":")[0], hashlib.sha256(token.encode()).digest()
        if digest not in self._good_tokens and not self._bad_tokens.has_room(host):
            raise RateLimitedError("too many bad tokens have come from this address; wait a second")
        question = question_about(request, token)
        try:
            answer = self._ask(question)
        except UnauthenticatedError:
            self._bad_tokens.take(host)
            with self._lock:
                self._good_tokens.pop(digest, None)
            raise
        with self._lock:
            self._good_tokens[digest] = None
            if len(self._good_tokens) > _MOST_GOOD_TOKENS:
                del self._good_tokens[next(iter(self._good_tokens))]
        if not answer.allowed:
            call = f"{answer.client_id!r} make this call to {question.action}"
            if answer.policies:
                raise DeniedError(f"the policy {answer.policies[0]} does not let {call}")
            raise DeniedError(f"no policy lets {call}")
