"""One period's hourly bids, summed into a falling, piecewise-linear net demand D(p).

When blocks buy x lots net, the price is where D(p) = -x. The hourly bids' surplus S(p) has the
slope -D(p), and their welfare is the least value of S(p) - p x, which is reached at that price.
Prices here are in cents.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from skerry_domain.markets.auction_bids import Curve


def lots_at(curve: Curve, price: float) -> float:
    prices, lots = curve.price_cents, curve.lots
    right = bisect_right(prices, price)
    if right in (0, len(prices)):
        return lots[0 if right == 0 else -1]
    share = (price - prices[right - 1]) / (prices[right] - prices[right - 1])
    return lots[right - 1] + share * (lots[right] - lots[right - 1])


class NetDemand:
    def __init__(self, curves: Sequence[Curve], floor: int, cap: int) -> None:
        self.curves, self.floor, self.cap = curves, floor, cap
        # Curtailment at the price limits lets blocks buy anything between these.
        self.least = -sum(max(curve.lots[0], 0) for curve in curves)
        self.most = -sum(min(curve.lots[-1], 0) for curve in curves)
        # At each price: the change of slope, of the count of sloping pieces, and the lots they end.
        kinks: dict[int, list[float]] = defaultdict(lambda: [0, 0, 0])
        surplus = 0.0
        for curve in curves:
            surplus += max(curve.lots[0], 0) * (curve.price_cents[0] - floor)
            for (low, before), (high, after) in pairwise(
                zip(curve.price_cents, curve.lots, strict=True)
            ):
                if before > 0:
                    buying = 1 if after >= 0 else before / (before - after)
                    surplus += (before + max(after, 0)) / 2 * (high - low) * buying
                if before != after:
                    slope, begins, ends = (before - after) / (high - low), kinks[low], kinks[high]
                    begins[0] += slope
                    begins[1] += 1
                    ends[0] -= slope
                    ends[1] -= 1
                    ends[2] += before - after
        self._prices = sorted({floor, cap, *kinks})
        # -D(p), so that it rises, and S(p), at each of those prices.
        self._supply: list[float] = []
        self._surplus: list[float] = []
        exact: float = -sum(curve.lots[0] for curve in curves)
        supply, slope, sloping, last = exact, 0.0, 0.0, floor
        for price in self._prices:
            steeper, begun, ended = kinks[price]
            surplus += (supply + slope * (price - last) / 2) * (price - last)
            supply += slope * (price - last)
            exact, slope, sloping, last = exact + ended, slope + steeper, sloping + begun, price
            # Whole numbers put a flat stretch exactly where it is, whatever rounding went before.
            if not sloping:
                supply, slope = exact, 0.0
            self._supply.append(supply)
            self._surplus.append(surplus)

    def _crossing(self, right: int, bought: float) -> float:
        if right in (0, len(self._prices)):
            return self.floor if right == 0 else self.cap
        low, high = self._supply[right - 1 : right + 1]
        cheap, dear = self._prices[right - 1 : right + 1]
        return cheap + (dear - cheap) * (bought - low) / (high - low)

    def price_range(self, bought: float) -> tuple[float, float]:
        """The lowest and the highest price that balance what blocks buy."""
        return (
            self._crossing(bisect_left(self._supply, bought), bought),
            self._crossing(bisect_right(self._supply, bought), bought),
        )

    def price(self, bought: float) -> float:
        return sum(self.price_range(bought)) / 2

    def surplus(self, price: float) -> float:
        left = min(bisect_right(self._prices, price), len(self._prices) - 1) - 1
        step = price - self._prices[left]
        low, high = self._supply[left : left + 2]
        share = step / (self._prices[left + 1] - self._prices[left])
        return self._surplus[left] + (low + share * (high - low) / 2) * step

    def welfare(self, bought: float) -> float:
        price = self.price(bought)
        return self.surplus(price) - price * bought

    def matched_lots(self, bought: float) -> tuple[list[float], float]:
        """Each curve's lots, and how many were curtailed. The long side shares that pro rata."""
        price = self.price(bought)
        lots = [lots_at(curve, price) for curve in self.curves]
        if self._supply[0] <= bought <= self._supply[-1]:
            return lots, 0
        excess = sum(lots) + bought
        kept = 1 - excess / sum(one for one in lots if one * excess > 0)
        return [one * kept if one * excess > 0 else one for one in lots], abs(excess)
