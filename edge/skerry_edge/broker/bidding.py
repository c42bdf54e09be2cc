"""Turns what a site expects of the next quarter-hour into orders."""

from collections.abc import Iterable
from decimal import ROUND_DOWN, Decimal
from math import isnan
from typing import NamedTuple

from skerry_domain.money import cents, exact
from skerry_domain.slots import SLOT_HOURS
from skerry_runtime.events import P2pOrder

# A miss costs a penalty and reputation, so this share of an expected draw is not counted on.
DOUBT = 0.25

_WH = Decimal("0.001")
_LEAST_KWH = Decimal("0.01")


class Step(NamedTuple):
    """Buying is positive."""

    power_kw: float
    price_per_mwh: float


class Sides(NamedTuple):
    """A battery may gain by either, but a site can be on only one side of an auction."""

    buying: list[Step]
    selling: list[Step]

    def choose(self, favours_selling: bool) -> list[Step]:
        return (self.selling or self.buying) if favours_selling else (self.buying or self.selling)


class Retail(NamedTuple):
    """The tariff in one quarter-hour."""

    buy_price_per_mwh: float
    sell_price_per_mwh: float

    def at(self, level: float) -> float:
        """From the selling price at 0 to the buying price at 1."""
        buy, sell = self
        return sell + level * (buy - sell)

    def step(self, draw_kw: float, margin: float) -> Step:
        """For a draw that would otherwise go through the retailer."""
        return Step(draw_kw, self.at(1 - margin if draw_kw > 0 else margin))


def agreed_draw_kw(measured_kw: float, planned_kw: float) -> float:
    """What both the meter now and the plan for the next quarter-hour speak for. NaN is no plan."""
    if isnan(planned_kw):
        planned_kw = measured_kw
    if measured_kw * planned_kw <= 0:
        return 0
    return min(measured_kw, planned_kw, key=abs) * (1 - DOUBT)


def orders_of(site: str, steps: Iterable[Step]) -> list[P2pOrder]:
    orders: list[P2pOrder] = []
    for power_kw, price in steps:
        energy_kwh = exact(float(abs(power_kw)) * SLOT_HOURS).quantize(_WH, ROUND_DOWN)
        if energy_kwh >= _LEAST_KWH:
            side = "buy" if power_kw > 0 else "sell"
            orders.append(P2pOrder(site, len(orders), side, energy_kwh, cents(exact(float(price)))))
    return orders
