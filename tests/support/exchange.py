"""A trading community's gateway and the twin's exchange, alone in one process."""

from datetime import date, time
from decimal import Decimal
from functools import partial

import numpy as np

import skerry_market_gateway.service
from skerry_domain.markets.rules import MARKETS
from skerry_domain.slots import DAY, HOUR, SLOT, local_time
from skerry_runtime.events import (
    CurveBid,
    DayAheadBid,
    IntradayOrder,
    IntradayOrders,
    PortfolioRevision,
)
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.market_gateway.v1 import market_gateway_pb2, order_desk_pb2
from skerry_runtime.stubs.venue.v1 import venue_pb2
from skerry_twin.exchange import venue
from skerry_twin.exchange.history import put_price_history
from support.plants import portfolio

TURKIYE = MARKETS["turkiye"]
TODAY, TOMORROW = date(2025, 6, 2), date(2025, 6, 3)


def local(hours):
    """In Istanbul, from the start of TODAY."""
    return local_time(TODAY, time(), TURKIYE.zone) + HOUR * hours


def trader(market="turkiye", venue="grpc", **limits):
    return portfolio(
        [],
        timezone=MARKETS[market].timezone,
        tariff={"kind": "dynamic", "currency": MARKETS[market].currency},
        trading={"market": market, "venue": venue, "limits": {"max_position_kw": 5000} | limits},
    )


def curve(hour, *points):
    return CurveBid(
        local(hour), [Decimal(price) for price, _ in points], [lots for _, lots in points]
    )


def call(peers, name, **fields):
    """An RPC of the venue or the gateway, by its name."""
    for module in (venue_pb2, order_desk_pb2, market_gateway_pb2):
        if hasattr(module, f"{name}Request"):
            request = getattr(module, f"{name}Request")(community="test", **fields)
            return peers.call(request, getattr(module, f"{name}Response"))
    raise KeyError(name)


class Floor:
    def __init__(self, community=None, start=None, price=2000.0):
        community, start = community or trader(), start or local(9)
        self.system = system = InProcessSystem(Settings.model_construct(cycle_seconds=900), start)
        system.add(skerry_market_gateway.service.build)
        system.add(partial(venue.build, portfolio=community))
        system.publish(PortfolioRevision("test", 1, community.model_dump_json()))
        if price is not None:
            put_price_history(system, community, start - DAY, np.full(96 * 5, price), None)
        system.advance(start)

    @property
    def now(self):
        return self.system.clock.now()

    def listen(self, kind):
        self.system.subscribe(Subscription(kind, (events := []).append))
        return events

    def until(self, moment):
        while self.now < moment:
            self.system.advance(self.now + SLOT)

    def call(self, name, **fields):
        answer = call(self.system, name, **fields)
        self.system.settle()
        return answer

    def publish(self, event):
        self.system.publish(event)
        self.system.settle()

    def bid(self, client_id, *curves, **more):
        self.publish(DayAheadBid("test", self.now, client_id, TOMORROW, list(curves), **more))
        return self.orders()[client_id]

    def order(self, client_id, hour, price, lots, kind="ioc"):
        order = IntradayOrder(client_id, local(hour), local(hour + 1), Decimal(price), lots, kind)
        self.publish(IntradayOrders("test", self.now, [order]))
        return self.orders()[client_id]

    def orders(self):
        return {order.client_id: order for order in self.call("ListOrders").orders}

    def position_kwh(self, day):
        """By the hour."""
        slots = self.call("GetPosition", day=str(day)).energy_kwh
        return np.reshape(slots, (-1, 4)).sum(axis=1).tolist()
