"""A DSO orders less draw on a section of a local plant, for the next two quarter-hours.

python examples/set_light.py TOKEN COMMUNITY SECTION KW [ADDRESS]
"""

import sys
import time

import grpc

from skerry_runtime.stubs.bsp.v1 import bsp_pb2, bsp_pb2_grpc

token, community, section, amount_kw, *address = sys.argv[1:]
start = (int(time.time()) // 900 + 1) * 900
request = bsp_pb2.SetLightRequest(
    community=community,
    section=section,
    light_id=f"relief-{start}",
    colour=bsp_pb2.COLOUR_RED_UP,
    start={"seconds": start},
    end={"seconds": start + 1800},
    amount_kw=float(amount_kw),
)
with grpc.insecure_channel(address[0] if address else "127.0.0.1:7405") as channel:
    bsp = bsp_pb2_grpc.BspServiceStub(channel)
    print(bsp.SetLight(request, metadata=[("authorization", f"Bearer {token}")]).light)
