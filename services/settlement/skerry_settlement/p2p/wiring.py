"""Wires the settlement of P2P contracts."""

from skerry_domain.slots import HOUR
from skerry_runtime.clock import Stage, Timer
from skerry_runtime.events import P2pContracts, Readings
from skerry_runtime.service import Context, Service, Subscription
from skerry_runtime.stubs.settlement.v1 import p2p_pb2 as pb
from skerry_settlement.books import Books
from skerry_settlement.p2p.api import P2pApi
from skerry_settlement.p2p.reputations import Reputations
from skerry_settlement.p2p.settling import Settling


def p2p_settlement(context: Context, books: Books) -> Service:
    """It goes before billing, so that a day's first bills have its last quarter-hour's trades."""
    context.keys.signer("settlement")
    reputations = Reputations(context)
    settling, api = Settling(context, books, reputations), P2pApi(context, reputations)
    settle = context.for_each_fleet(settling.settle_due)
    publish = context.for_each_fleet(reputations.publish)
    return Service(
        subscriptions=[
            Subscription(P2pContracts, settling.on_contracts),
            Subscription(Readings, settling.on_readings),
        ],
        timers=[
            Timer("p2p", context.settings.cycle, Stage.DECIDE, settle),
            # A stage before the gate, so that on a stepped clock the gateway has them by then.
            Timer("reputations", HOUR, Stage.MEASURE, publish),
        ],
        rpcs={
            pb.ListP2pContractsRequest: api.list_contracts,
            pb.ListP2pReputationsRequest: api.list_reputations,
        },
    )
