"""Runs one brokered battery through the quarter-hours."""

from datetime import datetime

from skerry_domain.assets import Battery
from skerry_domain.devices import Key
from skerry_domain.sites import Premises
from skerry_domain.slots import HOUR, SLOT, SLOT_HOURS, floor_time, slots_between
from skerry_edge.broker.bidding import Sides
from skerry_edge.broker.strategy import Band, Horizon, Strategy, keeping
from skerry_runtime.events import BatteryPlan


class BrokeredBattery:
    def __init__(
        self, site: Premises, battery: Battery, start: datetime, horizon: Horizon, energy_kwh: float
    ) -> None:
        """`energy_kwh` is the charge at `start`."""
        self.key: Key = site.id, battery.id
        self._start, self._strategy = start, Strategy(site, battery, horizon)
        self.plan = BatteryPlan(site.id, self._strategy.worth.plan_kw(energy_kwh))
        self._slot, self._usual_kw = -1, (0.0, 0.0)
        self.band_kw: Band = self._usual_kw

    def steer(
        self, now: datetime, energy_kwh: float, rest_kw: float, contracted_kwh: float
    ) -> None:
        """The usual band is chosen once in a quarter-hour; a contract is kept in each cycle."""
        if (slot := slots_between(self._start, now)) != self._slot:
            self._slot, self._usual_kw = slot, self._strategy.band_kw(slot, energy_kwh)
        self.band_kw = keeping(self._usual_kw, contracted_kwh / SLOT_HOURS, rest_kw)

    def steps(self, now: datetime, energy_kwh: float, rest_kw: float, margin: float) -> Sides:
        """For the next quarter-hour, from the charge that this one will leave."""
        power_kw = min(max(-rest_kw, self.band_kw[0]), self.band_kw[1])
        hours = (floor_time(now) + SLOT - now) / HOUR
        energy_kwh = self._strategy.energy_after_kwh(energy_kwh, power_kw, hours)
        return self._strategy.steps(self._slot + 1, energy_kwh, rest_kw, margin)
