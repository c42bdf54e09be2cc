"""Wires aai. It runs on the wall clock, also when the plant runs on a stepped one."""

import logging
from contextlib import ExitStack
from datetime import timedelta

from skerry_aai.broker import AclKeeper, Broker
from skerry_aai.enrolment import Enrolment
from skerry_aai.gate import Gate
from skerry_aai.management import Management
from skerry_aai.public_keys import PublicKeys
from skerry_aai.sealing import sealing_key
from skerry_aai.settings import AaiSettings
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.security.signing import PublicKey
from skerry_runtime.service import Context, Service
from skerry_runtime.stubs.aai.v1 import aai_pb2, access_pb2

log = logging.getLogger(__name__)

_SECOND, _HOUR = timedelta(seconds=1), timedelta(hours=1)


def build(context: Context, settings: AaiSettings | None = None) -> Service:
    settings = settings or AaiSettings.load()
    gate, keys = Gate(context, settings), PublicKeys(context.store)
    is_managed = settings.manage_kafka and context.settings.kafka_password is not None
    broker = Broker(context.settings) if is_managed else None
    enrolment = Enrolment(context, settings, gate, broker)
    management = Management(context, gate, enrolment, broker)
    keeper = AclKeeper(broker, management.basis()) if broker else None
    audit_span = timedelta(days=settings.audit_days)

    def keep_up() -> None:
        gate.reload()
        if keeper is not None:
            keeper.follow(management.basis())

    def forget() -> None:
        gate.tokens.forget_expired()
        gate.audit.forget(gate.communities, context.clock.now() - audit_span)

    def register_key(request: aai_pb2.RegisterKeyRequest) -> aai_pb2.RegisterKeyResponse:
        keys.register(key := PublicKey(request.subject, request.public_key))
        return aai_pb2.RegisterKeyResponse(key_id=key.key_id)

    def list_keys(request: aai_pb2.ListKeysRequest) -> aai_pb2.ListKeysResponse:
        return aai_pb2.ListKeysResponse(
            keys=[
                aai_pb2.PublicKey(subject=key.subject, key_id=key.key_id, public_key=key.raw)
                for key in keys.listed(request.subjects)
            ]
        )

    def get_sealing_key(request: aai_pb2.GetSealingKeyRequest) -> aai_pb2.GetSealingKeyResponse:
        return aai_pb2.GetSealingKeyResponse(key=sealing_key(context.store, request.subject))

    def flush_at_exit() -> None:
        try:
            gate.audit.flush()
        except Exception as error:
            log.warning("the last decisions are only in this log", extra={"cause": str(error)})

    at_exit = ExitStack()
    at_exit.callback(flush_at_exit)
    return Service(
        subscriptions=[context.follow_portfolios(gate.on_portfolio)],
        timers=[
            Timer("keep-up", _SECOND, Stage.MEASURE, keep_up),
            Timer("audit", _SECOND, Stage.MEASURE, gate.audit.flush),
            Timer("forget", _HOUR, Stage.MEASURE, forget),
        ],
        rpcs={
            aai_pb2.IssueTokenRequest: gate.issue_token,
            aai_pb2.AuthorizeRequest: gate.authorize,
            aai_pb2.GetIdentityRequest: gate.identify,
            aai_pb2.RevokeTokenRequest: gate.revoke_token,
            aai_pb2.EnrolRequest: enrolment.enrol,
            aai_pb2.RegisterKeyRequest: register_key,
            aai_pb2.ListKeysRequest: list_keys,
            aai_pb2.GetSealingKeyRequest: get_sealing_key,
            access_pb2.AddClientRequest: management.add_client,
            access_pb2.ListClientsRequest: management.list_clients,
            access_pb2.RevokeClientRequest: management.revoke_client,
            access_pb2.InviteBoxRequest: enrolment.invite,
            access_pb2.RotateTokenKeyRequest: management.rotate_token_key,
            access_pb2.RevokeKeysRequest: management.revoke_keys,
            access_pb2.ListDecisionsRequest: management.list_decisions,
            access_pb2.ExplainRequest: management.explain,
            access_pb2.ListPoliciesRequest: management.list_policies,
            access_pb2.ListAclsRequest: management.list_acls,
        },
        resources=[
            at_exit,
            *([gate.issuer.kept_fresh()] if gate.issuer else []),
            *([keeper.running()] if keeper else []),
        ],
    )
