"""Turns a day of a plan into a volume for each period and price."""

from datetime import date
from decimal import Decimal

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.markets.rules import from_cents, to_cents
from skerry_domain.markets.trading import Trading
from skerry_runtime.events import CurveBid
from skerry_scheduler.trading.premiums import Premiums
from skerry_scheduler.trading.prospect import Prospect, leaning_kw


def most_lots(trading: Trading, day: date) -> int:
    """In one curve or block."""
    rules, limits = trading.market.on(day), trading.limits
    most_kw = min(limits.max_position_kw, limits.max_order_kw or np.inf)
    return min(int(most_kw / rules.lot_kw + 1e-9), rules.day_ahead.max_lots)


class _Cycle:
    """The batteries' planned purchases and sales, and the prices past which they stop paying.

    A storage that keeps energy or room for a light or for reserve is bid at any price.
    """

    def __init__(self, prospect: Prospect, slots: slice, price_per_mwh: Floats) -> None:
        storages, power_kw = prospect.problem.storages, prospect.schedule.power_kw[:, slots]
        room_kwh = storages.max_kwh - storages.min_kwh
        is_free = (np.ptp(room_kwh, axis=1) == 0) & (storages.max_discharge_kw.max(axis=1) > 0)
        charged, given = np.maximum([power_kw, -power_kw], 0) * is_free[:, None]
        self.thresholds: list[float] = []
        if min(charged.sum(), given.sum()) < 1e-6:
            return
        weights = given.sum(axis=1)
        kept = np.average(storages.charge_efficiency * storages.discharge_efficiency, 0, weights)
        wear = np.average(storages.wear_per_mwh, 0, weights)
        paid, earned = (np.average(price_per_mwh, 0, one.sum(axis=0)) for one in (charged, given))
        self.thresholds = [float(paid / kept + wear), float((earned - wear) * kept)]
        self._given_kw, self._charged_kw = np.zeros((2, len(prospect.is_own), power_kw.shape[1]))
        np.add.at(self._given_kw, storages.site, given)
        np.add.at(self._charged_kw, storages.site, charged)

    def change_kw(self, price_per_mwh: float) -> Floats | float:
        if not self.thresholds:
            return 0
        sell_above, buy_below = self.thresholds
        unsold_kw = self._given_kw * (price_per_mwh < sell_above)
        return unsold_kw - self._charged_kw * (price_per_mwh > buy_below)


def _price_points(trading: Trading, day: date, steps: list[float], bends: Floats) -> list[int]:
    """In cents. A step gets a point on either side."""
    rules, limits = trading.market.on(day).day_ahead, trading.limits
    floor, cap = rules.limits_cents
    points = [floor, cap]
    if limits.max_buy_price_per_mwh is not None:
        points += [to_cents(limits.max_buy_price_per_mwh) - tick for tick in (0, 1)]
    if limits.min_sell_price_per_mwh is not None:
        points += [to_cents(limits.min_sell_price_per_mwh) + tick for tick in (0, 1)]
    points += [round(step * 100) + tick for step in steps for tick in (-1, 1)]
    points += [round(bend * 100) for bend in bends.tolist()]
    inside = [cents for cents in dict.fromkeys(points) if floor <= cents <= cap]
    return sorted(inside[: max(rules.max_steps_per_side, 2)])


def volumes(
    prospect: Prospect,
    trading: Trading,
    day: date,
    slots: slice,
    premiums: Premiums | None,
    price_per_mwh: Floats | None,
) -> tuple[list[Decimal], Ints]:
    """Rising prices, and the lots at each: [prices, periods].

    Without `premiums` it is the plan at any price. `price_per_mwh` is the day's expected price, and
    None if the plan does not answer to the market's prices.
    """
    rules, limits, schedule = trading.market.on(day), trading.limits, prospect.schedule
    sites, cycle, steps = prospect.problem.sites, None, []
    if premiums is not None and price_per_mwh is not None:
        cycle = _Cycle(prospect, slots, price_per_mwh)
        steps = (
            [0.0, *cycle.thresholds] if rules.day_ahead.limits_cents[0] < 0 else cycle.thresholds
        )
    points = _price_points(
        trading, day, steps, premiums.prices_per_mwh if premiums else np.empty(0)
    )
    prices, errors_kw = np.array(points) / 100, prospect.errors_kw(slots)
    leans = premiums.lean(prices) if premiums else np.zeros(len(prices))
    rows = []
    for price, lean in zip(prices.tolist(), leans.tolist(), strict=True):
        change_kw = leaning_kw(errors_kw, lean)
        if cycle is not None:
            if price < 0:
                left_kw = (sites.pv_kw - schedule.curtailed_kw)[:, slots]
                change_kw = np.where(sites.curtailable[:, None], left_kw, change_kw)
            else:
                change_kw -= schedule.curtailed_kw[:, slots]
            change_kw += cycle.change_kw(price)
        total_kw = prospect.total_kw(slots, change_kw)
        rows.append(total_kw.reshape(-1, rules.period_minutes // 15).mean(axis=1) / rules.lot_kw)
    # A curve may not rise. Midway between its two hulls is the nearest that does not.
    wanted = np.array(rows)
    falling = np.minimum.accumulate(wanted) + np.maximum.accumulate(wanted[::-1])[::-1]
    most = most_lots(trading, day)
    lots = np.clip(np.rint(falling / 2), -most, most).astype(np.int64)
    exact = [from_cents(cents) for cents in points]
    for row, price_point in enumerate(exact):
        if limits.max_buy_price_per_mwh is not None and price_point >= limits.max_buy_price_per_mwh:
            lots[row] = np.minimum(lots[row], 0)
        if (
            limits.min_sell_price_per_mwh is not None
            and price_point <= limits.min_sell_price_per_mwh
        ):
            lots[row] = np.maximum(lots[row], 0)
    return exact, lots


def curve_bids(trading: Trading, day: date, prices: list[Decimal], lots: Ints) -> list[CurveBid]:
    curves = []
    for start, own in zip(trading.market.periods(day), lots.T.tolist(), strict=True):
        kept = [
            index
            for index in range(len(own))
            if index in (0, len(own) - 1) or not own[index - 1] == own[index] == own[index + 1]
        ]
        curves.append(CurveBid(start, [prices[at] for at in kept], [own[at] for at in kept]))
    return curves
