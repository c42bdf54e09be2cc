"""Wires aai."""

import logging
from datetime import timedelta
from pathlib import Path
from typing import Annotated

from pydantic import Field
from pydantic_settings import SettingsConfigDict

from skerry_aai.clients import Clients
from skerry_aai.policy import DEFAULT_POLICIES, Policy
from skerry_aai.public_keys import PublicKeys
from skerry_aai.tokens import Tokens
from skerry_domain.errors import UnauthenticatedError
from skerry_runtime.service import Context, Service
from skerry_runtime.settings import EnvironmentSettings
from skerry_runtime.signing import PublicKey
from skerry_runtime.stubs.aai.v1 import aai_pb2
from skerry_runtime.wire import timestamp
from skerry_runtime.yaml_files import parse_yaml, read_utf8

log = logging.getLogger(__name__)


class AaiSettings(EnvironmentSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_AAI_")

    clients_file: Path
    policies_file: Path = DEFAULT_POLICIES
    token_seconds: Annotated[int, Field(ge=120)] = 3600


def build(context: Context) -> Service:
    settings = AaiSettings.load()
    listed = parse_yaml(read_utf8(settings.clients_file), settings.clients_file, Clients)
    clients = {client.id: client for client in listed.clients}
    policy = Policy(settings.policies_file)
    tokens = Tokens(context.store, timedelta(seconds=settings.token_seconds))

    def issue_token(request: aai_pb2.IssueTokenRequest) -> aai_pb2.IssueTokenResponse:
        client = clients.get(request.client_id)
        if client is None or not client.has_secret(request.client_secret):
            log.warning("token refused", extra={"client": request.client_id[:200]})
            raise UnauthenticatedError("unknown client or wrong secret")
        token, expires_at = tokens.issue(client.id)
        return aai_pb2.IssueTokenResponse(
            token=token, expires_at=timestamp(expires_at), lifetime_seconds=settings.token_seconds
        )

    def authorize(request: aai_pb2.AuthorizeRequest) -> aai_pb2.AuthorizeResponse:
        client = clients.get(tokens.holder(request.token))
        if client is None:
            raise UnauthenticatedError("the token's client has been removed")
        answer = policy.decide(client, request)
        log.info(
            "allowed" if answer.allowed else "denied",
            extra={"client": client.id, "action": request.action, "policies": [*answer.policies]},
        )
        return answer

    keys = PublicKeys(context.store)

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

    return Service(
        rpcs={
            aai_pb2.IssueTokenRequest: issue_token,
            aai_pb2.AuthorizeRequest: authorize,
            aai_pb2.RegisterKeyRequest: register_key,
            aai_pb2.ListKeysRequest: list_keys,
        }
    )
