"""The eBroker's decisions for one battery, over the 24 hours from the running quarter-hour."""

from dataclasses import dataclass

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.assets import Battery
from skerry_domain.sites import Premises
from skerry_domain.slots import SLOT_HOURS
from skerry_edge.broker.bidding import DOUBT, Retail, Sides, Step
from skerry_edge.broker.experience import Chance
from skerry_edge.broker.worth import DrawPrices, Worth

# At a tie the sure gain now beats the forecast one later.
_TIE_PER_MWH = 0.01
# An order for the battery's own sake gives this share of the spread away, to be sure of a match.
_CONCESSION = 0.02
# How much of the forecast's present error is still there a quarter-hour later.
_LASTING = 0.7
# Beyond its connection's limit a site's draw is as good as forbidden.
_OVERLOAD_PER_MWH = 1e7

Band = tuple[float, float]


@dataclass(frozen=True)
class Horizon:
    """A value for each quarter-hour."""

    rest_kw: Floats
    buy_price_per_mwh: Floats
    sell_price_per_mwh: Floats
    selling: Chance
    buying: Chance

    def retail(self, slot: int) -> Retail:
        return Retail(float(self.buy_price_per_mwh[slot]), float(self.sell_price_per_mwh[slot]))

    def draw_prices(self, site: Premises) -> DrawPrices:
        """Neighbours take or give a little at a better price, and the retailer all the rest."""
        buy = self.buy_price_per_mwh
        sell, ones = np.minimum(self.sell_price_per_mwh, buy), np.ones_like(buy)
        sold = sell + self.selling.level * (buy - sell)
        bought = sell + self.buying.level * (buy - sell)
        sale_kw, purchase_kw = self.selling.room_kw, self.buying.room_kw
        # Days differ, but on no one day can it sell above the price that it buys at.
        crossed, sells_more = sold > bought, sale_kw > purchase_kw
        sale_kw = np.where(crossed & ~sells_more, 0, sale_kw)
        purchase_kw = np.where(crossed & sells_more, 0, purchase_kw)
        least_kw, most_kw = site.draw_limits_kw
        inner_kw = np.clip([-sale_kw, 0 * ones, purchase_kw], least_kw, most_kw)
        far_kw = np.abs(self.rest_kw).max() + np.abs(inner_kw).max() + _rating_kw(site)
        low_kw, high_kw = max(least_kw, -far_kw) * ones, min(most_kw, far_kw) * ones
        # The box curtails what the connection cannot take.
        lost, overload = np.minimum(sell, 0), _OVERLOAD_PER_MWH * ones
        return DrawPrices(
            np.array([-far_kw * ones, low_kw, *inner_kw, high_kw, far_kw * ones]),
            np.array([lost, sell, sold, bought, buy, overload]),
        )


def _rating_kw(site: Premises) -> float:
    """More than the battery can move in a quarter-hour."""
    return 2 * sum(one.capacity_kwh / one.charge_efficiency for one in site.storages) / SLOT_HOURS


class Strategy:
    def __init__(self, site: Premises, battery: Battery, horizon: Horizon) -> None:
        self.horizon, self._battery, self._limits_kw = horizon, battery, site.draw_limits_kw
        cheapest = float(horizon.buy_price_per_mwh.min())
        self.worth = Worth(battery, horizon.rest_kw, horizon.draw_prices(site), cheapest)

    def band_kw(self, slot: int, energy_kwh: float) -> Band:
        """Inside it the box steers the site's draw towards zero, as it does for a plan's band."""
        buy, sell = self.horizon.retail(slot)
        low_kw = self.worth.power_at(slot, energy_kwh, buy + _TIE_PER_MWH)
        return low_kw, self.worth.power_at(slot, energy_kwh, min(sell, buy) - _TIE_PER_MWH)

    def energy_after_kwh(self, energy_kwh: float, power_kw: float, hours: float) -> float:
        battery = self._battery
        loss = battery.charge_efficiency if power_kw > 0 else 1 / battery.discharge_efficiency
        return min(max(energy_kwh + power_kw * loss * hours, 0), battery.capacity_kwh)

    def steps(self, slot: int, energy_kwh: float, rest_now_kw: float, margin: float) -> Sides:
        """What it would exchange with the retailer anyway, and what more at the market's price."""
        horizon, retail = self.horizon, self.horizon.retail(slot)
        rest_kw = float(
            horizon.rest_kw[slot] + _LASTING * (rest_now_kw - horizon.rest_kw[slot - 1])
        )
        low_kw, high_kw = self.band_kw(slot, energy_kwh)

        def side(sign: int, chance: Chance, usual_kw: float) -> list[Step]:
            sure_kw = rest_kw - sign * DOUBT * abs(rest_kw)
            price = retail.at(min(max(float(chance.level[slot]) + sign * _CONCESSION, 0), 1))
            # The plan counts on the market's price, so the battery decides at that one.
            counted_on = retail.at(float(chance.level[slot])) - sign * _TIE_PER_MWH
            wanted_kw = self.worth.power_at(slot, energy_kwh, counted_on)
            most_kw = abs(self._limits_kw[sign > 0])
            anyway_kw = min(max(sign * (sure_kw + usual_kw), 0), most_kw)
            more_kw = min(sign * (sure_kw + wanted_kw), most_kw) - anyway_kw
            steps = [retail.step(sign * anyway_kw, margin), Step(sign * more_kw, price)]
            return [step for step in steps if sign * step.power_kw > 0]

        return Sides(side(1, horizon.buying, low_kw), side(-1, horizon.selling, high_kw))


def keeping(band_kw: Band, contracted_kw: float, rest_kw: float) -> Band:
    """The band, moved just far enough for the site to buy or sell what it has contracted."""
    (low_kw, high_kw), needed_kw = band_kw, contracted_kw - rest_kw
    if contracted_kw > 0:
        return max(low_kw, needed_kw), max(high_kw, needed_kw)
    if contracted_kw < 0:
        return min(low_kw, needed_kw), min(high_kw, needed_kw)
    return band_kw
