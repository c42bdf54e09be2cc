"""A simulated site's modelled assets, which run together on its networks."""

from collections.abc import Mapping
from datetime import datetime, tzinfo
from typing import Protocol

from skerry_domain.modelled.networks import Running, run_together
from skerry_domain.modelled.times import Horizon
from skerry_domain.sites import Premises


class Controlled(Protocol):
    commanded_kw: float | None
    energy_kwh: float | None


class ModelledSite:
    def __init__(self, site: Premises, devices: Mapping[str, Controlled], zone: tzinfo) -> None:
        self._site, self._devices, self._zone = site, devices, zone
        self._last: tuple[object, Running] | None = None
        self._was_on: dict[str, bool] = {}
        # Since the simulation began: fuel, bought carriers, starts and wear.
        self.cost = 0.0
        self.unmet_kwh = 0.0

    def enter(self, slot: datetime) -> None:
        self._at = Horizon(slot, 1, self._zone)

    def running(self, hours: float) -> Running:
        devices = {one.id: self._devices[one.id] for one in self._site.modelled}
        commands = {name: one.commanded_kw for name, one in devices.items()}
        levels = {name: one.energy_kwh or 0 for name, one in devices.items()}
        if self._last is None or self._last[0] != (commands, levels, self._at, hours):
            site = self._site
            running = run_together(site.modelled, site.networks, commands, levels, self._at, hours)
            self._last = (commands, levels, self._at, hours), running
        return self._last[1]

    def run(self, hours: float) -> None:
        running = self.running(hours)
        self.cost += running.cost_per_hour * hours
        self.unmet_kwh += sum(max(kw, 0) for kw in running.unmet_kw.values()) * hours
        for asset in self._site.modelled:
            device, power_kw = self._devices[asset.id], running.power_kw[asset.id]
            if power_kw and not self._was_on.get(asset.id, True):
                self.cost += asset.cost_of_start
            self._was_on[asset.id] = power_kw != 0
            if device.energy_kwh is not None:
                device.energy_kwh = asset.level_after(device.energy_kwh, power_kw, self._at, hours)
