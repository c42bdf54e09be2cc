"""What is expected of load, PV and prices from the running quarter-hour on."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet, align
from skerry_domain.slots import DAY, HOUR, SLOT, floor_time, slots_between
from skerry_runtime.events import Forecast, Price
from skerry_runtime.stores.store import Store
from skerry_runtime.stores.tables import PRICES

_SLOTS_PER_DAY = DAY // SLOT


def forecast_kw(forecast: Forecast, fleet: Fleet, now: datetime, quantile: float) -> Floats:
    """[load and PV, sites, slots]. A high quantile expects a high draw: much load and little PV.

    Wind is controlled as PV is, so it counts as PV here.
    """

    def at(level: float, p10: Floats, p50: Floats, p90: Floats) -> Floats:
        steps = p50 + abs(level - 0.5) / 0.4 * ((p90 if level > 0.5 else p10) - p50)
        slots = np.repeat(steps, forecast.step_minutes * 60 // SLOT.seconds, axis=1)
        return align(slots[:, slots_between(forecast.start, now) :], forecast.sites, fleet.site_ids)

    generation_kw = np.array([forecast.pv_p10_kw, forecast.pv_p50_kw, forecast.pv_p90_kw])
    for wind in forecast.wind:
        generation_kw[:, forecast.sites.index(wind.name)] += [wind.p10, wind.p50, wind.p90]
    return np.array(
        [
            at(quantile, forecast.load_p10_kw, forecast.load_p50_kw, forecast.load_p90_kw),
            at(1 - quantile, *generation_kw),
        ]
    )


def _expected_prices(
    prices: Sequence[Price], forecast: Forecast, start: datetime, slots: int
) -> Floats:
    """A price that is not yet published is the forecast's, or that of 24 hours before, or NaN."""
    known = np.full((2, _SLOTS_PER_DAY + slots), np.nan)
    first = start - DAY
    if forecast.prices:
        steps = [curve.p50 for curve in forecast.prices]
        medians = np.repeat(steps, forecast.step_minutes * 60 // SLOT.seconds, axis=1)
        known[:, _SLOTS_PER_DAY:] = window(medians, slots_between(forecast.start, start), slots)
    columns = [(price.start - first) // SLOT for price in prices]
    known[:, columns] = np.array([price[1:3] for price in prices]).reshape(-1, 2).T
    for day in range(_SLOTS_PER_DAY, known.shape[1], _SLOTS_PER_DAY):
        today = known[:, day : day + _SLOTS_PER_DAY]
        yesterday = known[:, day - _SLOTS_PER_DAY : day][:, : today.shape[1]]
        np.copyto(today, yesterday, where=np.isnan(today))
    return known[:, _SLOTS_PER_DAY:]


class Outlook:
    """It ends where the forecast or the prices do. A site without a forecast has NaN."""

    def __init__(self, forecast: Forecast, store: Store, fleet: Fleet, now: datetime) -> None:
        planning, self.start = fleet.portfolio.planning, floor_time(now)
        end = self.start + HOUR * fleet.portfolio.horizon_hours
        known = store.select(PRICES, fleet.community, self.start - DAY, end)
        prices = _expected_prices(known, forecast, self.start, slots_between(self.start, end))
        power_kw = forecast_kw(forecast, fleet, now, planning.forecast_quantile)
        priced = int(np.argmax(np.append(np.isnan(prices[0]), True)))
        self.slots = min(power_kw.shape[2], priced) if forecast.start <= self.start else 0
        self.buy_price_per_mwh: Floats = prices[0, : self.slots]
        self.sell_price_per_mwh: Floats = prices[1, : self.slots]
        self.load_kw: Floats = power_kw[0, :, : self.slots]
        self.pv_kw: Floats = power_kw[1, :, : self.slots]
        # A site that may not be measured is not planned either, though its peers give a forecast.
        self.load_kw[[fleet.site_index[site] for site in fleet.portfolio.sites_without("keep")]] = (
            np.nan
        )
        self.sites = np.flatnonzero(~np.isnan(self.load_kw.sum(axis=1)))

    @property
    def is_empty(self) -> bool:
        return not (self.slots and len(self.sites))

    def usable_pv_kw(self, fleet: Fleet) -> Floats:
        """Curtailable PV, without what the connection's export limit would cut anyway."""
        most_kw = np.maximum(self.load_kw - fleet.min_draw_kw[:, None], 0)
        return np.where(fleet.curtailable[:, None], np.minimum(self.pv_kw, most_kw), 0)

    def firm_draw_kw(self, fleet: Fleet) -> Floats:
        """Load, less the PV that cannot be curtailed."""
        return self.load_kw - np.where(fleet.curtailable[:, None], 0, self.pv_kw)
