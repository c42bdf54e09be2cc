"""What an auction came to for each brokered site."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from skerry_runtime.events import P2pContract, P2pOrder, P2pQuote, P2pSiteResult


class _Leftovers:
    """One side's unmatched energy, from the best price on."""

    def __init__(self, unmatched: Iterable[P2pOrder], side: str) -> None:
        levels: dict[Decimal, Decimal] = defaultdict(Decimal)
        self._own: dict[tuple[str, Decimal], Decimal] = defaultdict(Decimal)
        for order in unmatched:
            if order.side == side:
                levels[order.price_per_mwh] += order.energy_kwh
                self._own[order.site, order.price_per_mwh] += order.energy_kwh
        self._levels = sorted(levels.items(), reverse=side == "buy")

    def quote(self, site: str, brokers: int) -> P2pQuote | None:
        """Without the site's own orders, which it cannot trade with."""
        for price, total_kwh in self._levels:
            if others_kwh := total_kwh - self._own.get((site, price), 0):
                return P2pQuote(float(price), float(others_kwh) / brokers)
        return None


def site_results(
    brokered: Collection[str], contracts: Sequence[P2pContract], unmatched: Sequence[P2pOrder]
) -> dict[str, P2pSiteResult]:
    bought_kwh: dict[str, Decimal] = defaultdict(Decimal)
    paid: dict[str, Decimal] = defaultdict(Decimal)
    for contract in contracts:
        for party, sign in ((contract.buyer, 1), (contract.seller, -1)):
            bought_kwh[party.order.site] += sign * contract.energy_kwh
            paid[party.order.site] += sign * contract.energy_kwh * contract.price_per_mwh
    bids, offers = _Leftovers(unmatched, "buy"), _Leftovers(unmatched, "sell")
    return {
        site: P2pSiteResult(
            site,
            float(bought_kwh[site]),
            float(paid[site] / bought_kwh[site]) if bought_kwh[site] else None,
            bids.quote(site, len(brokered)),
            offers.quote(site, len(brokered)),
        )
        for site in brokered
    }
