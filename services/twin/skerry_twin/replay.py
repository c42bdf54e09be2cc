"""Plays a script to the services' own handlers, in one process and without Kafka."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import skerry_bsp.service
import skerry_edge.service
import skerry_forecast.service
import skerry_ingest.service
import skerry_market_gateway.service
import skerry_scheduler.service
import skerry_settlement.service
import skerry_twin.grid.service
import skerry_vess.service
from skerry_domain.devices import Devices
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT
from skerry_edge.config import BoxConfig
from skerry_ingest.retention import RetentionSettings
from skerry_runtime.process.in_process import InProcessSystem
from skerry_runtime.service import Context, Service
from skerry_runtime.settings import Settings
from skerry_runtime.stubs.twin.v1.twin_pb2 import PutNetworkResponse
from skerry_twin import foresight
from skerry_twin.exchange import venue
from skerry_twin.outcome import Outcome, collect
from skerry_twin.script import History, Script, put_portfolio
from skerry_twin.tso import Tso
from skerry_twin.world import World


class Replay:
    def __init__(
        self,
        script: Script,
        *,
        knows_future: bool = False,
        keeps_history: bool = False,
        forecasts: Callable[[Context], Service] | None = None,
    ) -> None:
        """`forecasts` builds a service that stands in for the forecast service."""
        portfolio = script.portfolio
        self._fleet = fleet = Fleet(portfolio)
        self.system = InProcessSystem(
            Settings.model_construct(
                cycle_seconds=SLOT.seconds,
                box_plan_hours=0,
                publish_flexibility=False,
                forecast_effort="light",
                forecast_retrain_days=28,
            ),
            script.start,
        )
        self.world = World(portfolio, script.homes, self.system.clock)
        forecast: Callable[[Context], Service] = skerry_forecast.service.build
        if knows_future or forecasts:
            forecast = forecasts or partial(foresight.build, script=script)
            nothing = np.empty((len(portfolio.sites), 0))
            script = replace(script, history=History(script.start, nothing, nothing))
        self._script = script
        for build in (
            partial(
                skerry_ingest.service.build,
                retention_settings=RetentionSettings.model_construct(),
                makes_segments=False,
            ),
            skerry_market_gateway.service.build,
            partial(venue.build, portfolio=portfolio),
            forecast,
            skerry_scheduler.service.build,
            skerry_bsp.service.build,
            partial(skerry_vess.service.build, keeps_history=keeps_history),
            skerry_settlement.service.build,
        ):
            self.system.add(build)
        if portfolio.grid:
            self.system.add(skerry_twin.grid.service.build)
        for box, members in fleet.box_sites.items():
            sites = tuple(portfolio.sites[index] for index in members)
            # Not validated, because these devices need no addresses.
            config = BoxConfig.model_construct(
                community=portfolio.community, box=box, timezone=portfolio.timezone, sites=sites
            )
            devices: Devices = {
                (site.id, meter): device
                for site in sites
                for meter, device in self.world.sites[site.id].devices.items()
            }
            self.system.add(partial(skerry_edge.service.build, config=config, devices=devices))
        put_portfolio(self.system, portfolio)
        if script.network is not None:
            self.system.settle()
            self.system.call(script.network, PutNetworkResponse)
        script.history.submit(self.system, portfolio)
        self._tso = script.tso and Tso(script.tso, portfolio.community, self.system)
        self._energies_kwh: list[list[float | None]] = []

    def step(self) -> None:
        """Begin the next quarter-hour."""
        script, system = self._script, self.system
        now = script.start + SLOT * len(self._energies_kwh)
        system.settle()
        if now == script.start:
            script.publish_prices(system, now)
        system.advance(now)
        if now > script.start:
            script.publish_prices(system, now)
        system.settle()
        script.send_lights(system, now)
        system.settle()
        if self._tso and now < script.end:
            self._tso.play(now, system.settle)
        devices = self.world.devices
        self._energies_kwh.append([devices[key].energy_kwh for key in self._fleet.storage_keys])

    def finish(self, on_step: Callable[[], None] = lambda: None) -> Outcome:
        while len(self._energies_kwh) <= self._script.slots:
            self.step()
            on_step()
        return collect(
            self.system,
            self._script,
            np.array(self._energies_kwh, dtype=float),
            self.world.running_figures(),
        )
