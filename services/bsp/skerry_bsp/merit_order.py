"""Shares an activation among the units, and has the grid twin check it before it goes out."""

import logging
from collections import defaultdict
from datetime import datetime

import numpy as np

from skerry_bsp.activation_records import ActivatedSlot, Share, activated
from skerry_bsp.headroom import Headroom
from skerry_domain.allocation import split_by_merit
from skerry_domain.arrays import Floats, fill_missing
from skerry_domain.errors import SkerryError
from skerry_domain.fleet import Fleet
from skerry_domain.reserve.terms import Unit
from skerry_domain.reserve.units import ReserveUnits
from skerry_domain.slots import DAY, SLOT, SLOT_HOURS, day_bounds
from skerry_runtime.calls.wire import timestamp
from skerry_runtime.events import Light, Schedule
from skerry_runtime.plant.reserve_contracts import free_of_lights
from skerry_runtime.service import Context
from skerry_runtime.stubs.twin.v1 import twin_pb2

log = logging.getLogger(__name__)

_NO_POWER_KW = 1e-6


class MeritOrder:
    """For the quarter-hours of one activation, taken in order of time."""

    def __init__(self, context: Context, fleet: Fleet, plan: Schedule, lights: list[Light]) -> None:
        self._context, self._fleet, self._units = context, fleet, ReserveUnits(fleet)
        self._plan, self._lights = plan, lights
        self._moved_kwh = np.zeros(len(fleet.site_ids))
        self._is_twin_away = False
        self.notes: list[str] = []

    def dispatch(self, slot: ActivatedSlot) -> list[Share]:
        """The baselines of shares that the quarter-hour already has are kept."""
        fleet, way, start = self._fleet, slot.way, slot.start
        planned_kw = self._plan.of_sites(self._plan.draw_kw, fleet, start, 1)[:, 0]
        baseline_kw = np.full(len(planned_kw), np.nan) if slot.shares else planned_kw
        for share in slot.shares:
            if share.site in fleet.site_index:
                baseline_kw[fleet.site_index[share.site]] = share.baseline_kw
        most_kw = np.minimum(
            self._units.allowed_kw(way, baseline_kw[:, None], [start])[:, 0],
            self._rated_kw(way.sign),
        )
        # A pool's other sites would bring their forecast errors to the proof, and nothing else.
        is_in = ~np.isnan(baseline_kw) if slot.shares else most_kw > 0
        limited = [row for row, unit in self._units.by_row.items() if _is_limited(unit)]
        most_kw[self._worn_out(limited, start)] = 0

        headroom = Headroom(fleet, self._plan, np.flatnonzero(is_in), start, 1)
        room_kw = headroom.room_by_site_kw(way.sign, self._moved_kwh)
        room_kw = fill_missing(room_kw + way.sign * (planned_kw - baseline_kw), 0)
        room_kw *= free_of_lights(fleet, self._lights, way, [start])[:, 0]

        def shared_kw() -> Floats:
            return split_by_merit(slot.ordered_kw, np.clip(room_kw, 0, most_kw), self._units.merit)

        if fleet.portfolio.grid is not None:
            most_kw = self._grid_allows_kw(slot, baseline_kw, shared_kw(), most_kw)
        dispatched_kw = shared_kw()
        # Making up for others would be an activation that nobody counted.
        most_kw[limited] *= dispatched_kw[limited] > _NO_POWER_KW
        self._moved_kwh += dispatched_kw * SLOT_HOURS
        columns = np.array([baseline_kw, dispatched_kw, most_kw]).T
        return [
            Share(start, way.value, fleet.site_ids[row], *columns[row].tolist())
            for row in np.flatnonzero(is_in).tolist()
        ]

    def _rated_kw(self, sign: int) -> Floats:
        fleet, specs = self._fleet, self._fleet.storages
        rated_kw = fleet.sum_by_site(specs.max_charge_kw + specs.max_discharge_kw)
        rated_kw += [site.modelled_range_kw for site in fleet.portfolio.sites]
        if sign > 0:
            peaks_kw = [sum(pv.peak_kw for pv in site.pv) for site in fleet.portfolio.sites]
            rated_kw += np.where(fleet.curtailable, peaks_kw, 0)
        return rated_kw

    def _worn_out(self, rows: list[int], start: datetime) -> list[int]:
        """The units that one more quarter-hour would take past their limits."""
        if not rows:
            return []
        fleet = self._fleet
        day = day_bounds(start.astimezone(fleet.zone).date(), fleet.zone)
        active: dict[str, set[datetime]] = defaultdict(set)
        for slot in activated(self._context.store, fleet.community, day[0] - DAY, day[1] + DAY):
            for share in slot.shares:
                if share.dispatched_kw > _NO_POWER_KW:
                    active[share.site].add(slot.start)
        units = [(row, self._units.by_row[row]) for row in rows]
        return [row for row, unit in units if not _may_run(unit, active[unit.site], start, day)]

    def _grid_allows_kw(
        self, slot: ActivatedSlot, baseline_kw: Floats, planned_kw: Floats, most_kw: Floats
    ) -> Floats:
        if self._is_twin_away:
            return most_kw
        sign, fleet = slot.way.sign, self._fleet
        rows = [row for row in np.argsort(self._units.merit, kind="stable") if most_kw[row] > 0]
        changes = [
            twin_pb2.UnitChange(
                site=fleet.site_ids[row],
                baseline_kw=baseline_kw[row],
                planned_kw=baseline_kw[row] + sign * planned_kw[row],
                utmost_kw=baseline_kw[row] + sign * most_kw[row],
            )
            for row in rows
        ]
        question = twin_pb2.CheckActivationRequest(
            community=fleet.community, start=timestamp(slot.start), units=changes
        )
        try:
            answer = self._context.peers.call(question, twin_pb2.CheckActivationResponse)
        except SkerryError as error:
            # The duty to the TSO stands, and the lights still guard the grid.
            self._is_twin_away = True
            self.notes.append(f"Only the lights were checked, not the power flow: {error}")
            log.warning("an activation goes out unchecked", extra={"cause": str(error)})
            return most_kw
        self.notes += [f"Shared anew, to avoid: {words}" for words in answer.violations]
        allowed_kw = np.zeros_like(most_kw)
        allowed_kw[rows] = sign * (np.array(answer.allowed_kw) - baseline_kw[rows])
        return np.clip(allowed_kw, 0, most_kw)


def _is_limited(unit: Unit) -> bool:
    return (unit.max_activations_per_day, unit.max_activation_hours) != (None, None)


def _may_run(
    unit: Unit, active: set[datetime], start: datetime, day: tuple[datetime, datetime]
) -> bool:
    """Quarter-hours in a row are one activation, which belongs to the day that it began on."""
    active = active | {start}
    first = last = start
    while first - SLOT in active:
        first -= SLOT
    while last + SLOT in active:
        last += SLOT
    begun = sum(day[0] <= one < day[1] and one - SLOT not in active for one in active)
    most, hours = unit.max_activations_per_day, unit.max_activation_hours
    is_too_long = hours is not None and ((last - first) // SLOT + 1) * SLOT_HOURS > hours
    return not is_too_long and (most is None or begun <= most)
