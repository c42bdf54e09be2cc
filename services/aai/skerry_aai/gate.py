"""Finds out who is calling, and decides the call."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from skerry_aai import audit, facts
from skerry_aai.clients import Client, Clients
from skerry_aai.directory import Directory
from skerry_aai.oidc import OidcIssuer
from skerry_aai.policy import Policy
from skerry_aai.settings import AaiSettings
from skerry_aai.tokens import Tokens
from skerry_aai.watched_file import WatchedFile
from skerry_domain.errors import BadInputError, RateLimitedError, UnauthenticatedError
from skerry_domain.fleet import Fleet
from skerry_domain.slots import HOUR
from skerry_runtime.calls.rate_limits import RateLimits
from skerry_runtime.calls.rpc import action_of
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.service import Context
from skerry_runtime.stubs.aai.v1 import aai_pb2 as pb
from skerry_runtime.yaml_files import parse_yaml

_BURST_SECONDS = 10
# Every process asks for its keys every minute, which would drown the trail.
_ROUTINE = (action_of(pb.ListKeysRequest), action_of(pb.GetSealingKeyRequest))


def _issuer(settings: AaiSettings) -> OidcIssuer | None:
    if settings.oidc_issuer is None:
        return None
    if settings.oidc_audience is None:
        raise BadInputError("SKERRY_AAI_OIDC_ISSUER needs SKERRY_AAI_OIDC_AUDIENCE")
    return OidcIssuer(settings.oidc_issuer, settings.oidc_audience, settings.oidc_ca_file)


class Gate:
    def __init__(self, context: Context, settings: AaiSettings) -> None:
        store, self._clock = context.store, context.clock
        self.policies = WatchedFile("policies", settings.policies_file, Policy)
        self._listed = WatchedFile(
            "clients", settings.clients_file, lambda text, path: parse_yaml(text, path, Clients)
        )
        self.directory = Directory(store, self._listed.content)
        self.communities: dict[str, facts.Community] = {}
        for fleet in context.fleets():
            self.on_portfolio(fleet)
        self.audit = audit.Audit(store, self._clock, self.communities)
        lifetime, key_age = timedelta(seconds=settings.token_seconds), timedelta(settings.key_days)
        self.tokens = Tokens(store, self._clock, lifetime, key_age)
        self._longest = max(lifetime, HOUR * settings.longest_token_hours)
        self.issuer = _issuer(settings)
        self._rate = settings.calls_per_second
        self._limits = RateLimits(self._rate, self._rate * _BURST_SECONDS)

    def on_portfolio(self, fleet: Fleet) -> None:
        self.communities[fleet.community] = facts.Community(fleet.portfolio)

    def reload(self) -> None:
        for file in (self.policies, self._listed):
            if file.reload():
                self.audit.note("", "reload", {}, audit.CHANGED, f"the {file.kind} file")
        self.directory.use(self._listed.content)

    @contextmanager
    def noting_strangers(
        self, claimed_id: str, action: str, resource: Mapping[str, Any]
    ) -> Iterator[None]:
        try:
            yield
        except UnauthenticatedError as error:
            self.audit.note(claimed_id, action, resource, audit.UNAUTHENTICATED, str(error))
            raise

    def _limit(self, client: Client, action: str, resource: Mapping[str, Any]) -> None:
        # Control must never be slowed, so services have no limit.
        if not client.is_service and not self._limits.take(client.id):
            cause = f"over {self._rate} calls a second"
            place = {"community": resource.get("community", "")}
            self.audit.note(client.id, action, place, audit.LIMITED, cause)
            raise RateLimitedError(f"{client.id!r} makes {cause}; wait a second")

    def _holder(self, token: str, community: str) -> tuple[Client, datetime]:
        if self.issuer is not None and self.issuer.has_issued(token):
            claims = self.issuer.read(token, self._clock.now())
            client = self.directory.with_oidc_subject(claims.subject, community)
            if client is None:
                raise UnauthenticatedError(f"no client has the OIDC subject {claims.subject!r}")
        else:
            claims = self.tokens.read(token)
            client = self.directory.find(claims.subject)
            if client is None or client.credential != claims.credential:
                raise UnauthenticatedError(f"{claims.subject!r} was removed, or has a new secret")
        if self.directory.is_revoked(client):
            raise UnauthenticatedError(f"the client {client.id!r} has been revoked")
        if self.tokens.is_revoked(token):
            raise UnauthenticatedError(f"this token of {client.id!r} has been revoked")
        return client, claims.expires_at

    def issue_token(self, request: pb.IssueTokenRequest) -> pb.IssueTokenResponse:
        client, action = self.directory.find(request.client_id), action_of(type(request))
        home = _home_of(client)
        with self.noting_strangers(request.client_id, action, home):
            if client is None or not client.has_secret(request.client_secret):
                raise UnauthenticatedError("unknown client or wrong secret")
            if self.directory.is_revoked(client):
                raise UnauthenticatedError(f"the client {client.id!r} has been revoked")
        self._limit(client, action, home)
        lifetime = timedelta(seconds=request.lifetime_seconds) or self.tokens.lifetime
        is_program = client.is_service or client.role in ("box", "subscriber")
        if lifetime > (longest := self.tokens.lifetime if is_program else self._longest):
            raise BadInputError(
                f"a token of {client.id!r} may last {longest / HOUR:g} hours at most"
            )
        token, expires_at = self.tokens.issue(client, lifetime)
        self.audit.note(client.id, action, home, audit.ALLOWED, "its secret")
        return pb.IssueTokenResponse(
            token=token,
            expires_at=timestamp(expires_at),
            lifetime_seconds=int(lifetime.total_seconds()),
        )

    def identify(self, request: pb.GetIdentityRequest) -> pb.GetIdentityResponse:
        action = action_of(type(request))
        with self.noting_strangers("", action, {}):
            client, expires_at = self._holder(request.token, request.community)
        self._limit(client, action, _home_of(client))
        answer = pb.GetIdentityResponse(
            client_id=client.id,
            role=client.role,
            expires_at=timestamp(expires_at),
            communities=client.communities,
            sections=client.sections,
            members=client.members,
        )
        name = request.community or next(iter(client.communities), "")
        if name in client.communities and name in self.communities:
            answer.community, answer.timezone = name, self.communities[name].timezone
        return answer

    def revoke_token(self, request: pb.RevokeTokenRequest) -> pb.RevokeTokenResponse:
        action = action_of(type(request))
        with self.noting_strangers("", action, {}):
            client, expires_at = self._holder(request.token, "")
        self._limit(client, action, _home_of(client))
        self.tokens.revoke(request.token, expires_at)
        self.audit.note(client.id, action, _home_of(client), audit.CHANGED, "revoked a token")
        return pb.RevokeTokenResponse(client_id=client.id)

    def authorize(self, request: pb.AuthorizeRequest) -> pb.AuthorizeResponse:
        community = self.communities.get(request.community, facts.UNKNOWN)
        resource, action = facts.scope(request, community), request.action
        named = {name: value for name, value in resource.attributes.items() if name != "consent"}
        with self.noting_strangers("", action, named):
            client, _ = self._holder(request.token, request.community)
        self._limit(client, action, named)
        verdict = self.policies.content.decide(facts.principal(client, community), action, resource)
        if not verdict.allowed or action not in _ROUTINE:
            outcome = audit.ALLOWED if verdict.allowed else audit.DENIED
            reason = ", ".join(verdict.errors or verdict.policies) or "no policy permits it"
            self.audit.note(client.id, action, named, outcome, reason)
        return pb.AuthorizeResponse(
            allowed=verdict.allowed, client_id=client.id, policies=verdict.policies
        )


def _home_of(client: Client | None) -> dict[str, str]:
    """Where to file what a client does outside any community."""
    return {"community": client.communities[0]} if client and len(client.communities) == 1 else {}
