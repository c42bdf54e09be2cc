"""The gateway's market and settlement alone, with real signatures and a clock in minutes."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

import skerry_market_gateway.service
import skerry_settlement.service
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import (
    MeterRun,
    P2pContracts,
    P2pOrder,
    P2pOrders,
    P2pResult,
    PortfolioRevision,
    Readings,
)
from skerry_runtime.events.p2p import ORDER_PURPOSE
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.security.signing import SimulatedKeys, box_subject
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.settlement.v1.settlement_pb2 import ListBillsRequest, ListBillsResponse
from support.plants import at, portfolio


class CheckedKeys(SimulatedKeys):
    in_process = False


def street(homes=3, **changes):
    """Homes a, b, c and so on, each with a box of the same name."""
    sites = [{"box": chr(ord("a") + number)} for number in range(homes)]
    return portfolio(*sites, **({"p2p": {}} | changes))


def orders(hour, site, *steps, box=None, signer=None):
    """Each step is a side, an energy and a price."""
    box, start, signed = box or site, at(hour), []
    key = CheckedKeys().signer(box_subject("test", signer or box))
    for number, (side, kwh, price) in enumerate(steps):
        order = P2pOrder(site, number, side, Decimal(str(kwh)), Decimal(str(price)))
        text = order.signed_text("test", start, "EUR")
        signed.append(order._replace(signature=key.sign(ORDER_PURPOSE, text.encode())))
    return P2pOrders("test", box, start, "EUR", signed)


def readings(hour, issued_hour=None, quality="measured", **net_kwh):
    """Drawn energy is positive."""
    runs = [
        MeterRun(at(hour), site, "grid", quality, *np.array([[max(kwh, 0.0)], [max(-kwh, 0.0)]]))
        for site, kwh in net_kwh.items()
    ]
    return Readings("test", runs, issued_at=at(issued_hour or hour + 0.25))


class Community:
    def __init__(self, given, hour=0):
        self.system = InProcessSystem(Settings.model_construct(cycle_seconds=60), at(hour))
        for build in (skerry_market_gateway.service.build, skerry_settlement.service.build):
            self.system.add(lambda context, b=build: b(replace(context, keys=CheckedKeys())))
        self.contracts, self.results = [], []
        self.system.subscribe(Subscription(P2pContracts, self.contracts.append))
        self.system.subscribe(Subscription(P2pResult, self.results.append))
        self.send(PortfolioRevision("test", 1, given.model_dump_json()))

    def send(self, *events):
        for event in events:
            self.system.publish(event)
        self.system.settle()

    def go_to(self, hour, minutes=0):
        self.system.advance(at(hour + minutes / 60))

    def auction(self, hour, *placed):
        """The trades, as seller, buyer, energy and price."""
        self.go_to(hour, -5)
        self.send(*placed)
        self.go_to(hour, -3)
        return [
            (one.seller.member, one.buyer.member, float(one.energy_kwh), float(one.price_per_mwh))
            for event in self.contracts
            if event.start == at(hour)
            for one in event.contracts
        ]

    def meter(self, hour, **net_kwh):
        self.go_to(hour + 0.25)
        self.send(readings(hour, **net_kwh))
        self.go_to(hour + 0.25, 1)

    def bills(self):
        """By member, the amounts of the lines that have one."""
        request = ListBillsRequest(community="test", start=timestamp(at(0)), end=timestamp(at(24)))
        return {
            bill.member: {one.kind: float(one.amount) for one in bill.lines if float(one.amount)}
            for bill in self.system.call(request, ListBillsResponse).bills
        }
