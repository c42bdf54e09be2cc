"""Orders, contracts and reputations on the members' own market."""

import json
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated, NamedTuple

from skerry_domain.slots import stamp
from skerry_runtime.bus.topics import Event, box_key, topic
from skerry_runtime.security.signing import Signature, box_subject

ORDER_PURPOSE = "p2p-order"


class P2pOrder(NamedTuple):
    """A site's offer to buy or sell in one quarter-hour, at this price or a better one."""

    site: str
    number: Annotated[int, "Tells apart the site's orders for the quarter-hour."]
    side: Annotated[str, "'buy' or 'sell'."]
    energy_kwh: Annotated[Decimal, "Above 0 on either side. It may be filled in part."]
    price_per_mwh: Annotated[Decimal, "The most that a buyer pays, or the least a seller takes."]
    signature: Annotated[Signature | None, "The box's. docs/p2p.md says what it covers."] = None

    def signed_text(self, community: str, start: datetime, currency: str) -> str:
        amounts = f"{self.energy_kwh:.6f}", f"{self.price_per_mwh:.6f}"
        fields = [community, stamp(start), self.site, self.number, self.side, *amounts, currency]
        return json.dumps(fields, separators=(",", ":"))


@topic("p2p-orders.v1", owner="edge", readers="market-gateway", retention_days=7)
@dataclass(frozen=True, eq=False)
class P2pOrders(Event):
    """All of a box's orders for one quarter-hour. The first such event stands."""

    box: str
    start: datetime
    currency: str
    orders: list[P2pOrder]

    @property
    def signed_by(self) -> str:
        return box_subject(self.community, self.box)


class P2pParty(NamedTuple):
    """One side of a contract."""

    member: str
    order: P2pOrder


class P2pContract(NamedTuple):
    """One trade. It never changes."""

    id: Annotated[str, "Unique in its community. In the ledger it follows 'p2p/'."]
    seller: P2pParty
    buyer: P2pParty
    energy_kwh: Annotated[Decimal, "Above 0."]
    price_per_mwh: Annotated[Decimal, "What the buyer pays the seller for energy delivered."]


@topic("p2p-contracts.v1", owner="market-gateway", readers="settlement", retention_days=400)
@dataclass(frozen=True, eq=False)
class P2pContracts(Event):
    """All trades of one quarter-hour, with their terms. A higher revision excuses more sites."""

    start: datetime
    revision: int
    currency: str
    pricing: Annotated[str, "'buyer' or 'uniform'."]
    penalty_per_mwh: Annotated[Decimal, "Paid to the other side, on what is missed."]
    tolerance: Annotated[Decimal, "The share of its contracts that a site may miss unpunished."]
    contracts: list[P2pContract]
    excused: Annotated[list[str], "Sites that a light or an activation kept from their contracts."]

    @property
    def signed_by(self) -> str:
        return "market-gateway"


class P2pRefusal(NamedTuple):
    """An order that did not enter the auction."""

    site: str
    number: Annotated[int, "The order's."]
    cause: Annotated[str, "In words."]


class P2pQuote(NamedTuple):
    """The best price among other sites' orders that found no partner."""

    price_per_mwh: Annotated[float, "The highest bid, or the lowest offer."]
    energy_kwh: Annotated[float, "What was left at that price, for each eBroker to have."]


class P2pSiteResult(NamedTuple):
    """What one brokered site has contracted, and what else was on offer."""

    site: str
    energy_kwh: Annotated[float, "Bought energy is positive."]
    price_per_mwh: Annotated[float | None, "The mean over its contracts."]
    bid: P2pQuote | None
    offer: P2pQuote | None


@topic(
    "p2p-results.v1", owner="market-gateway", readers="edge", retention_days=2, key="community/box"
)
@dataclass(frozen=True, eq=False)
class P2pResult(Event):
    """What one quarter-hour's auction came to, for one box."""

    box: str
    start: datetime
    sites: list[P2pSiteResult]
    refusals: list[P2pRefusal]

    @property
    def key(self) -> str:
        return box_key(self.community, self.box)

    @property
    def signed_by(self) -> str:
        return "market-gateway"


class SiteReputation(NamedTuple):
    """The share of its recent contracts that a site has kept, from 0 to 1."""

    site: str
    reputation: Annotated[float, "From 0 to 1."]


@topic("p2p-reputations.v1", owner="settlement", readers="market-gateway", retention_days=None)
@dataclass(frozen=True, eq=False)
class P2pReputations(Event):
    """It replaces the last list. A site that is not in it has 1."""

    issued_at: datetime
    sites: list[SiteReputation]

    @property
    def signed_by(self) -> str:
        return "settlement"
