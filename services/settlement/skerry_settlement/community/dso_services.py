"""Posts what a service order has earned or cost."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import quote

from skerry_domain.fleet import Fleet
from skerry_domain.money import split
from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import SLOT, stamp
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import ServiceDelivery
from skerry_runtime.service import Context
from skerry_settlement import accounts
from skerry_settlement.ledger import Contract, Ledger, Posting, Transfer


@dataclass(frozen=True)
class SeenProof:
    revision: int


def _shares(proof: ServiceDelivery, amount: Decimal) -> dict[str, Decimal]:
    flexible_kw: dict[str, float] = defaultdict(float)
    for site in proof.sites:
        if site.member is not None:
            flexible_kw[accounts.member(site.member)] += site.flexible_kw
    if not any(flexible_kw.values()):
        return {}
    return split(amount * proof.order.terms.members_share, flexible_kw)


def _key(proof: ServiceDelivery) -> str:
    return document_key(proof.community, proof.order.section, proof.order.order_id)


class ServiceBooks:
    def __init__(self, context: Context, ledger: Ledger) -> None:
        self._context, self._store, self._ledger = context, context.store, ledger

    def on_delivery(self, proof: ServiceDelivery) -> None:
        """A proof waits in the store if it has overtaken its portfolio."""
        if (seen := self._store.get(SeenProof, _key(proof))) and seen.revision >= proof.revision:
            return
        self._store.put(_key(proof), SeenProof(proof.revision))
        self._store.put(_key(proof), proof)
        if fleet := self._context.find_fleet(proof.community):
            self.post_waiting(fleet)

    def post_waiting(self, fleet: Fleet) -> None:
        for proof in self._store.all(ServiceDelivery):
            if proof.community == fleet.community:
                _post(self._ledger, fleet.portfolio, proof)
                self._store.delete(ServiceDelivery, _key(proof))


def _post(ledger: Ledger, portfolio: Portfolio, proof: ServiceDelivery) -> None:
    order, operator = proof.order, accounts.OPERATOR
    # Quoted, so that no two orders' names give one reference.
    reference = f"dso/{quote(order.section, safe='')}/{quote(order.order_id, safe='')}"
    last = proof.ended_at - SLOT
    terms = {"start": stamp(order.start), "end": stamp(proof.ended_at), "limit_kw": order.limit_kw}
    terms |= {name: f"{value:.6f}" for name, value in order.terms._asdict().items()}
    contract = Contract(last, reference, order.service, accounts.DSO, operator, terms)
    ledger.record_contracts(proof.community, [contract])
    transfers = [
        Transfer(accounts.DSO, operator, proof.payment, "dso_service"),
        Transfer(operator, accounts.DSO, proof.penalty, "dso_service_penalty"),
        *(
            Transfer(operator, member, amount, "dso_service_share")
            for member, amount in _shares(proof, proof.payment).items()
        ),
        *(
            Transfer(member, operator, amount, "dso_service_penalty")
            for member, amount in _shares(proof, proof.penalty).items()
        ),
    ]
    kept = f"{proof.excess_kw.count(0)} of {len(proof.excess_kw)} quarter-hours kept"
    ledger.post(portfolio, [Posting(last, reference, transfers, f"{order.service}: {kept}")])
