"""Wires the members' market."""

from skerry_market_gateway.p2p.market import P2pMarket
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import FlexibilityRequests, GridState, P2pOrders, P2pReputations
from skerry_runtime.service import Context, Service, Subscription


def p2p_market(context: Context) -> Service:
    context.keys.signer("market-gateway")
    market = P2pMarket(context)
    close_gates = context.for_each_fleet(market.close_gate)
    return Service(
        subscriptions=[
            Subscription(P2pOrders, market.on_orders),
            Subscription(P2pReputations, market.on_reputations),
            Subscription(GridState, market.on_bounds),
            Subscription(FlexibilityRequests, market.on_bounds),
        ],
        timers=[Timer("p2p-gate", context.settings.cycle, Stage.DECIDE, close_gates)],
    )
