"""All simulated sites of one community."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from typing import NamedTuple

from skerry_domain.portfolio import Portfolio
from skerry_domain.slots import DAY
from skerry_runtime.clock import Clock
from skerry_twin.homes import Profiles
from skerry_twin.physics import SimulatedSite

_LONGEST_PAUSE = 31 * DAY


class DeviceState(NamedTuple):
    """What a simulated device remembers."""

    site: str
    meter: str
    import_kwh: float
    export_kwh: float
    energy_kwh: float | None


@dataclass(frozen=True)
class WorldState:
    """Kept so that counters and charges outlast a restart."""

    at: datetime
    devices: list[DeviceState]


class World:
    def __init__(self, portfolio: Portfolio, profiles: Profiles, clock: Clock) -> None:
        self._clock = clock

        # Sites catch up one after another, each through the same quarter-hours.
        @lru_cache(100)
        def column(slot: datetime) -> list[tuple[float, float]]:
            load_kw, pv_kw = profiles.power_kw(slot, 1)
            return list(zip(load_kw[:, 0].tolist(), pv_kw[:, 0].tolist(), strict=True))

        def profile(row: int, slot: datetime) -> tuple[float, float]:
            return column(slot)[row]

        self.sites = {
            site.id: SimulatedSite(site, clock, portfolio.zone, partial(profile, row))
            for row, site in enumerate(portfolio.sites)
        }
        self.devices = {
            (name, meter): device
            for name, site in self.sites.items()
            for meter, device in site.devices.items()
        }

    def running_figures(self) -> tuple[float, float]:
        """What the modelled assets have cost apart from electricity, and the demand left unmet."""
        sites = [site.modelled for site in self.sites.values() if site.modelled]
        return sum(one.cost for one in sites), sum(one.unmet_kwh for one in sites)

    def state(self) -> WorldState:
        for site in self.sites.values():
            site.catch_up()
        return WorldState(
            self._clock.now(),
            [
                DeviceState(*key, device.import_kwh, device.export_kwh, device.energy_kwh)
                for key, device in self.devices.items()
            ],
        )

    def resume(self, state: WorldState) -> None:
        """The homes have lived on, without control, since the state was kept."""
        for site, meter, drawn, fed, energy_kwh in state.devices:
            if device := self.devices.get((site, meter)):
                device.import_kwh, device.export_kwh = drawn, fed
                if energy_kwh is not None and device.energy_kwh is not None:
                    device.energy_kwh = energy_kwh
        now = self._clock.now()
        moment = min(max(state.at, now - _LONGEST_PAUSE), now)
        for simulated in self.sites.values():
            simulated.begin_at(moment)
        while moment < now:
            moment = min(moment + DAY, now)
            for simulated in self.sites.values():
                simulated.catch_up(moment)
