"""A box trades a one-time code for its own credentials."""

import base64
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from skerry_aai import audit
from skerry_aai.broker import Broker
from skerry_aai.clients import Client, digest
from skerry_aai.gate import Gate
from skerry_aai.public_keys import PublicKeys
from skerry_aai.settings import AaiSettings
from skerry_domain.errors import BadInputError, NotFoundError, UnauthenticatedError
from skerry_runtime.calls.rpc import action_of
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.security.signing import box_subject
from skerry_runtime.security.transport import kafka_user, read_authority
from skerry_runtime.service import Context
from skerry_runtime.stubs.aai.v1.aai_pb2 import EnrolRequest, EnrolResponse
from skerry_runtime.stubs.aai.v1.access_pb2 import InviteBoxRequest, InviteBoxResponse

_USUAL_VALIDITY, _LONGEST_VALIDITY = timedelta(days=1), timedelta(days=30)
# 120 bits, in 24 letters.
_CODE_BYTES = 15
_PEERS_OF_A_BOX = ("aai", "ingest")


@dataclass(frozen=True)
class Invitation:
    code_sha256: str
    community: str
    box: str
    expires_at: datetime


def _digest_of(code: str) -> str:
    return digest("".join(code.replace("-", "").split()).upper())


class Enrolment:
    def __init__(
        self, context: Context, settings: AaiSettings, gate: Gate, broker: Broker | None
    ) -> None:
        self._context, self._settings, self._gate, self._broker = context, settings, gate, broker
        self._store = context.store

    def invite(self, request: InviteBoxRequest) -> InviteBoxResponse:
        community, box, now = request.community, request.box, self._context.clock.now()
        if box not in {site.box for site in self._context.fleet(community).portfolio.sites}:
            raise NotFoundError(f"no site of {community!r} has the box {box[:200]!r}")
        validity = timedelta(seconds=request.valid_seconds) or _USUAL_VALIDITY
        if not timedelta(0) < validity <= _LONGEST_VALIDITY:
            raise BadInputError(f"a code can be valid for up to {_LONGEST_VALIDITY.days} days")
        self.withdraw(community, box)
        letters = base64.b32encode(secrets.token_bytes(_CODE_BYTES)).decode()
        code = "-".join(letters[first : first + 4] for first in range(0, len(letters), 4))
        invitation = Invitation(_digest_of(code), community, box, now + validity)
        self._store.put(invitation.code_sha256, invitation)
        return InviteBoxResponse(code=code, expires_at=timestamp(invitation.expires_at))

    def withdraw(self, community: str, box: str) -> None:
        """A box's unused code, and every code that has expired."""
        now = self._context.clock.now()
        for one in self._store.all(Invitation):
            if (one.community, one.box) == (community, box) or one.expires_at <= now:
                self._store.delete(Invitation, one.code_sha256)

    def enrol(self, request: EnrolRequest) -> EnrolResponse:
        """A box that enrols again, or its replacement, ends the earlier credentials and keys."""
        invitation = self._store.get(Invitation, _digest_of(request.code))
        action = action_of(type(request))
        with self._gate.noting_strangers("", action, {}):
            if invitation is None or invitation.expires_at <= self._context.clock.now():
                raise UnauthenticatedError("the code is wrong, used or expired; ask for a new one")
        community, box, secret = invitation.community, invitation.box, secrets.token_urlsafe(32)
        client = Client(
            id=box_subject(community, box),
            role="box",
            secret_sha256=digest(secret),
            communities=(community,),
            boxes=(box,),
        )
        self._store.delete(Invitation, invitation.code_sha256)
        PublicKeys(self._store).revoke(client.id)
        self._gate.directory.add(client)
        answer = self._directions(community, box)
        answer.client_id, answer.client_secret = client.id, secret
        if self._broker is not None:
            answer.kafka_username = kafka_user(self._broker.namespace, client.id)
            answer.kafka_password = secrets.token_urlsafe(32)
            self._broker.set_passwords({client.id: answer.kafka_password})
        place = {"community": community, "box": box}
        self._gate.audit.note(client.id, action, place, audit.CHANGED, "enrolled")
        return answer

    def _directions(self, community: str, box: str) -> EnrolResponse:
        plant, own = self._context.settings, self._settings
        authority = read_authority("SKERRY_KAFKA_CA_FILE", plant.kafka_ca_file) or b""
        return EnrolResponse(
            community=community,
            box=box,
            namespace=plant.namespace,
            cycle_seconds=plant.cycle_seconds,
            peers={name: plant.address_of(name) for name in _PEERS_OF_A_BOX} | own.box_peers,
            kafka_bootstrap=own.box_kafka_bootstrap or plant.kafka_bootstrap,
            kafka_ca_pem=authority,
        )
