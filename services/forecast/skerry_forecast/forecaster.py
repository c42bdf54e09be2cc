"""Issues one community's forecasts, and retrains its models."""

from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, HOUR, floor_time
from skerry_forecast.features import LOOKBACK_HOURS, Quantity, describe
from skerry_forecast.history import KEPT, History
from skerry_forecast.model import QuantileModel, from_recent_days
from skerry_runtime.events import Forecast

_QUANTITIES: tuple[Quantity, ...] = ("load", "pv")


class Forecaster:
    def __init__(self, fleet: Fleet, now: datetime) -> None:
        self.fleet = fleet
        self.history = History(fleet, floor_time(now, HOUR))
        self._models: dict[Quantity, QuantileModel | None] = {}
        self._retrain_at = now

    def issue(self, now: datetime) -> Forecast | None:
        """None while no site has any history."""
        start, portfolio = floor_time(now, HOUR), self.fleet.portfolio
        pasts = self.history.hourly_kw(start, LOOKBACK_HOURS)
        known = np.count_nonzero(~np.isnan(pasts[0]), axis=1) > 0
        if not known.any():
            return None
        hours = portfolio.planning.horizon_hours
        if not self._models or now >= self._retrain_at:
            self._train(start, hours)
        quantiles: list[Floats] = []
        for quantity, past in zip(_QUANTITIES, pasts, strict=True):
            seen = describe(quantity, past[known], start.astimezone(portfolio.zone), hours)
            model = self._models[quantity]
            quantiles.extend(model.predict_kw(seen) if model else from_recent_days(seen))
        method = "lightgbm" if self._models["load"] else "recent_days"
        sites = [site for site, has in zip(self.fleet.site_ids, known, strict=True) if has]
        return Forecast(self.fleet.community, now, start, 60, method, sites, *quantiles)

    def _train(self, end: datetime, leads: int) -> None:
        histories = self.history.hourly_kw(end, KEPT // HOUR)
        for quantity, history in zip(_QUANTITIES, histories, strict=True):
            zone = self.fleet.portfolio.zone
            self._models[quantity] = QuantileModel.train(quantity, history, end, zone, leads)
        # A young community learns much from each new day, and an old one little.
        hours_known = int((~np.isnan(histories[0]).all(axis=0)).sum())
        self._retrain_at = end + min(max(HOUR * hours_known / 4, DAY), 14 * DAY)
