"""The all-or-nothing decisions of an auction, and the welfare that a set of them gives.

A block is one choice. A flexible bid is one for each period, of which at most one is taken.
Welfare here is in cents for each MWh, times lots.
"""

from collections.abc import Sequence

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.markets.auction_bids import Bids
from skerry_twin.exchange.net_demand import NetDemand


class Choices:
    def __init__(self, bids: Bids, demands: Sequence[NetDemand]) -> None:
        self.demands, self.flexible = demands, bids.flexible
        blocks, periods = bids.blocks, len(demands)
        self.lots = np.zeros((len(blocks) + len(bids.flexible) * periods, periods))
        for row, block in enumerate(blocks):
            self.lots[row, block.first : block.last + 1] = block.lots
        # The choices of each flexible bid.
        self.placings = np.arange(len(blocks), len(self.lots)).reshape(-1, periods)
        for rows, bid in zip(self.placings, bids.flexible, strict=True):
            self.lots[rows, np.arange(periods)] = bid.lots
        self.limit_cents = np.array(
            [block.price_cents for block in blocks]
            + [bid.price_cents for bid in bids.flexible for _ in range(periods)]
        )
        self.worth = self.limit_cents * self.lots.sum(axis=1)
        row_of = {block.id: row for row, block in enumerate(blocks)}
        self.parents = {row: row_of[one.parent] for row, one in enumerate(blocks) if one.parent}
        self._eldest_first = sorted(self.parents, key=self._depth)

    def _depth(self, row: int) -> int:
        return 1 + self._depth(self.parents[row]) if row in self.parents else 0

    def bought(self, taken: Bools | Floats) -> list[float]:
        net: list[float] = (taken @ self.lots).tolist()
        return net

    def prices(self, taken: Bools | Floats) -> Floats:
        pairs = zip(self.demands, self.bought(taken), strict=True)
        return np.array([demand.price(bought) for demand, bought in pairs])

    def welfare(self, taken: Bools) -> float:
        """Minus infinity where the hourly bids cannot balance the choices."""
        pairs = list(zip(self.demands, self.bought(taken), strict=True))
        if not all(demand.least <= bought <= demand.most for demand, bought in pairs):
            return -np.inf
        return float(taken @ self.worth) + sum(demand.welfare(bought) for demand, bought in pairs)

    def hourly_surplus(self, prices: Floats) -> float:
        pairs = zip(self.demands, prices.tolist(), strict=True)
        return sum(demand.surplus(price) for demand, price in pairs)

    def best_answer(self, prices: Floats) -> tuple[Bools, float]:
        """What bidders would choose at these prices, and the surplus, a bound on welfare."""
        surplus = self.worth - self.lots @ prices
        with_heirs = surplus.copy()
        for row in reversed(self._eldest_first):
            with_heirs[self.parents[row]] += max(with_heirs[row], 0)
        taken = with_heirs >= 0
        for row in self._eldest_first:
            taken[row] &= taken[self.parents[row]]
        for rows in self.placings:
            taken[rows] &= rows == rows[surplus[rows].argmax()]
        return taken, float(taken @ surplus) + self.hourly_surplus(prices)

    def passed_over(self, taken: Bools) -> list[int]:
        """The flexible sales that are rejected although some period's price reaches theirs."""
        priced = [bool(demand.curves) for demand in self.demands]
        highest = self.prices(taken)[priced].max(initial=-np.inf)
        return [
            index
            for index, bid in enumerate(self.flexible)
            if bid.lots < 0 and bid.price_cents <= highest and not taken[self.placings[index]].any()
        ]
