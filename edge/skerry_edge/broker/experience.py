"""What the members' market has had on offer at each time of day, as one site has seen it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS
from skerry_runtime.avro import Series
from skerry_runtime.events import P2pFill, P2pQuote

SLOTS_PER_DAY = DAY // SLOT
# The weight of the latest day.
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

    @classmethod
    def unseen(cls) -> Self:
        return cls(np.zeros(SLOTS_PER_DAY), np.zeros(SLOTS_PER_DAY))

    def after(self, time_of_day: int, room_kw: float, room_times_level: float) -> Self:
        means = np.array([self.room_kw, self.room_times_level])
        means[:, time_of_day] += _LEARNING * ([room_kw, room_times_level] - means[:, time_of_day])
        return type(self)(*means)

    def chance(self, times_of_day: Ints, usual_level: float) -> Chance:
        room_kw = self.room_kw[times_of_day]
        level = self.room_times_level[times_of_day] / np.maximum(room_kw, _NO_POWER_KW)
        return Chance(room_kw, np.where(room_kw > _NO_POWER_KW, level, usual_level))


@dataclass(frozen=True, eq=False)
class MarketExperience:
    """What a site could have sold to its neighbours, and bought from them."""

    selling: MarketSide
    buying: MarketSide

    @classmethod
    def none(cls) -> Self:
        return cls(MarketSide.unseen(), MarketSide.unseen())

    def after(
        self,
        time_of_day: int,
        tariff: tuple[float, float],
        fill: P2pFill | None,
        bid: P2pQuote | None,
        offer: P2pQuote | None,
    ) -> Self:
        """It could have had what it got, and its share of what was left at the best price."""
        buy, sell = tariff

        def seen(sign: int, left: P2pQuote | None) -> tuple[float, float]:
            parts = [(left.energy_kwh, left.price_per_mwh)] if left else []
            if fill and sign * fill.energy_kwh > 0:
                parts.append((abs(fill.energy_kwh), fill.price_per_mwh))
            useful = [(kwh / SLOT_HOURS, price) for kwh, price in parts if sell < price < buy]
            return (
                sum(kw for kw, _ in useful),
                sum(kw * (price - sell) / (buy - sell) for kw, price in useful),
            )

        return type(self)(
            self.selling.after(time_of_day, *seen(-1, bid)),
            self.buying.after(time_of_day, *seen(1, offer)),
        )
