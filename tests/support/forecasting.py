"""The forecast service and ingest in one process, after some days of synthetic homes."""

from dataclasses import replace

import numpy as np

import skerry_forecast.service
import skerry_ingest.service
from skerry_domain.slots import DAY, SLOT_HOURS
from skerry_runtime.events import Forecast
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Subscription
from skerry_runtime.settings import Settings
from skerry_runtime.stores.store import MemoryStore
from skerry_twin.script import History, put_portfolio
from skerry_twin.synthetic import SyntheticHomes
from support.plants import at


class Desk:
    def __init__(self, community, days, change=lambda power_kw: None, store=None, **settings):
        """`change` may alter the past: [load and generation, sites, quarter-hours]."""
        self.community, self.homes = community, SyntheticHomes(community)
        self.store = store or MemoryStore()
        given = {"cycle_seconds": 900, "forecast_effort": "light"} | settings
        self.system = InProcessSystem(Settings(**given), at(0))
        self.system.add(skerry_ingest.service.build)
        self.system.add(
            lambda context: skerry_forecast.service.build(replace(context, store=self.store))
        )
        self.forecasts = []
        self.system.subscribe(Subscription(Forecast, self.forecasts.append))
        put_portfolio(self.system, community)
        self._submit(at(0) - days * DAY, days * 96, change)
        self.system.settle()
        self._hour = 0

    def _submit(self, start, slots, change=lambda power_kw: None):
        change(power_kw := np.array(self.homes.power_kw(start, slots)))
        History(start, *power_kw * SLOT_HOURS).submit(self.system, self.community)

    def forecast_at(self, hour):
        self.system.clock.move_to(at(hour))
        if hour > self._hour:
            self._submit(at(self._hour), (hour - self._hour) * 4)
        self._hour = hour
        self.system.advance(at(hour))
        return self.forecasts[-1]
