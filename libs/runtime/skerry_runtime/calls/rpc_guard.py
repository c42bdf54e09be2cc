"""Asks aai about a call before it is served."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from google.protobuf.message import Message

from skerry_domain.errors import DeniedError, RateLimitedError, UnauthenticatedError
from skerry_runtime.calls.rate_limits import RateLimits
from skerry_runtime.calls.rpc import action_of
from skerry_runtime.stubs.aai.v1 import aai_pb2

# Each carries its own proof of identity, a secret, a code or a token, which aai checks.
SELF_PROVING = (
    aai_pb2.IssueTokenRequest,
    aai_pb2.AuthorizeRequest,
    aai_pb2.GetIdentityRequest,
    aai_pb2.RevokeTokenRequest,
    aai_pb2.EnrolRequest,
)
SCOPE_FIELDS = ("community", "section", "member", "site", "box", "subject")

_FAILURES_PER_SECOND, _FAILURES_AT_ONCE = 5, 100
_MOST_GOOD_PROOFS = 50_000


def question_about(request: Message, token: str) -> aai_pb2.AuthorizeRequest:
    """Policies see these fields only, so a handler must keep to what they name."""
    named = {name: getattr(request, name, "") for name in SCOPE_FIELDS}
    sites = {series.site for series in getattr(request, "series", ())}
    if named["site"]:
        sites.add(named["site"])
    return aai_pb2.AuthorizeRequest(
        token=token, action=action_of(type(request)), sites=sorted(sites), **named
    )


def _named(request: Message) -> str:
    """Empty fields too, because a refusal often comes from one that was left out."""
    named = [
        f"{name} {getattr(request, name)[:60]!r}" for name in SCOPE_FIELDS if hasattr(request, name)
    ]
    return f" with {', '.join(named)}" if named else ""


class Guard:
    def __init__(
        self, ask: Callable[[aai_pb2.AuthorizeRequest], aai_pb2.AuthorizeResponse]
    ) -> None:
        self._ask = ask
        self._failures = RateLimits(_FAILURES_PER_SECOND, _FAILURES_AT_ONCE)
        # So that one bad caller does not shut out the others behind the same address.
        self._good_proofs: dict[bytes, None] = {}
        self._lock = threading.Lock()

    @contextmanager
    def _trying(self, proof: bytes, peer: str) -> Iterator[None]:
        host, digest = peer.rpartition(":")[0], hashlib.sha256(proof).digest()
        if digest not in self._good_proofs and not self._failures.has_room(host):
            raise RateLimitedError(
                "too many wrong tokens or secrets have come from this address; wait a second"
            )
        try:
            yield
        except UnauthenticatedError:
            self._failures.take(host)
            with self._lock:
                self._good_proofs.pop(digest, None)
            raise
        with self._lock:
            self._good_proofs.pop(digest, None)
            self._good_proofs[digest] = None
            if len(self._good_proofs) > _MOST_GOOD_PROOFS:
                del self._good_proofs[next(iter(self._good_proofs))]

    def limited(self, request: Message, peer: str) -> AbstractContextManager[None]:
        """To put around a handler that checks a secret, a code or a token itself."""
        # The services send on strangers' tokens, and must not be shut out for that.
        if not isinstance(request, SELF_PROVING) or isinstance(request, aai_pb2.AuthorizeRequest):
            return nullcontext()
        return self._trying(request.SerializeToString(), peer)

    def check(self, request: Message, authorization: str, peer: str) -> None:
        """Raises unless the call may be served. `peer` is gRPC's name for the caller's address."""
        if isinstance(request, SELF_PROVING):
            return
        scheme, _, token = authorization.partition(" ")
        if scheme.lower() != "bearer" or not token:
            raise UnauthenticatedError("send a token as the metadata 'authorization: Bearer TOKEN'")
        question = question_about(request, token)
        with self._trying(token.encode(), peer):
            answer = self._ask(question)
        if not answer.allowed:
            call = f"{answer.client_id!r} make this call to {question.action}{_named(request)}"
            if answer.policies:
                raise DeniedError(f"the policy {answer.policies[0]} does not let {call}")
            raise DeniedError(f"no policy lets {call}")
