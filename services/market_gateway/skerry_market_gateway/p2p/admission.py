"""Decides at gate closure which orders enter the auction."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from skerry_domain.fleet import Fleet
from skerry_domain.p2p.terms import MOST_PER_MWH
from skerry_domain.slots import SLOT_HOURS
from skerry_runtime.events import P2pOrder, P2pOrders, P2pRefusal

ORDERS_PER_SITE = 8
_MOST_KWH = 10**6


class Admission:
    def __init__(
        self, fleet: Fleet, trading: frozenset[str], barred: Mapping[tuple[str, str], str]
    ) -> None:
        self._fleet, self._trading, self._barred = fleet, trading, barred

    def sort(self, placed: P2pOrders) -> tuple[list[P2pOrder], list[P2pRefusal]]:
        admitted: dict[str, list[P2pOrder]] = {}
        refusals = []
        for order in placed.orders:
            earlier = admitted.setdefault(order.site, [])
            if cause := self._of_site(placed, order) or self._of_order(order, earlier):
                refusals.append(P2pRefusal(order.site, order.number, cause))
            else:
                earlier.append(order)
        return [order for orders in admitted.values() for order in orders], refusals

    def _of_site(self, placed: P2pOrders, order: P2pOrder) -> str | None:
        portfolio, index = self._fleet.portfolio, self._fleet.site_index.get(order.site)
        if index is None or portfolio.sites[index].box != placed.box:
            return "the site is not this box's"
        if order.site not in self._trading:
            return "the site does not take part"
        if placed.currency != portfolio.tariff.currency:
            return f"the currency must be {portfolio.tariff.currency}"
        if cause := self._barred.get((order.site, order.side)):
            return f"{cause} bars {order.side}ing"
        return None

    def _of_order(self, order: P2pOrder, earlier: Sequence[P2pOrder]) -> str | None:
        if order.side not in ("buy", "sell"):
            return "the side must be buy or sell"
        if not 0 < order.energy_kwh <= _MOST_KWH:
            return f"the energy must be above 0 and at most {_MOST_KWH:,} kWh"
        if abs(order.price_per_mwh) > MOST_PER_MWH or order.price_per_mwh % Decimal("0.01"):
            return f"the price must be in hundredths, and within {MOST_PER_MWH:,} of 0"
        if not 0 <= order.number < ORDERS_PER_SITE:
            return f"the number must be from 0 to {ORDERS_PER_SITE - 1}"
        if any(one.number == order.number for one in earlier):
            return "the number is used twice"
        if any(one.side != order.side for one in earlier):
            return "a site either buys or sells in a quarter-hour"
        index = self._fleet.site_index[order.site]
        limits_kw = self._fleet.max_draw_kw if order.side == "buy" else self._fleet.min_draw_kw
        total_kwh = sum((one.energy_kwh for one in earlier), order.energy_kwh)
        if float(total_kwh) > abs(limits_kw[index]) * SLOT_HOURS:
            return "the site's connection cannot carry it"
        return None
