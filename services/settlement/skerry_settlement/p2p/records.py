"""A contract with its verdict, and what the ledger gets of it."""

from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

from skerry_domain.money import millionths
from skerry_domain.p2p.delivery import ZERO, Verdict
from skerry_runtime.events import P2pContract, P2pContracts, P2pOrder
from skerry_runtime.stores.store import Table
from skerry_settlement import accounts
from skerry_settlement.ledger import Contract, Posting, Transfer
from skerry_settlement.traded_energy import Traded

_KWH_PER_MWH = 1000


def _reference(contract_id: str) -> str:
    return f"p2p/{contract_id}"


class Deal(NamedTuple):
    """The seller and the buyer are sites."""

    start: datetime
    id: str
    seller: str
    buyer: str
    seller_member: str
    buyer_member: str
    energy_kwh: Decimal
    price_per_mwh: Decimal
    penalty_per_mwh: Decimal
    tolerance: Decimal
    seller_excused: bool = False
    buyer_excused: bool = False
    is_settled: bool = False
    delivered_kwh: Decimal = ZERO
    seller_short_kwh: Decimal = ZERO
    buyer_short_kwh: Decimal = ZERO

    @classmethod
    def of(cls, event: P2pContracts, contract: P2pContract) -> Self:
        _, seller, buyer, energy_kwh, price = contract
        return cls(
            event.start,
            contract.id,
            seller.order.site,
            buyer.order.site,
            seller.member,
            buyer.member,
            energy_kwh,
            price,
            event.penalty_per_mwh,
            event.tolerance,
        )

    def judged(self, verdict: Verdict) -> Self:
        return self._replace(
            is_settled=True,
            delivered_kwh=verdict.delivered_kwh,
            seller_short_kwh=verdict.seller_short_kwh,
            buyer_short_kwh=verdict.buyer_short_kwh,
        )

    @property
    def amount(self) -> Decimal:
        return millionths(self.delivered_kwh * self.price_per_mwh / _KWH_PER_MWH)

    @property
    def seller_penalty(self) -> Decimal:
        return ZERO if self.seller_excused else self._penalty(self.seller_short_kwh)

    @property
    def buyer_penalty(self) -> Decimal:
        return ZERO if self.buyer_excused else self._penalty(self.buyer_short_kwh)

    def _penalty(self, short_kwh: Decimal) -> Decimal:
        return millionths(short_kwh * self.penalty_per_mwh / _KWH_PER_MWH)

    @property
    def traded(self) -> Traded:
        return Traded(self.start, _reference(self.id), self.buyer, self.seller, self.delivered_kwh)

    @property
    def posting(self) -> Posting:
        seller, buyer = accounts.member(self.seller_member), accounts.member(self.buyer_member)
        transfers = [
            Transfer(buyer, seller, self.amount, "p2p_bought", self.delivered_kwh, "p2p_sold")
        ]
        for payer, payee, penalty, short_kwh in (
            (seller, buyer, self.seller_penalty, self.seller_short_kwh),
            (buyer, seller, self.buyer_penalty, self.buyer_short_kwh),
        ):
            if penalty:
                transfers.append(
                    Transfer(payer, payee, penalty, "p2p_penalty", short_kwh, "p2p_compensation")
                )
        details = (
            f"{self.seller} to {self.buyer}: {self.delivered_kwh:.3f} of {self.energy_kwh:.3f} kWh "
            f"at {self.price_per_mwh:.2f} a MWh"
        )
        return Posting(self.start, _reference(self.id), transfers, details)


DEALS = Table("p2p_contracts", Deal, key_fields=2)


def for_the_log(event: P2pContracts, contract: P2pContract) -> Contract:
    """With both signed orders, so that each party can show what the other agreed to."""

    def signed(order: P2pOrder) -> dict[str, Any]:
        proof = order.signature and order.signature._asdict() | {
            "value": order.signature.value.hex()
        }
        text = order.signed_text(event.community, event.start, event.currency)
        return {"text": text, "signature": proof}

    amounts = {
        "energy_kwh": contract.energy_kwh,
        "price_per_mwh": contract.price_per_mwh,
        "penalty_per_mwh": event.penalty_per_mwh,
        "tolerance": event.tolerance,
    }
    terms = {name: f"{amount:.6f}" for name, amount in amounts.items()} | {
        "currency": event.currency,
        "pricing": event.pricing,
        "sell_order": signed(contract.seller.order),
        "buy_order": signed(contract.buyer.order),
    }
    buyer, seller = accounts.member(contract.buyer.member), accounts.member(contract.seller.member)
    return Contract(event.start, _reference(contract.id), "p2p", buyer, seller, terms)
