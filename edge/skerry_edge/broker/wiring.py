"""Wires the bidding agent, which sleeps until the scheduler sends it an outlook."""

from skerry_domain.slots import SLOT
from skerry_edge.broker.agent import Agent
from skerry_runtime.events import BrokerOutlook, P2pResult
from skerry_runtime.events.brokers import BROKER_PATIENCE
from skerry_runtime.service import Service, Subscription


def bidding(agent: Agent, key: str) -> Service:
    return Service(
        subscriptions=[
            Subscription(BrokerOutlook, agent.on_outlook, key, lasts=BROKER_PATIENCE),
            Subscription(P2pResult, agent.on_result, key, lasts=2 * SLOT),
        ]
    )
