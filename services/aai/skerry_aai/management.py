"""The calls that manage clients and keys, and that look into decisions."""

import logging
import secrets

from pydantic import ValidationError

from skerry_aai import audit
from skerry_aai.broker import Basis, Broker
from skerry_aai.clients import COMMUNITY_ROLES, Client, digest
from skerry_aai.enrolment import Enrolment
from skerry_aai.explaining import explain, policy_info
from skerry_aai.gate import Gate
from skerry_aai.public_keys import PublicKeys
from skerry_aai.topic_acls import TopicAcls
from skerry_domain.errors import (
    BadInputError,
    ConflictError,
    DeniedError,
    NotFoundError,
    UnavailableError,
)
from skerry_domain.fields import path_and_cause, require_name
from skerry_runtime.calls.rpc import action_of
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.security.signing import subject_of
from skerry_runtime.security.transport import kafka_user
from skerry_runtime.service import Context
from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

log = logging.getLogger(__name__)

_USUAL_DECISIONS, _MOST_DECISIONS = 100, 10_000
# The grant that a role cannot do without, and those that mean something to it.
_NEEDED = {"dso": "sections", "member": "members"}
_USABLE = {"dso": ("sections",), "member": ("members",), "subscriber": ("sites", "topics")}


class Management:
    def __init__(
        self, context: Context, gate: Gate, enrolment: Enrolment, broker: Broker | None
    ) -> None:
        self._context, self._gate, self._enrolment, self._broker = context, gate, enrolment, broker
        self._directory, self._keys = gate.directory, PublicKeys(context.store)

    def basis(self) -> Basis:
        gate = self._gate
        return Basis(gate.policies.content, self._directory.active(), dict(gate.communities))

    def _info(self, client: Client, community: str) -> pb.ClientInfo:
        info = client.model_dump(exclude={"secret_sha256"})
        if community:
            info["communities"] = [community]
        return pb.ClientInfo(**info, is_revoked=self._directory.is_revoked(client))

    def _client(self, client_id: str, community: str) -> Client:
        client = self._directory.find(client_id)
        if client is None or (community and community not in client.communities):
            place = f" in {community!r}" if community else ""
            # `client add` takes a name, and makes an id of it.
            ids = (subject_of(role, community, client_id) for role in (*COMMUNITY_ROLES, "box"))
            meant = next(filter(self._directory.find, ids), None)
            hint = f"; did you mean {meant}?" if meant else ""
            raise NotFoundError(f"there is no client {client_id[:200]!r}{place}{hint}")
        return client

    def _check_grants(self, request: pb.AddClientRequest) -> None:
        portfolio, role = self._context.fleet(request.community).portfolio, request.role
        if role not in COMMUNITY_ROLES:
            raise BadInputError(f"the role must be one of {', '.join(COMMUNITY_ROLES)}")
        if role in _NEEDED and not getattr(request, _NEEDED[role]):
            raise BadInputError(f"a {role} needs at least one of the {_NEEDED[role]}")
        for grant in ("sections", "sites", "members", "topics"):
            if getattr(request, grant) and grant not in _USABLE.get(role, ()):
                raise BadInputError(f"a {role} cannot be granted {grant}")
        for grant in ("sections", "sites", "members"):
            known = {one.id for one in getattr(portfolio, grant)}
            if unknown := sorted(set(getattr(request, grant)) - known):
                raise NotFoundError(f"{unknown[0][:200]!r} is not among the portfolio's {grant}")

    def add_client(self, request: pb.AddClientRequest) -> pb.AddClientResponse:
        self._check_grants(request)
        community = request.community
        client_id = subject_of(request.role, community, require_name("name", request.name))
        if (known := self._directory.find(client_id)) and not self._directory.is_revoked(known):
            raise ConflictError(f"the client {client_id!r} exists; revoke it first")
        same = self._directory.with_oidc_subject(request.oidc_subject, community)
        if same is not None and community in same.communities:
            raise ConflictError(f"the client {same.id!r} has that OIDC subject")
        secret = "" if request.oidc_subject else secrets.token_urlsafe(32)
        try:
            client = Client(
                id=client_id,
                role=request.role,
                secret_sha256=digest(secret) if secret else None,
                oidc_subject=request.oidc_subject or None,
                communities=(community,),
                sections=tuple(request.sections),
                sites=tuple(request.sites),
                members=tuple(request.members),
                topics=tuple(request.topics),
            )
        except ValidationError as error:
            path, cause = path_and_cause(error.errors()[0])
            raise BadInputError(f"{path[0]}: {cause}") from None
        self._directory.add(client)
        answer = pb.AddClientResponse(client=self._info(client, community), client_secret=secret)
        if self._broker is not None and client.topics:
            answer.kafka_username = kafka_user(self._broker.namespace, client.id)
            answer.kafka_password = secrets.token_urlsafe(32)
            self._broker.set_passwords({client.id: answer.kafka_password})
        self._changed(type(request), client.id, community, "added")
        return answer

    def _changed(self, request: type, client_id: str, community: str, how: str) -> None:
        place = {"community": community}
        self._gate.audit.note(client_id, action_of(request), place, audit.CHANGED, how)

    def list_clients(self, request: pb.ListClientsRequest) -> pb.ListClientsResponse:
        community = request.community
        return pb.ListClientsResponse(
            clients=[
                self._info(client, community)
                for client in self._directory.all()
                if not community or community in client.communities
            ]
        )

    def revoke_client(self, request: pb.RevokeClientRequest) -> pb.RevokeClientResponse:
        client = self._client(request.client_id, request.community)
        is_local = client.role in (*COMMUNITY_ROLES, "box") and len(client.communities) == 1
        if request.community and not is_local:
            raise DeniedError(f"{client.id!r} serves more than this community; ask an admin")
        self._directory.revoke(client, self._context.clock.now())
        for subject in client.subjects:
            self._keys.revoke(subject)
        for community in client.communities:
            for box in client.boxes:
                self._enrolment.withdraw(community, box)
        if self._broker is not None:
            try:
                self._broker.remove_password(client.id)
            except UnavailableError as error:
                # Its ACLs go as soon as the broker is back, and the password is then of no use.
                log.warning("a Kafka password was not removed", extra={"cause": str(error)})
        self._changed(type(request), client.id, request.community, "revoked")
        return pb.RevokeClientResponse()

    def rotate_token_key(self, request: pb.RotateTokenKeyRequest) -> pb.RotateTokenKeyResponse:
        key = self._gate.tokens.rotate(revoke_earlier=request.revoke_earlier)
        return pb.RotateTokenKeyResponse(key_id=key.key_id)

    def revoke_keys(self, request: pb.RevokeKeysRequest) -> pb.RevokeKeysResponse:
        if not (count := len(self._keys.listed([request.subject]))):
            raise NotFoundError(f"{request.subject[:200]!r} has no signing key")
        self._keys.revoke(request.subject)
        return pb.RevokeKeysResponse(revoked=count)

    def list_decisions(self, request: pb.ListDecisionsRequest) -> pb.ListDecisionsResponse:
        if not 0 <= request.limit <= _MOST_DECISIONS:
            raise BadInputError(f"limit must be at most {_MOST_DECISIONS:,}")
        if not 0 <= request.start.seconds < 2**33:
            raise BadInputError("start is out of range")
        if request.community:
            self._context.fleet(request.community)
        found = self._gate.audit.latest(
            request.community,
            moment_of(request.start),
            request.limit or _USUAL_DECISIONS,
            request.client_id.replace("\0", "\ufffd"),
            only_refused=request.only_refused,
        )
        return pb.ListDecisionsResponse(
            decisions=[
                pb.Decision(
                    time=timestamp(one.start),
                    client_id=one.client_id,
                    action=one.action,
                    resource=one.resource,
                    outcome=one.outcome,
                    reason=one.reason,
                    count=one.count,
                )
                for one in found
            ]
        )

    def explain(self, request: pb.ExplainRequest) -> pb.ExplainResponse:
        client = self._client(request.question.client_id, request.community)
        answer = explain(self._gate.policies.content, client, request, self._gate.communities)
        if self._directory.is_revoked(client):
            return pb.ExplainResponse(action=answer.action, reason="the client has been revoked")
        return answer

    def list_policies(self, _request: pb.ListPoliciesRequest) -> pb.ListPoliciesResponse:
        file = self._gate.policies
        policies = [policy_info(rule) for rule in file.content.rules.values()]
        return pb.ListPoliciesResponse(policies=policies, refused=file.refused)

    def list_acls(self, _request: pb.ListAclsRequest) -> pb.ListAclsResponse:
        acls = TopicAcls(self._context.settings.namespace).derive(*self.basis())
        return pb.ListAclsResponse(acls=[pb.KafkaAcl(**acl._asdict()) for acl in sorted(acls)])
