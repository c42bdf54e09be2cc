"""Simulated meters, PV and storages. A site moves on in time when one of them is used."""

from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from math import inf

from skerry_domain.assets import HOT_WATER_SHARE, Generator, Pv, Storage, WaterHeater
from skerry_domain.devices import Measurement
from skerry_domain.errors import UnavailableError
from skerry_domain.modelled.asset import Modelled
from skerry_domain.modelled.registry import Asset
from skerry_domain.readings import GRID_METER
from skerry_domain.sites import Premises
from skerry_domain.slots import HOUR, SLOT, floor_time
from skerry_runtime.clock import Clock
from skerry_twin.modelled_physics import ModelledSite

# As on a meter that has been in use: SunSpec reads a counter of 0 as "not implemented".
_FIRST_COUNT_KWH = 1.0
_INSTANT_HOURS = 1 / 3600
_FIRST_CHARGE = 0.5


def first_charge_kwh(spec: Storage) -> float:
    return max(spec.capacity_kwh * _FIRST_CHARGE, spec.min_kwh)


class SimulatedDevice:
    """By itself, a site's meter."""

    def __init__(self, site: "SimulatedSite") -> None:
        self.site = site
        self.import_kwh = self.export_kwh = _FIRST_COUNT_KWH
        self.energy_kwh: float | None = None
        self.commanded_kw: float | None = None
        self.reverts_at: datetime | None = None
        # Faults, for scenarios and tests to set.
        self.is_online = True
        self.most_kw = inf

    def power_kw(self, hours: float) -> float:
        """The mean power from the site's present moment on."""
        return self.site.load_kw + sum([asset.power_kw(hours) for asset in self.site.assets])

    def run(self, power_kw: float, hours: float) -> None:
        if power_kw > 0:
            self.import_kwh += power_kw * hours
        else:
            self.export_kwh -= power_kw * hours

    def reach(self) -> None:
        self.site.catch_up()
        if not self.is_online:
            raise UnavailableError("no answer")

    def measure(self) -> Measurement:
        self.reach()
        power_kw = self.power_kw(_INSTANT_HOURS)
        return Measurement(power_kw, self.import_kwh, self.export_kwh, self.energy_kwh)

    def command(self, power_kw: float | None, lasting: timedelta | None = None) -> None:
        self.reach()
        self.commanded_kw = power_kw
        self.reverts_at = self.site.at + lasting if lasting else None


class SimulatedPv(SimulatedDevice):
    def __init__(self, site: "SimulatedSite", spec: Pv, share: float) -> None:
        super().__init__(site)
        self.spec, self._share = spec, share

    def power_kw(self, hours: float) -> float:
        free_kw = -min(self.site.pv_kw * self._share, self.most_kw)
        return free_kw if self.commanded_kw is None else max(free_kw, self.commanded_kw)


class SimulatedGenerator(SimulatedDevice):
    """Left to itself it is off."""

    def __init__(self, site: "SimulatedSite", spec: Generator) -> None:
        super().__init__(site)
        self.spec = spec

    def power_kw(self, hours: float) -> float:
        return 0.0 - self.spec.possible_kw(min(-(self.commanded_kw or 0), self.most_kw))


class SimulatedModelled(SimulatedDevice):
    """Its meter counts electricity, whatever carrier its command is for."""

    def __init__(self, site: "SimulatedSite", spec: Modelled) -> None:
        super().__init__(site)
        self.spec, self.energy_kwh = spec, spec.first_kwh

    def power_kw(self, hours: float) -> float:
        assert self.site.modelled is not None
        return self.site.modelled.running(hours).electric_kw[self.spec.id]


class SimulatedStorage(SimulatedDevice):
    """Left to itself, a battery rests and a water heater keeps its tank full."""

    energy_kwh: float

    def __init__(self, site: "SimulatedSite", spec: Storage) -> None:
        super().__init__(site)
        self.spec = spec
        self.energy_kwh = first_charge_kwh(spec)
        self._own_kw = spec.max_charge_kw if isinstance(spec, WaterHeater) else 0
        self._use_kwh = spec.daily_use_kwh

    def _idle_kwh(self, hours: float) -> float:
        kept: float = self.energy_kwh * (1 - self.spec.self_discharge_per_hour) ** hours
        if self._use_kwh:
            kept -= self._use_kwh * float(HOT_WATER_SHARE[self.site.local_hour]) * hours
        return kept

    def power_kw(self, hours: float) -> float:
        spec, idle_kwh = self.spec, self._idle_kwh(hours)
        wanted_kw = self._own_kw if self.commanded_kw is None else self.commanded_kw
        if wanted_kw >= 0:
            room_kw = max(spec.capacity_kwh - idle_kwh, 0) / hours / spec.charge_efficiency
            return min(wanted_kw, spec.max_charge_kw, room_kw, self.most_kw)
        left_kw = max(idle_kwh, 0) / hours * spec.discharge_efficiency
        return -min(-wanted_kw, spec.max_discharge_kw, left_kw, self.most_kw)

    def run(self, power_kw: float, hours: float) -> None:
        super().run(power_kw, hours)
        spec = self.spec
        gain = spec.charge_efficiency if power_kw > 0 else 1 / spec.discharge_efficiency
        self.energy_kwh = max(self._idle_kwh(hours) + power_kw * gain * hours, 0)


class SimulatedSite:
    def __init__(
        self,
        site: Premises,
        clock: Clock,
        zone: tzinfo,
        profile: Callable[[datetime], tuple[float, float]],
    ) -> None:
        self._clock, self._zone, self._profile = clock, zone, profile
        self.meter = SimulatedDevice(self)
        self.devices = {GRID_METER: self.meter}
        self.devices |= {asset.id: self._simulated(asset, site) for asset in site.assets}
        self.assets = list(self.devices.values())[1:]
        self.modelled = ModelledSite(site, self.devices, zone) if site.modelled else None
        self.begin_at(clock.now())

    def _simulated(self, asset: Asset, site: Premises) -> SimulatedDevice:
        if isinstance(asset, Pv):
            return SimulatedPv(self, asset, asset.peak_kw / sum(pv.peak_kw for pv in site.pv))
        if isinstance(asset, Generator):
            return SimulatedGenerator(self, asset)
        if isinstance(asset, Modelled):
            return SimulatedModelled(self, asset)
        return SimulatedStorage(self, asset)

    def begin_at(self, moment: datetime) -> None:
        self.at = moment
        self._enter(floor_time(moment))

    def _enter(self, slot: datetime) -> None:
        self._slot_end = slot + SLOT
        self.load_kw, self.pv_kw = self._profile(slot)
        self.local_hour = slot.astimezone(self._zone).hour
        if self.modelled:
            self.modelled.enter(slot)

    def catch_up(self, now: datetime | None = None) -> None:
        now = now or self._clock.now()
        while self.at < now:
            timers = [asset.reverts_at for asset in self.assets if asset.reverts_at]
            until = min(now, self._slot_end, *timers)
            hours, draw_kw = (until - self.at) / HOUR, self.load_kw
            for asset in self.assets:
                power_kw = asset.power_kw(hours)
                asset.run(power_kw, hours)
                draw_kw += power_kw
            if self.modelled:
                self.modelled.run(hours)
            for asset in self.assets if until in timers else ():
                if asset.reverts_at == until:
                    asset.commanded_kw = asset.reverts_at = None
            self.meter.run(draw_kw, hours)
            self.at = until
            if until == self._slot_end:
                self._enter(until)
