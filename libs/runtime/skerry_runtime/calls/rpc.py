"""Calling gRPC services, and what callers and servers agree on."""

import time
from collections.abc import Callable
from typing import Any

import grpc
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message

from skerry_domain import errors
from skerry_runtime.bus.topics import MAX_EVENT_BYTES
from skerry_runtime.security.transport import channel_credentials
from skerry_runtime.service import Response
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.aai.v1.aai_pb2 import IssueTokenRequest, IssueTokenResponse
from skerry_runtime.telemetry import trace_headers

# Subclasses come before their bases.
STATUS_CODES: dict[type[errors.SkerryError], grpc.StatusCode] = {
    errors.NotFoundError: grpc.StatusCode.NOT_FOUND,
    errors.ConflictError: grpc.StatusCode.ALREADY_EXISTS,
    errors.BadInputError: grpc.StatusCode.INVALID_ARGUMENT,
    errors.UnauthenticatedError: grpc.StatusCode.UNAUTHENTICATED,
    errors.DeniedError: grpc.StatusCode.PERMISSION_DENIED,
    errors.RateLimitedError: grpc.StatusCode.RESOURCE_EXHAUSTED,
    errors.DamagedError: grpc.StatusCode.DATA_LOSS,
    errors.UnavailableError: grpc.StatusCode.UNAVAILABLE,
}
_ERRORS = {code: error for error, code in STATUS_CODES.items()}
_ERRORS[grpc.StatusCode.DEADLINE_EXCEEDED] = errors.UnavailableError

PING_SECONDS = 10
_DEADLINE_SECONDS = 60
# By service or RPC. Their callers handle nothing else meanwhile, not a stop switch or a red light.
_SHORT_DEADLINES_SECONDS = {
    "skerry.venue.v1.VenueService": 5,
    "skerry.twin.v1.TwinService/CheckActivation": 2,
    "skerry.aai.v1.AaiService/Authorize": 10,
    "skerry.aai.v1.AaiService/GetSealingKey": 5,
    "skerry.aai.v1.AaiService/IssueToken": 5,
    "skerry.aai.v1.AaiService/ListKeys": 5,
    "skerry.aai.v1.AaiService/RegisterKey": 5,
}
_TOKEN_MARGIN_SECONDS = 60


def method_of(request: type[Message]) -> MethodDescriptor:
    """The RPC that takes a request. `buf lint` makes sure that there is only one."""
    services: Any = request.DESCRIPTOR.file.services_by_name.values()
    methods: list[MethodDescriptor] = [one for service in services for one in service.methods]
    for method in methods:
        if method.input_type.full_name == request.DESCRIPTOR.full_name:
            return method
    raise TypeError(f"no RPC takes {request.__name__}")


def action_of(request: type[Message]) -> str:
    method = method_of(request)
    return f"{method.containing_service.full_name}/{method.name}"


def _service_of(request: Any) -> str:
    """Every service answers the runtime's RPCs, so their requests name the one that is meant."""
    package = request.DESCRIPTOR.file.package.split(".")[1].replace("_", "-")
    return str(request.service if package == "runtime" else package)


class Channels:
    """Connections to the services."""

    def __init__(self, settings: Settings, deadline_seconds: float = _DEADLINE_SECONDS) -> None:
        self._settings, self._deadline_seconds = settings, deadline_seconds
        self._channels: dict[str, grpc.Channel] = {}

    def to(self, service: str, address: str | None = None) -> grpc.Channel:
        """`address` picks one of its replicas, whose certificate still names the service."""
        usual = self._settings.address_of(service)
        address = address or usual
        if address not in self._channels:
            options: list[tuple[str, int | str]] = [
                ("grpc.max_receive_message_length", MAX_EVENT_BYTES),
                ("grpc.initial_reconnect_backoff_ms", 100),
                ("grpc.min_reconnect_backoff_ms", 100),
                ("grpc.max_reconnect_backoff_ms", 1000),
                ("grpc.enable_http_proxy", 0),
                # Without pings, every later call would go into a connection that died in silence.
                ("grpc.keepalive_time_ms", PING_SECONDS * 1000),
                ("grpc.keepalive_timeout_ms", PING_SECONDS * 1000),
                ("grpc.http2.ping_timeout_ms", PING_SECONDS * 1000),
            ]
            if address != usual:
                options.append(("grpc.ssl_target_name_override", usual))
            credentials = channel_credentials(self._settings, address)
            self._channels[address] = (
                grpc.insecure_channel(address, options)
                if credentials is None
                else grpc.secure_channel(address, credentials, options)
            )
        return self._channels[address]

    def call(self, request: Message, response: type[Response], token: str = "") -> Response:
        headers = {"authorization": f"Bearer {token}"} if token else {}
        return self.call_at(None, request, response, headers)

    def call_at(
        self,
        address: str | None,
        request: Message,
        response: type[Response],
        headers: dict[str, str],
    ) -> Response:
        service, action = _service_of(request), action_of(type(request))
        invoke: Callable[..., Response] = self.to(service, address).unary_unary(
            f"/{action}", type(request).SerializeToString, response.FromString
        )
        deadline = next(
            (most for name, most in _SHORT_DEADLINES_SECONDS.items() if action.startswith(name)),
            self._deadline_seconds,
        )
        metadata = trace_headers() | headers
        try:
            return invoke(request, timeout=deadline, metadata=tuple(metadata.items()))
        except grpc.RpcError as failure:
            error, cause = _ERRORS.get(failure.code(), errors.SkerryError), failure.details()
            # gRPC has one status for too large and too many, and only the second may pass later.
            if error is errors.RateLimitedError and "larger than max" in (cause or ""):
                error, cause = errors.BadInputError, f"too large for {action}, in bytes: {cause}"
            if error is errors.UnavailableError:
                place = address or self._settings.address_of(service)
                cause = f"{service} at {place} is unavailable: {cause}"
            raise error(cause) from None

    def close(self) -> None:
        for channel in self._channels.values():
            channel.close()


class Client:
    """Calls services as one identity, and renews its token in time."""

    def __init__(self, channels: Channels, client_id: str, secret: str) -> None:
        self._channels = channels
        self._credentials = IssueTokenRequest(client_id=client_id, client_secret=secret)
        self._token, self._renew_at = "", 0.0

    def issue_token(self, lifetime_seconds: int = 0) -> IssueTokenResponse:
        request = IssueTokenRequest(lifetime_seconds=lifetime_seconds)
        request.MergeFrom(self._credentials)
        return self._channels.call(request, IssueTokenResponse)

    def token(self) -> str:
        if time.monotonic() >= self._renew_at:
            issued = self.issue_token()
            self._token = issued.token
            self._renew_at = time.monotonic() + issued.lifetime_seconds - _TOKEN_MARGIN_SECONDS
        return self._token

    def call(self, request: Message, response: type[Response]) -> Response:
        token = self.token()
        try:
            return self._channels.call(request, response, token)
        except errors.UnauthenticatedError:
            # The token may have been revoked with its key. Nothing was done, so ask once more.
            self._renew_at = 0
            return self._channels.call(request, response, self.token())
