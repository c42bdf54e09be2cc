"""A pool that sells reserve from 04:00 to 08:00, and the calls of its TSO."""

from skerry_runtime.calls.wire import timestamp
from skerry_runtime.stubs.bsp.v1 import tso_pb2
from skerry_runtime.stubs.market_gateway.v1 import reserve_market_pb2 as market
from skerry_runtime.stubs.settlement.v1 import reserve_statement_pb2
from skerry_twin.replay import Replay
from support.plants import at, battery, portfolio, steady_script

# Wear above every price keeps it at rest until it is called. It starts half full.
RESTING = battery(wear_per_mwh=300, capacity_kwh=40)


def product(direction="up", **changes):
    return {
        "id": direction,
        "direction": direction,
        "period": "four_hours",
        "capacity_price_per_mw": 1000,
        "energy_price_per_mwh": 400 if direction == "up" else -100,
        "gate_minutes_before": 15,
    } | changes


def pool(*sites, products=None, more=(), **terms):
    usual = {"products": products or [product()], "backup": "none", "increment_mw": 0.001}
    return portfolio(*sites, reserve=usual | terms, **dict(more))


def span(first, end):
    return {"community": "test", "start": timestamp(at(first)), "end": timestamp(at(end))}


def run_to(replay, hours):
    replay.step()
    while replay.system.clock.now() < at(hours):
        replay.step()


def ask(replay, request, response):
    answer = replay.system.call(request, response)
    replay.system.settle()
    return answer


def bids(replay):
    listed = ask(
        replay, market.ListReserveBidsRequest(**span(-24, 48)), market.ListReserveBidsResponse
    )
    return {bid.product: bid for bid in listed.bids}


def award(replay, bid, mw):
    request = market.AwardReserveRequest(community="test", bid_id=bid.bid_id, awarded_mw=mw)
    return ask(replay, request, market.AwardReserveResponse).bid


def at_the_gate(community, **homes):
    replay = Replay(steady_script(community, at(3), at(8), **homes))
    run_to(replay, 3.75)
    return replay


def awarded(community, **homes):
    """At 04:00, with every bid taken in full."""
    replay = at_the_gate(community, **homes)
    for bid in bids(replay).values():
        award(replay, bid, bid.capacity_mw)
    replay.step()
    return replay


def activate(replay, kw, first, end, name="first", product="up"):
    request = tso_pb2.ActivateRequest(
        activation_id=name,
        bid_id=f"{product}/2025-03-03T04:00Z",
        power_mw=kw / 1000,
        **span(first, end),
    )
    return ask(replay, request, tso_pb2.ActivateResponse)


def activations(replay):
    request = tso_pb2.ListActivationsRequest(with_units=True, **span(0, 24))
    return ask(replay, request, tso_pb2.ListActivationsResponse).slots


def statement(replay, first=0, end=24):
    request = reserve_statement_pb2.GetReserveStatementRequest(**span(first, end))
    return ask(replay, request, reserve_statement_pb2.GetReserveStatementResponse)


def draws_kw(replay):
    return [site.meter.measure().power_kw for site in replay.world.sites.values()]
