"""Collects the boxes' orders, and clears each quarter-hour once, just before it begins."""

import hashlib
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from prometheus_client import Counter

from skerry_domain.errors import BadInputError
from skerry_domain.fleet import Fleet
from skerry_domain.money import exact, millionths
from skerry_domain.p2p.auction import Order, clear
from skerry_domain.p2p.terms import GATE_CLOSURE, P2p, slot_within
from skerry_domain.slots import DAY, SLOT, floor_time, stamp
from skerry_market_gateway.p2p.admission import Admission
from skerry_market_gateway.p2p.restrictions import restrictions
from skerry_market_gateway.p2p.results import site_results
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import (
    FlexibilityRequests,
    GridState,
    P2pContract,
    P2pContracts,
    P2pOrder,
    P2pOrders,
    P2pParty,
    P2pRefusal,
    P2pReputations,
    P2pResult,
    P2pSiteResult,
)
from skerry_runtime.events.p2p import ORDER_PURPOSE
from skerry_runtime.security.signing import box_subject
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

ORDERS = Counter("skerry_gateway_p2p_orders", "P2P orders, by what became of them.", ["fate"])


@dataclass(frozen=True)
class LastP2pGate:
    """The latest quarter-hour that has been cleared."""

    start: datetime


class P2pMarket:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def on_orders(self, placed: P2pOrders) -> None:
        """Orders that are not their box's own are dead letters. The others wait for the gate."""
        community, start, now = placed.community, placed.start, self._context.clock.now()
        key = document_key(community, stamp(start), placed.box)
        if not placed.orders or self._store.get(P2pOrders, key) is not None:
            return
        self._verify(placed)
        if start != floor_time(start) or start > now + DAY:
            raise BadInputError("orders are for a quarter-hour within the next 24 hours")
        gate = self._store.get(LastP2pGate, community)
        if start <= now or (gate and start <= gate.start):
            ORDERS.labels("late").inc(len(placed.orders))
            log.warning("orders came after the gate", extra={"box": placed.box})
            return
        self._store.put(key, placed)

    def _verify(self, placed: P2pOrders) -> None:
        keys, subject = self._context.keys, box_subject(placed.community, placed.box)
        for order in () if keys.in_process else placed.orders:
            text = order.signed_text(placed.community, placed.start, placed.currency)
            keys.verify(order.signature, ORDER_PURPOSE, text.encode(), subject=subject)

    def on_reputations(self, event: P2pReputations) -> None:
        self._context.keep_latest(event)

    def on_bounds(self, event: GridState | FlexibilityRequests) -> None:
        """A bound that comes after the gate outranks the contracts, and so excuses their sites."""
        fleet = self._context.find_fleet(event.community)
        if not self._context.keep_latest(event) or fleet is None:
            return
        running = floor_time(self._context.clock.now())
        for start in (running, running + SLOT):
            key = document_key(fleet.community, stamp(start))
            if (known := self._store.get(P2pContracts, key)) is None:
                continue
            barred = restrictions(self._store, fleet, start)
            orders = [party.order for one in known.contracts for party in (one.seller, one.buyer)]
            excused = {order.site for order in orders if (order.site, order.side) in barred}
            if not excused.issubset(known.excused):
                sites = sorted(excused.union(known.excused))
                self._issue(replace(known, revision=known.revision + 1, excused=sites))

    def close_gate(self, fleet: Fleet) -> None:
        context, community = self._context, fleet.community
        start = slot_within(GATE_CLOSURE, context.clock.now(), context.settings.cycle)
        gate = self._store.get(LastP2pGate, community)
        if start is None or (gate and start <= gate.start):
            return
        placed = self._take_orders(community, start)
        for old in self._store.all(P2pContracts):
            if old.community == community and old.start < start - SLOT:
                self._store.delete(P2pContracts, document_key(community, stamp(old.start)))
        if placed or fleet.portfolio.p2p:
            self._store.put(community, LastP2pGate(start))
            self._clear(fleet, fleet.portfolio.p2p or P2p(), start, placed)

    def _take_orders(self, community: str, start: datetime) -> list[P2pOrders]:
        """Those of a gate that passed while the gateway was away are never cleared."""
        due = [
            one
            for one in self._store.all(P2pOrders)
            if one.community == community and one.start <= start
        ]
        for one in due:
            self._store.delete(P2pOrders, document_key(community, stamp(one.start), one.box))
            if one.start < start:
                ORDERS.labels("expired").inc(len(one.orders))
        return [one for one in due if one.start == start]

    def _clear(self, fleet: Fleet, terms: P2p, start: datetime, placed: list[P2pOrders]) -> None:
        portfolio = fleet.portfolio
        trading = portfolio.p2p_sites(start)
        admission = Admission(fleet, trading, restrictions(self._store, fleet, start))
        admitted: list[P2pOrder] = []
        refusals: dict[str, list[P2pRefusal]] = {}
        for one in placed:
            own, refusals[one.box] = admission.sort(one)
            admitted += own
            ORDERS.labels("admitted").inc(len(own))
            ORDERS.labels("refused").inc(len(refusals[one.box]))
        admitted.sort(key=lambda order: (_lot(start, order.site), order.number))
        clearing = clear(self._ranked(fleet, admitted), terms.pricing, terms.good_standing)

        def party(order: Order) -> P2pParty:
            signed = admitted[int(order.id)]
            return P2pParty(portfolio.sites[fleet.site_index[signed.site]].member, signed)

        contracts = [
            P2pContract(f"{stamp(start)}/{number}", party(seller), party(buyer), energy, price)
            for number, (seller, buyer, energy, price) in enumerate(clearing.trades, 1)
        ]
        if contracts:
            self._issue(
                P2pContracts(
                    community=fleet.community,
                    start=start,
                    revision=1,
                    currency=portfolio.tariff.currency,
                    pricing=terms.pricing,
                    penalty_per_mwh=millionths(exact(terms.penalty_per_mwh)),
                    tolerance=millionths(exact(terms.tolerance)),
                    contracts=contracts,
                    excused=[],
                )
            )
        unmatched = [
            admitted[int(left.id)]._replace(energy_kwh=left.energy_kwh)
            for left in clearing.unmatched
        ]
        results = site_results(trading.intersection(terms.brokered), contracts, unmatched)
        self._tell_boxes(fleet, start, results, refusals)

    def _tell_boxes(
        self,
        fleet: Fleet,
        start: datetime,
        results: Mapping[str, P2pSiteResult],
        refusals: Mapping[str, list[P2pRefusal]],
    ) -> None:
        """Only those with an eBroker or a refusal: the others would do nothing with it."""
        for box in sorted({*fleet.box_sites, *refusals}):
            sites = (fleet.site_ids[index] for index in fleet.box_sites.get(box, ()))
            own, refused = [results[site] for site in sites if site in results], refusals.get(box)
            if own or refused:
                result = P2pResult(fleet.community, box, start, own, refused or [])
                self._context.bus.publish(result)

    def _ranked(self, fleet: Fleet, orders: Sequence[P2pOrder]) -> list[Order]:
        """For the auction, each named by its place in the list."""
        known = self._store.get(P2pReputations, fleet.community)
        reputations = dict(known.sites if known else ())
        return [
            Order(
                str(place),
                "buy" if order.side == "buy" else "sell",
                order.energy_kwh,
                order.price_per_mwh,
                reputations.get(order.site, 1),
            )
            for place, order in enumerate(orders)
        ]

    def _issue(self, contracts: P2pContracts) -> None:
        self._store.put(document_key(contracts.community, stamp(contracts.start)), contracts)
        self._context.bus.publish(contracts)


def _lot(start: datetime, site: str) -> bytes:
    """Breaks ties anew in each quarter-hour, so that neither a name nor a fast link wins them."""
    return hashlib.sha256(f"{stamp(start)} {site}".encode()).digest()
