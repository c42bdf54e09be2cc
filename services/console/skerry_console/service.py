"""Wires the console."""

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn
from fastapi import FastAPI
from pydantic_settings import SettingsConfigDict

from skerry_console.app import create_app
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.process.ports import require_free
from skerry_runtime.service import Context, Service
from skerry_runtime.settings import DEFAULT_PORT, EnvironmentSettings, Port, Settings

# Further ones get 503.
_MOST_CONNECTIONS = 200
# After this a service that hangs makes its panels stale, and holds up the page no longer.
_DEADLINE_SECONDS = 10


class ConsoleSettings(EnvironmentSettings):
    model_config = SettingsConfigDict(env_prefix="SKERRY_CONSOLE_")

    # Not just `port`: Kubernetes sets SKERRY_CONSOLE_PORT for a Service named skerry-console.
    http_port: Port = DEFAULT_PORT
    community: str = ""


@contextmanager
def serving(app: FastAPI, settings: Settings, port: int) -> Iterator[None]:
    host = settings.host
    require_free(host, port, "set SKERRY_CONSOLE_HTTP_PORT to a free port")
    config = uvicorn.Config(
        app,
        host,
        port,
        log_config=None,
        timeout_graceful_shutdown=5,
        limit_concurrency=_MOST_CONNECTIONS,
        ssl_certfile=settings.tls_cert_file,
        ssl_keyfile=settings.tls_key_file,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, name="http", daemon=True)
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.02)
    try:
        yield
    finally:
        server.should_exit = True
        thread.join()


def build(context: Context) -> Service:
    settings, channels = ConsoleSettings.load(), Channels(context.settings, _DEADLINE_SECONDS)
    app = create_app(channels, settings.community)
    return Service(
        resources=[closing(channels), serving(app, context.settings, settings.http_port)]
    )
