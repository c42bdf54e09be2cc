"""What the members' market has had on offer at each time of day, as one site has seen it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS
from skerry_edge.broker.bidding import Retail
from skerry_runtime.avro import Series
from skerry_runtime.events import P2pQuote, P2pSiteResult

SLOTS_PER_DAY = DAY // SLOT
# The weight of the latest day, once there are enough before it.
_LEARNING = 0.3
_NO_POWER_KW = 1e-3


class Chance(NamedTuple):
    """On one side of the market, in some quarter-hours."""

    room_kw: Floats
    # Where the price lay between the tariff's selling price, at 0, and its buying price, at 1.
    level: Floats


@dataclass(frozen=True, eq=False)
class MarketSide:
    """Moving means, with a value for each quarter-hour of the day."""

    room_kw: Series
    room_times_level: Series
    days_seen: Series

    @classmethod
    def unseen(cls) -> Self:
        return cls(*np.zeros((3, SLOTS_PER_DAY)))

    def after(self, time_of_day: int, room_kw: float, room_times_level: float) -> Self:
        means = np.array([self.room_kw, self.room_times_level])
        days_seen = self.days_seen.copy()
        days_seen[time_of_day] += 1
        weight = max(1 / days_seen[time_of_day], _LEARNING)
        means[:, time_of_day] += weight * ([room_kw, room_times_level] - means[:, time_of_day])
        return type(self)(means[0], means[1], days_seen)

    def chance(self, times_of_day: Ints, usual_level: float) -> Chance:
        room_kw = self.room_kw[times_of_day]
        level = self.room_times_level[times_of_day] / np.maximum(room_kw, _NO_POWER_KW)
        return Chance(room_kw, np.where(room_kw > _NO_POWER_KW, level, usual_level))


@dataclass(frozen=True, eq=False)
class MarketExperience:
    """What a site could have sold to its neighbours, and bought from them."""

    selling: MarketSide
    buying: MarketSide
    # How much more it could have sold than bought in the last auction.
    last_excess_kw: float = 0

    @classmethod
    def none(cls) -> Self:
        return cls(MarketSide.unseen(), MarketSide.unseen())

    def after(self, time_of_day: int, retail: Retail, result: P2pSiteResult) -> Self:
        """It could have had what it got, and its share of what was left at the best price."""
        buy, sell = retail

        def seen(sign: int, left: P2pQuote | None) -> tuple[float, float]:
            quotes = [left] if left else []
            if result.price_per_mwh is not None and sign * result.energy_kwh > 0:
                quotes.append(P2pQuote(result.price_per_mwh, abs(result.energy_kwh)))
            useful = [(kwh / SLOT_HOURS, price) for price, kwh in quotes if sell < price < buy]
            return (
                sum(kw for kw, _ in useful),
                sum(kw * (price - sell) / (buy - sell) for kw, price in useful),
            )

        selling, buying = seen(-1, result.bid), seen(1, result.offer)
        return type(self)(
            self.selling.after(time_of_day, *selling),
            self.buying.after(time_of_day, *buying),
            selling[0] - buying[0],
        )

    def favours_selling(self, time_of_day: int) -> bool:
        usual_excess_kw = self.selling.room_kw[time_of_day] - self.buying.room_kw[time_of_day]
        return bool(usual_excess_kw + self.last_excess_kw > 0)
