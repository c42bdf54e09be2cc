"""Connections that are away, or die in silence as when a box's modem gets a new address."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import grpc
import pytest
from faults.proxy import Line
from faults.rig import patiently

from skerry_domain.errors import UnavailableError
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.ingest.v1.ingest_pb2 import GetPortfolioRequest, GetPortfolioResponse


class Answering(grpc.GenericRpcHandler):
    def service(self, _details):
        return grpc.unary_unary_rpc_method_handler(lambda *_: b"")


@pytest.mark.slow
def test_calls_get_through_again_within_30_seconds():
    server = grpc.server(ThreadPoolExecutor(1), [Answering()])
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    with closing(Line()) as line:
        channels = Channels(Settings(peers={"ingest": f"127.0.0.1:{line.to(port)}"}))
        channels.call(GetPortfolioRequest(), GetPortfolioResponse)
        line.cut()
        line.mend()
        began = time.monotonic()
        with pytest.raises(UnavailableError):
            channels.call(GetPortfolioRequest(), GetPortfolioResponse)
        patiently(lambda: [channels.call(GetPortfolioRequest(), GetPortfolioResponse)], 30)
        assert time.monotonic() - began < 30
    server.stop(0)


def test_a_broker_that_is_away_is_told_once_and_our_own_warnings_every_time():
    script = """
import logging
from skerry_runtime.telemetry import start_logging
start_logging("test", "INFO")
for name in ("skerry_runtime.bus.kafka", "aiokafka.client", "skerry_runtime.process.dispatch"):
    for number in range(3):
        logging.getLogger(name).error(f"{name} failed after {number} ms")
"""
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert [said.count(f"{name} failed") for name in ("kafka", "client", "dispatch")] == [1, 1, 3]
