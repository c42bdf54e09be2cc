"""Publishes each community's flexibility forecast, and carries out what is allocated from it."""

from datetime import datetime

from skerry_domain.fleet import Fleet
from skerry_domain.slots import floor_time
from skerry_runtime.events import Allocation, Flexibility, Forecast, Prices
from skerry_runtime.plant.outlook import Outlook, forecast_kw
from skerry_runtime.service import Context
from skerry_runtime.stores.issue_times import keep_prices
from skerry_vess.disaggregation import disaggregate
from skerry_vess.dispatching import Dispatching
from skerry_vess.offers import Pools

_SURE_QUANTILE = 0.9


class Offering:
    def __init__(self, context: Context, dispatching: Dispatching) -> None:
        self._context, self._store, self._dispatching = context, context.store, dispatching
        self._published: dict[str, datetime] = {}

    def on_forecast(self, forecast: Forecast) -> None:
        if self._context.keep_latest(forecast):
            self.on_change(forecast.community)

    def on_prices(self, event: Prices) -> None:
        keep_prices(self._store, event)

    def on_change(self, community: str) -> None:
        if fleet := self._context.find_fleet(community):
            self.publish(fleet)

    def on_allocation(self, allocation: Allocation) -> None:
        fleet = self._context.find_fleet(allocation.community)
        if fleet and allocation.end > self._context.clock.now() and (pools := self._pools(fleet)):
            self._context.bus.publish(disaggregate(allocation, pools))

    def publish_each_slot(self, fleet: Fleet) -> None:
        if self._published.get(fleet.community) != floor_time(self._context.clock.now()):
            self.publish(fleet)

    def publish(self, fleet: Fleet) -> None:
        is_planned = fleet.portfolio.planning.level == "pool"
        is_wanted = is_planned or self._context.settings.publish_flexibility
        if is_wanted and (flexibility := self.flexibility(fleet)):
            self._published[fleet.community] = flexibility.start
            self._context.bus.publish(flexibility)

    def flexibility(self, fleet: Fleet) -> Flexibility | None:
        pools, forecast = self._pools(fleet), self._store.get(Forecast, fleet.community)
        if pools is None or forecast is None:
            return None
        _, sure_pv_kw = forecast_kw(forecast, fleet, pools.outlook.start, _SURE_QUANTILE)
        return pools.flexibility(sure_pv_kw[:, : pools.outlook.slots])

    def _pools(self, fleet: Fleet) -> Pools | None:
        """None without a forecast, prices or any word from the boxes."""
        now, state = self._context.clock.now(), self._dispatching.state
        forecast = self._store.get(Forecast, fleet.community)
        if forecast is None or not state.fresh(fleet, now):
            return None
        if (outlook := Outlook(forecast, self._store, fleet, now)).is_empty:
            return None
        derated_kw = self._dispatching.derating[fleet.community].limits_kw(fleet, now)
        return Pools(fleet, outlook, state.snapshot(fleet, now), derated_kw, now)
