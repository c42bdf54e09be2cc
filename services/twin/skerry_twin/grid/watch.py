"""Watches one community's network, and publishes the bounds that it needs."""

from collections import deque
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.errors import NotFoundError
from skerry_domain.slots import HOUR, floor_time, slots_between, stamp
from skerry_runtime.events import DerivedLights, GridState, Light, Schedule, Telemetry
from skerry_runtime.events.grid import derived_bounds_kw, derived_key, overruled
from skerry_runtime.plant.fleet_state import FleetState
from skerry_runtime.service import Context
from skerry_twin.grid.correction import Correction, Present
from skerry_twin.grid.look_ahead import NEAR, LookAhead, Planned
from skerry_twin.grid.site_grid import SiteGrid

# Each brings a new plan, which could bring another.
_MOST_LOOKS_PER_SLOT = 3
REMEMBERED = HOUR


class Watch:
    def __init__(self, context: Context, grid: SiteGrid) -> None:
        self._context, self._store, self.grid = context, context.store, grid
        self._community, self._cycle = grid.fleet.community, context.settings.cycle
        self._state = FleetState(self._cycle)
        self._correction = Correction(grid, self._cycle)
        self._ahead: LookAhead | None = None
        self._looks: tuple[datetime | None, int] = None, 0
        self._running: tuple[Schedule, Planned] | None = None
        self._is_curtailed = np.zeros(len(grid.fleet.site_ids), dtype=bool)
        self._draws: deque[tuple[datetime, Floats]] = deque(maxlen=REMEMBERED // self._cycle + 1)

    def _own_lights(self) -> list[Light]:
        state = self._store.get(GridState, self._community)
        return state.lights if state else []

    def _sent(self, is_correction: bool) -> DerivedLights | None:
        return self._store.get(DerivedLights, derived_key(self._community, is_correction))

    def _send(self, is_correction: bool, bounds_kw: Floats) -> None:
        """`bounds_kw` is [baseline, least and most, sites, slots]."""
        now, sites = self._context.clock.now(), self.grid.fleet.site_ids
        event = DerivedLights(
            self._community, now, is_correction, floor_time(now), sites, *bounds_kw
        )
        self._store.put(derived_key(self._community, is_correction), event)
        self._context.bus.publish(event)

    def look_ahead(self, *, is_forced: bool = False) -> None:
        start = floor_time(self._context.clock.now())
        plan = self._store.get(Schedule, self._community)
        looks = self._looks[1] if self._looks[0] == start else 0
        if plan is None or plan.end <= start or (looks >= _MOST_LOOKS_PER_SLOT and not is_forced):
            return
        planned = Planned(self.grid, plan, start, slots := slots_between(start, plan.end))
        if not is_forced and self._ahead is not None and self._ahead.covers(planned):
            return
        earlier, self._looks = self._sent(is_correction=False), (start, looks + 1)
        self._ahead = ahead = LookAhead(self.grid, planned, earlier, self._own_lights())
        were_kw = derived_bounds_kw([earlier], self.grid.fleet, start, slots)[1:]
        if np.isfinite(ahead.bounds_kw).any() or np.isfinite(were_kw).any():
            self._send(False, np.array([ahead.baseline_kw, *ahead.bounds_kw]).transpose(0, 2, 1))

    def on_telemetry(self, telemetry: Telemetry) -> None:
        self._state.update(telemetry)
        fleet, now = self.grid.fleet, self._context.clock.now()
        for site in telemetry.sites:
            if (row := fleet.site_index.get(site.site)) is not None:
                near_kw = self.grid.peak_kw[row] * NEAR
                self._is_curtailed[row] = any(
                    one.energy_kwh is None
                    and one.commanded_kw is not None
                    and (site.site, one.asset) not in fleet.generators
                    and (site.site, one.asset) not in fleet.modelled
                    and (one.power_kw or 0) < one.commanded_kw + near_kw
                    for one in site.assets
                )
        if not self._state.fresh(fleet, now):
            return
        present, start, own = self._present(now), floor_time(now), self._own_lights()
        cycle = floor_time(now, self._cycle)
        if self._draws and floor_time(self._draws[-1][0], self._cycle) == cycle:
            self._draws.pop()
        self._draws.append((now, present.draw_kw()))
        found_kw = self._correction.bounds_kw(present, self.in_force_kw(start), own)
        if found_kw is not None:
            # They also hold at the next quarter-hour's start, until that has been measured.
            slots = 2 if np.isfinite(found_kw[1:]).any() else 1
            self._send(True, np.repeat(found_kw[:, :, None], slots, axis=2))

    def in_force_kw(self, start: datetime) -> Floats:
        """[baseline, least and most, sites] in one quarter-hour."""
        fleet = self.grid.fleet
        bounds_kw = derived_bounds_kw([self._sent(False), self._sent(True)], fleet, start, 1)
        no_floor, no_ceiling = overruled(self._own_lights(), fleet, start, 1)
        bounds_kw[1][no_floor], bounds_kw[2][no_ceiling] = -np.inf, np.inf
        return bounds_kw[:, :, 0]

    def _planned(self, start: datetime) -> Planned | None:
        plan = self._store.get(Schedule, self._community)
        if plan is None or not plan.start <= start < plan.end:
            return None
        if not self._running or (self._running[0], self._running[1].start) != (plan, start):
            self._running = plan, Planned(self.grid, plan, start, 1)
        return self._running[1]

    def _present(self, now: datetime) -> Present:
        measured = self._state.snapshot(self.grid.fleet, now)
        return Present(now, measured, self._is_curtailed, self._planned(floor_time(now)))

    def expected_kw(self, start: datetime) -> Floats:
        """The sites' draws: as measured in the running quarter-hour, and as planned in another."""
        now = self._context.clock.now()
        if start == floor_time(now) and self._state.fresh(self.grid.fleet, now):
            return self._present(now).draw_kw()
        if (planned := self._planned(start)) is None:
            raise NotFoundError(f"the twin has no plan or measurement for {stamp(start)}")
        _, low_kw, high_kw = self.in_force_kw(start)
        return np.asarray(np.clip(planned.draw_kw[0], low_kw, high_kw))

    def measured_kw(self, moment: datetime) -> Floats:
        """The sites' draws in the cycle nearest to a moment."""
        nearest = min(self._draws, key=lambda one: abs(one[0] - moment), default=None)
        if nearest is None or abs(nearest[0] - moment) > 1.5 * self._cycle:
            raise NotFoundError(
                f"the twin has no telemetry from {stamp(moment)}; it remembers the last hour"
            )
        return nearest[1]
