"""Serving a service's RPCs, each decided by aai first, with health checks and reflection."""

import logging
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from google.protobuf.message import Message
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from skerry_domain.errors import SkerryError
from skerry_runtime.calls.forwarding import Router
from skerry_runtime.calls.rpc import PING_SECONDS, STATUS_CODES, Channels, action_of, method_of
from skerry_runtime.calls.rpc_guard import Guard
from skerry_runtime.process.ports import endpoint
from skerry_runtime.process.unit_of_work import UnitOfWork
from skerry_runtime.security.transport import server_credentials
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.aai.v1.aai_pb2 import (
    AuthorizeRequest,
    AuthorizeResponse,
)
from skerry_runtime.telemetry import observed

log = logging.getLogger(__name__)

_GRACE_SECONDS = 5
_MOST_STREAMS = 16
_STREAM_SECONDS = 2
# Further calls get RESOURCE_EXHAUSTED, so that overload cannot fill the memory.
_MOST_CALLS = 64
# Strangers can send aai requests, and it needs no large ones.
_AAI_REQUEST_MB = 2


def _within(work: UnitOfWork, handler: Callable[[Any], Message], request: Message) -> Any:
    with work.begin():
        return handler(request)


class RpcServer:
    def __init__(
        self, settings: Settings, port: int, channels: Channels, requests: Collection[type[Message]]
    ) -> None:
        self._stopping = threading.Event()
        self._guard = Guard(lambda question: channels.call(question, AuthorizeResponse))
        # A stream holds a worker for as long as it is open.
        self._streams = threading.Semaphore(_MOST_STREAMS)
        self._channels = channels
        most_mb = _AAI_REQUEST_MB if AuthorizeRequest in requests else settings.max_request_mb
        options = [
            ("grpc.max_receive_message_length", most_mb << 20),
            # With port reuse, which is gRPC's default, a busy port would silently be shared.
            ("grpc.so_reuseport", 0),
            # By default it hangs up on a caller that pings during a long call.
            ("grpc.http2.min_ping_interval_without_data_ms", PING_SECONDS * 500),
        ]
        self._server = grpc.server(
            # With fewer, two replicas could use them all up on passing calls to each other.
            ThreadPoolExecutor(_MOST_CALLS),
            options=options,
            maximum_concurrent_rpcs=_MOST_CALLS,
        )
        self._health = health.HealthServicer()
        self._names = [""]
        self.set_serving(False)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        address = endpoint(settings.host, port)
        if (credentials := server_credentials(settings)) is None:
            self._server.add_insecure_port(address)
        else:
            self._server.add_secure_port(address, credentials)

    def start(
        self, rpcs: Mapping[type[Message], Callable[[Any], Message]], work: UnitOfWork
    ) -> None:
        if (decide := rpcs.get(AuthorizeRequest)) is not None:
            # aai asking itself over gRPC could use up its own workers.
            self._guard = Guard(lambda question: _within(work, decide, question))
        router = Router(self._channels, work)
        for request, handler in rpcs.items():
            method = method_of(request)
            name = method.containing_service.full_name
            serve = self._guarded(handler, router)
            codecs = request.FromString, lambda response: response.SerializeToString()
            served: grpc.RpcMethodHandler[Any, Any] = (
                grpc.unary_stream_rpc_method_handler(self._repeated(serve), *codecs)
                if method.server_streaming
                else grpc.unary_unary_rpc_method_handler(serve, *codecs)
            )
            self._server.add_generic_rpc_handlers(
                [grpc.method_handlers_generic_handler(name, {method.name: served})]
            )
            if name not in self._names:
                self._names.append(name)
        listed = [*self._names[1:], health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(listed, self._server)
        self._server.start()

    def set_serving(self, serving: bool) -> None:
        states = health_pb2.HealthCheckResponse
        for name in self._names:
            self._health.set(name, states.SERVING if serving else states.NOT_SERVING)

    def stop(self) -> None:
        self._stopping.set()
        self._health.enter_graceful_shutdown()
        self._server.stop(_GRACE_SECONDS).wait()

    def _repeated(
        self, serve: Callable[[Message, grpc.ServicerContext], Message]
    ) -> Callable[[Message, grpc.ServicerContext], Iterator[Message]]:
        """A stream is its handler's answer, sent whenever it differs. It ends with its token."""

        def stream(request: Message, call: grpc.ServicerContext) -> Iterator[Message]:
            if not self._streams.acquire(blocking=False):
                call.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, "too many streams are open")
            try:
                sent = None
                while call.is_active() and not self._stopping.is_set():
                    if (answer := serve(request, call)) != sent:
                        yield (sent := answer)
                    self._stopping.wait(_STREAM_SECONDS)
            finally:
                self._streams.release()

        return stream

    def _guarded(
        self, handler: Callable[[Any], Message], router: Router
    ) -> Callable[[Message, grpc.ServicerContext], Message]:
        def serve(request: Message, call: grpc.ServicerContext) -> Message:
            metadata = {key: str(value) for key, value in call.invocation_metadata()}
            action = action_of(type(request))
            try:
                with observed("rpc", action, metadata):
                    self._guard.check(request, metadata.get("authorization", ""), call.peer())
                    with self._guard.limited(request, call.peer()):
                        return router.answer(handler, request, metadata)
            except SkerryError as error:
                codes = (code for kind, code in STATUS_CODES.items() if isinstance(error, kind))
                # Clients drop a status whose text outgrows their 8 KiB of metadata.
                call.abort(next(codes, grpc.StatusCode.INTERNAL), str(error)[:600])
            except Exception:
                log.exception("a call failed", extra={"action": action})
                call.abort(grpc.StatusCode.INTERNAL, "the service failed; its log has the cause")

        return serve
