"""What the members traded with each other in a run, from settlement's contracts."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.slots import slots_between
from skerry_runtime.calls.wire import moment_of, timestamp
from skerry_runtime.service import Peers
from skerry_runtime.stubs.settlement.v1 import p2p_pb2 as pb


@dataclass(frozen=True, eq=False)
class P2pOutcome:
    contracts: int
    # By quarter-hour.
    contracted_kwh: Floats
    delivered_kwh: Floats
    amount: float
    penalties: float
    lowest_reputation: float


def listed_contracts(
    client: Peers, community: str, start: datetime, end: datetime, member: str = ""
) -> Iterator[pb.P2pContract]:
    request = pb.ListP2pContractsRequest(
        community=community, member=member, start=timestamp(start), end=timestamp(end)
    )
    while True:
        page = client.call(request, pb.ListP2pContractsResponse)
        yield from page.contracts
        if not page.HasField("next_start"):
            return
        request.start.CopyFrom(page.next_start)


def collect_p2p(operator: Peers, community: str, start: datetime, end: datetime) -> P2pOutcome:
    contracted_kwh, delivered_kwh = np.zeros((2, slots_between(start, end)))
    count, amount, penalties = 0, 0.0, 0.0
    for contract in listed_contracts(operator, community, start, end):
        slot = slots_between(start, moment_of(contract.start))
        contracted_kwh[slot] += float(contract.energy_kwh)
        delivered_kwh[slot] += float(contract.delivered_kwh)
        count += 1
        amount += float(contract.amount)
        penalties += float(contract.seller.penalty) + float(contract.buyer.penalty)
    sites = operator.call(
        pb.ListP2pReputationsRequest(community=community), pb.ListP2pReputationsResponse
    )
    lowest = min((site.reputation for site in sites.reputations), default=1)
    return P2pOutcome(count, contracted_kwh, delivered_kwh, amount, penalties, lowest)
