"""What each unit can be counted on to give as reserve, quarter-hour by quarter-hour.

A battery counts with the power that it can keep up for the pool's endurance. PV and wind count
downwards, with the forecast's 10% quantile, and for nothing beyond the forecast. Connections and
sections must have room for it even if the draw is at the unlucky end of its forecast.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.reserve.capacity import Direction, firm_capacity
from skerry_domain.reserve.units import ReserveUnits
from skerry_domain.sites import draw_limits_kw
from skerry_domain.slots import slots_between
from skerry_runtime.plant.outlook import forecast_kw
from skerry_runtime.plant.reserve_contracts import free_of_lights
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.modelled.retention import Retained

# A battery that is held both ways keeps the rest of its power to recover from an activation.
_MOST_OF_POWER_BOTH_WAYS = 0.8


@dataclass(frozen=True)
class Available:
    storage_kw: Floats  # [storages, quarter-hours]
    generation_kw: Floats  # [sites, quarter-hours]
    modelled_kw: Floats  # [sites, quarter-hours]
    unit_kw: Floats  # all three, by site
    firm_kw: Floats  # [quarter-hours], the pool's sum without its backup


class ReserveFlexibility:
    def __init__(
        self, inputs: Inputs, is_answering: Bools, retained: Retained | None = None
    ) -> None:
        self.retained = retained
        self._inputs, self._is_answering = inputs, is_answering
        self._terms = inputs.fleet.portfolio.reserve
        self._units = ReserveUnits(inputs.fleet)

    def available(self, way: Direction, starts: Sequence[datetime]) -> Available:
        fleet = self._inputs.fleet
        draw_kw, generation_kw = self._unlucky_kw(way, starts)
        battery_kw = self._battery_kw(way)
        both_kw = fleet.sum_by_site(battery_kw)[:, None] + generation_kw
        limit_kw = fleet.min_draw_kw if way is Direction.UP else fleet.max_draw_kw
        room_kw = np.fmax(way.sign * (limit_kw[:, None] - draw_kw), 0)
        allowed_kw = self._units.allowed_kw(way, draw_kw, starts)
        is_free = free_of_lights(fleet, self._inputs.lights, way, starts)
        unit_kw = np.minimum(np.minimum(both_kw, room_kw), allowed_kw)
        unit_kw *= self._units.lasting_share[:, None]
        unit_kw *= is_free
        for section in fleet.portfolio.sections:
            if np.isfinite(edge_kw := draw_limits_kw(section)[way is Direction.DOWN]):
                at = fleet.sites_in(section.id)
                shared_kw = np.maximum(way.sign * (edge_kw - np.nansum(draw_kw[at], axis=0)), 0)
                unit_kw[at] *= np.minimum(shared_kw / (unit_kw[at].sum(axis=0) + 1e-12), 1)
        usable = unit_kw / np.where(both_kw > 0, both_kw, 1)
        modelled_kw = np.zeros_like(unit_kw)
        if self.retained is not None:
            # Their programme has already left room in connections and sections.
            most_kw = np.minimum(self.retained.power_kw(way, starts), allowed_kw - unit_kw)
            modelled_kw = most_kw * self._units.lasting_share[:, None] * is_free
            unit_kw += modelled_kw
        return Available(
            battery_kw[:, None] * usable[fleet.storage_site],
            generation_kw * usable,
            modelled_kw,
            unit_kw,
            firm_capacity(unit_kw, self._units.in_managed_grid, self._terms.backup),
        )

    def _battery_kw(self, way: Direction) -> Floats:
        specs = self._inputs.fleet.storages
        is_two_way = len({product.direction for product in self._terms.products}) > 1
        lasting_kw = (specs.capacity_kwh - specs.min_kwh) / self._terms.endurance_hours
        rated_kw = specs.max_discharge_kw if way is Direction.UP else specs.max_charge_kw
        if is_two_way:
            lasting_kw, rated_kw = lasting_kw / 2, rated_kw * _MOST_OF_POWER_BOTH_WAYS
        lasting_kw = np.abs(specs.power_to_store(way.sign * lasting_kw))
        is_battery = (specs.max_discharge_kw > 0) & (specs.max_charge_kw > 0)
        return np.where(is_battery & self._is_answering, np.minimum(rated_kw, lasting_kw), 0)

    def _unlucky_kw(self, way: Direction, starts: Sequence[datetime]) -> tuple[Floats, Floats]:
        """The draw without storages, and the generation that can be given up."""
        fleet, outlook = self._inputs.fleet, self._inputs.outlook
        quantile = 0.1 if way is Direction.UP else 0.9
        expected_kw = forecast_kw(self._inputs.forecast, fleet, self._inputs.now, quantile)
        load_kw, pv_kw = expected_kw[:, :, : outlook.slots]
        draw_kw = load_kw - pv_kw
        if way is Direction.UP:
            later_kw, spare_kw = draw_kw.min(axis=1), np.zeros_like(pv_kw)
        else:
            later_kw = load_kw.max(axis=1)
            spare_kw = np.nan_to_num(pv_kw) * fleet.curtailable[:, None]
        columns = [min(slots_between(outlook.start, start), outlook.slots) for start in starts]
        return (
            np.column_stack([draw_kw, later_kw])[:, columns],
            np.column_stack([spare_kw, np.zeros(len(spare_kw))])[:, columns],
        )
