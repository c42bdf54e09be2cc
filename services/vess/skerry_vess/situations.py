"""What vess expects of the running quarter-hour and of the next."""

from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats, fill_missing
from skerry_domain.fleet import Fleet
from skerry_domain.slots import HOUR, SLOT, floor_time
from skerry_runtime.events import Schedule
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_vess.modelled import departures_kw, orders_at
from skerry_vess.splitting import Situation

SLOTS_AHEAD = 2
_NO_POWER_KW = 1e-3


class Planned:
    """The plan for the quarter-hours ahead: [sites or storages, slots], NaN where there is none."""

    def __init__(
        self, fleet: Fleet, schedule: Schedule | None, start: datetime, slots: int = SLOTS_AHEAD
    ) -> None:
        def of_sites(name: str) -> Floats:
            if schedule is None:
                return np.full((len(fleet.site_ids), slots), np.nan)
            return schedule.of_sites(getattr(schedule, name), fleet, start, slots)

        def of_storages(name: str, otherwise: Floats | float) -> Floats:
            values = np.full((len(fleet.storage_keys), slots), np.nan)
            if schedule is not None:
                values = schedule.of_storages(getattr(schedule, name), fleet, start, slots)
            return fill_missing(values, otherwise)

        self.draw_kw, self.curtailed_kw = of_sites("draw_kw"), of_sites("curtailed_kw")
        self._of_sites = of_sites
        self.low_kw = of_storages("min_power_kw", -fleet.storages.max_discharge_kw[:, None])
        self.high_kw = of_storages("max_power_kw", fleet.storages.max_charge_kw[:, None])
        self.runs = schedule.runs if schedule else []
        self.orders = [orders_at(fleet, schedule, start + SLOT * n) for n in range(SLOTS_AHEAD)]
        self.power_kw = of_storages("power_kw", 0)
        self.value_per_mwh = of_storages("energy_value_per_mwh", 0)
        self.curtail_below_kw = np.where(self.curtailed_kw > _NO_POWER_KW, self.draw_kw, -np.inf)

    @property
    def curtailable_kw(self) -> Floats:
        return self._of_sites("curtailable_kw")


def expect(
    fleet: Fleet,
    planned: Planned,
    measured: Snapshot,
    limits_kw: tuple[Floats, Floats],
    now: datetime,
    cycle: timedelta,
    ahead: int,
) -> Situation:
    """A site that is silent is taken to follow its plan, and is asked for nothing more."""
    start = floor_time(now) + SLOT * ahead
    silent = np.isnan(measured.draw_kw)
    power_kw = fill_missing(measured.power_kw, 0)
    change_kw, less_kw, more_kw = departures_kw(fleet, planned.orders[ahead], measured) * ~silent
    rest_kw = measured.draw_kw - fleet.sum_by_site(power_kw) + change_kw
    energy_kwh = np.where(silent[fleet.storage_site], np.nan, measured.energy_kwh)
    hours = max(start + SLOT - now, cycle) / HOUR
    if ahead:
        planned_rest_kw = planned.draw_kw[:, ahead] - fleet.sum_by_site(planned.power_kw[:, ahead])
        rest_kw = fill_missing(planned_rest_kw - planned.curtailed_kw[:, ahead], rest_kw)
        energy_kwh = energy_kwh + fleet.storages.stored_kw(power_kw) * ((start - now) / HOUR)
        hours = SLOT / HOUR
    low, high = fleet.possible_kw(energy_kwh, start, hours)
    return Situation(
        rest_kw=np.where(silent, fill_missing(planned.draw_kw[:, ahead], 0), rest_kw),
        pv_kw=np.where(fleet.curtailable & ~silent, np.maximum(measured.pv_kw, 0), 0),
        curtail_below_kw=planned.curtail_below_kw[:, ahead],
        band_kw=(planned.low_kw[:, ahead], planned.high_kw[:, ahead]),
        possible_kw=(np.clip(low, *limits_kw), np.clip(high, *limits_kw)),
        value_per_mwh=planned.value_per_mwh[:, ahead],
        modelled_room_kw=(less_kw, more_kw),
    )
