"""A DSO orders less draw on a section, for the next two quarter-hours.

It needs only grpcio and the stubs, which `python -m grpc_tools.protoc` also makes from proto/.
"""

import argparse
import sys
import time
from pathlib import Path

import grpc

from skerry_runtime.stubs.bsp.v1 import bsp_pb2, bsp_pb2_grpc

parser = argparse.ArgumentParser(description=__doc__)
for name in ("token", "community", "section"):
    parser.add_argument(name)
parser.add_argument("amount_kw", type=float)
parser.add_argument("--address", default="127.0.0.1:7405", help="Of bsp.")
parser.add_argument("--ca", type=Path, help="The authority of bsp's certificate.")
given = parser.parse_args()

start = (int(time.time()) // 900 + 1) * 900
request = bsp_pb2.SetLightRequest(
    community=given.community,
    section=given.section,
    light_id=f"relief-{start}",
    colour=bsp_pb2.COLOUR_RED_UP,
    start={"seconds": start},
    end={"seconds": start + 1800},
    amount_kw=given.amount_kw,
)
if given.ca is None and given.address.startswith("127.0.0.1:"):
    channel = grpc.insecure_channel(given.address)
else:
    trusted = grpc.ssl_channel_credentials(given.ca and given.ca.read_bytes())
    channel = grpc.secure_channel(given.address, trusted)
with channel:
    bsp, proof = bsp_pb2_grpc.BspServiceStub(channel), [("authorization", f"Bearer {given.token}")]
    try:
        print(bsp.SetLight(request, metadata=proof, timeout=10).light)
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
