"""gRPC health without TLS, on a port of its own, because a kubelet's probe cannot use TLS.

It serves nothing else. The name "" tells whether the process should get calls, and "liveness"
answers for as long as the process does: a restart would not bring back a server that is away.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from skerry_runtime.process.ports import endpoint, require_free
from skerry_runtime.settings import Settings

_STATES = health_pb2.HealthCheckResponse
_MOST_CALLS = 16


@contextmanager
def serving_probes(settings: Settings) -> Iterator[Callable[[bool], None]]:
    """Yields the function that sets readiness."""
    if settings.probe_port is None:
        yield lambda _: None
        return
    host = settings.probe_host or settings.host
    require_free(host, settings.probe_port, "set SKERRY_PROBE_PORT to a free port")
    states = health.HealthServicer()

    def set_ready(is_ready: bool) -> None:
        states.set("", _STATES.SERVING if is_ready else _STATES.NOT_SERVING)

    set_ready(False)
    states.set("liveness", _STATES.SERVING)
    server = grpc.server(
        ThreadPoolExecutor(2),
        options=[("grpc.so_reuseport", 0)],
        maximum_concurrent_rpcs=_MOST_CALLS,
    )
    health_pb2_grpc.add_HealthServicer_to_server(states, server)
    server.add_insecure_port(endpoint(host, settings.probe_port))
    server.start()
    try:
        yield set_ready
    finally:
        server.stop(0).wait()
