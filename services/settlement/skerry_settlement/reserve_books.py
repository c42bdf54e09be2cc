"""Keeps awards and proofs of delivery, and settles them on request and for the bills."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from skerry_domain.portfolio import Portfolio
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import DAY, SLOT
from skerry_runtime.bus.topics import document_key
from skerry_runtime.calls.wire import span_fields
from skerry_runtime.events import ReserveAward, ReserveDelivery
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Store, Table
from skerry_runtime.stores.tables import PRICES
from skerry_runtime.stubs.settlement.v1 import reserve_statement_pb2 as pb
from skerry_settlement import accounts, line_kinds
from skerry_settlement.ledger import Transfer
from skerry_settlement.reserve_revenue import ReserveRevenue
from skerry_settlement.tenures import tenures


class ProvenOrder(NamedTuple):
    start: datetime
    activation_id: str
    bid_id: str
    ordered_kwh: float
    delivered_kwh: float
    proven_at: datetime


class ProvenUnit(NamedTuple):
    start: datetime
    site: str
    delivered_kwh: float


ORDERS = Table("reserve_orders", ProvenOrder, key_fields=2)
UNITS = Table("reserve_units", ProvenUnit, key_fields=2)


class ReserveBooks:
    """`reopen` is told the quarter-hours whose bills have changed."""

    def __init__(self, context: Context, reopen: Callable[[str, list[datetime]], None]) -> None:
        self._context, self._store, self._reopen = context, context.store, reopen

    def on_award(self, award: ReserveAward) -> None:
        if award.awarded_mw:
            self._store.put(document_key(award.community, award.bid_id), award)
            if award.start < (now := self._context.clock.now()):
                self._reopen(award.community, [award.start, min(award.end, now)])

    def on_delivery(self, proof: ReserveDelivery) -> None:
        community, start = proof.community, proof.start
        known = self._store.select(ORDERS, community, start, start + SLOT)
        if all(order.proven_at <= proof.issued_at for order in known):
            orders = [ProvenOrder(start, *order, proof.issued_at) for order in proof.orders]
            units = [ProvenUnit(start, unit.site, unit.delivered_kwh) for unit in proof.units]
            self._store.upsert(ORDERS, community, orders)
            self._store.upsert(UNITS, community, units)
            self._reopen(community, [start])

    def revenue(
        self, community: str, start: datetime, end: datetime, traced_sites: Iterable[str] = ()
    ) -> ReserveRevenue:
        revenue, store = ReserveRevenue(traced={site: {} for site in traced_sites}), self._store
        awards = {
            award.bid_id: award
            for award in store.all(ReserveAward)
            if award.community == community and award.start < end and start < award.end
        }
        if not awards:
            return revenue
        for award in awards.values():
            revenue.add_capacity(award, start, end)
        prices = {one.start: one for one in store.select(PRICES, community, start, end)}
        given_kwh: dict[datetime, dict[str, float]] = defaultdict(dict)
        for unit in store.select(UNITS, community, start, end):
            given_kwh[unit.start][unit.site] = unit.delivered_kwh
        # A proof that has overtaken its award counts once that has come.
        for order in store.select(ORDERS, community, start, end):
            if order.bid_id not in awards:
                continue
            if (price := prices.get(order.start)) is None:
                revenue.unpriced.add(order.start)
            revenue.add_energy(
                awards[order.bid_id],
                order.ordered_kwh,
                order.delivered_kwh,
                price.sell_price_per_mwh if price else 0,
                given_kwh[order.start],
            )
        return revenue

    def _by_member(
        self, portfolio: Portfolio, start: datetime, end: datetime
    ) -> dict[str, Decimal]:
        amounts: dict[str, Decimal] = defaultdict(Decimal)
        for since, until, owners in tenures(portfolio, start, end):
            for site, amount in self.revenue(portfolio.community, since, until).by_site.items():
                if site in owners:
                    amounts[owners[site]] += amount
        return dict(amounts)

    def transfers(self, portfolio: Portfolio, start: datetime, end: datetime) -> list[Transfer]:
        """The operator deals with the TSO, and passes the owners' shares on."""
        revenue, operator = self.revenue(portfolio.community, start, end), accounts.OPERATOR
        return [
            Transfer(accounts.TSO, operator, revenue.capacity, "reserve_capacity"),
            Transfer(accounts.TSO, operator, revenue.energy, "reserve_energy"),
            Transfer(accounts.TSO, operator, revenue.penalties, "reserve_penalty"),
            Transfer(accounts.RETAILER, operator, revenue.tariff_correction, "reserve_correction"),
            *(
                Transfer(operator, accounts.member(member), amount, line_kinds.RESERVE_SHARE)
                for member, amount in self._by_member(portfolio, start, end).items()
            ),
        ]

    def get_statement(
        self, request: pb.GetReserveStatementRequest
    ) -> pb.GetReserveStatementResponse:
        fleet = self._context.fleet(request.community)
        span = span_fields(request, 400 * DAY)
        revenue = self.revenue(fleet.community, *span)
        owners = self._by_member(fleet.portfolio, *span)
        return pb.GetReserveStatementResponse(
            currency=fleet.portfolio.tariff.currency,
            capacity=str(revenue.capacity),
            energy=str(revenue.energy),
            tariff_correction=str(revenue.tariff_correction),
            penalties=str(revenue.penalties),
            total=str(revenue.total),
            operator=str(revenue.total - sum(owners.values())),
            owners=[
                pb.OwnerShare(member=name, amount=str(owners[name])) for name in sorted(owners)
            ],
            ordered_kwh=round(revenue.ordered_kwh, 6),
            delivered_kwh=round(revenue.delivered_kwh, 6),
            unpriced_slots=len(revenue.unpriced),
        )


def activated_kwh(
    store: Store, community: str, start: datetime, end: datetime
) -> dict[tuple[str, datetime], float]:
    """The change in draw that the TSO has bought, by site and quarter-hour."""
    total_kwh: dict[datetime, float] = defaultdict(float)
    for order in store.select(ORDERS, community, start, end):
        if award := store.get(ReserveAward, document_key(community, order.bid_id)):
            total_kwh[order.start] += Direction(award.direction).sign * order.delivered_kwh
    if not total_kwh:
        return {}
    given = [one for one in store.select(UNITS, community, start, end) if one.delivered_kwh > 0]
    sums: dict[datetime, float] = defaultdict(float)
    for unit in given:
        sums[unit.start] += unit.delivered_kwh
    return {(site, at): total_kwh[at] * kwh / sums[at] for at, site, kwh in given}
