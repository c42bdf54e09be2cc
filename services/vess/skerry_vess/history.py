"""The fleet's sums by quarter-hour: measured, and as they were planned and forecast."""

from dataclasses import dataclass, field
from datetime import datetime
from math import nan
from statistics import fmean
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, SLOT, SLOTS_PER_HOUR, floor_time, slots_between
from skerry_runtime.events import Forecast, Schedule
from skerry_runtime.plant.fleet_state import FleetState
from skerry_runtime.service import Context
from skerry_runtime.stores.store import Table


class Point(NamedTuple):
    start: datetime
    measured_kw: float
    planned_kw: float
    forecast_low_kw: float
    forecast_kw: float
    forecast_high_kw: float
    stored_kwh: float
    planned_kwh: float


HISTORY = Table("history", Point, key_fields=1)


@dataclass
class _Running:
    point: Point
    draws_kw: list[float] = field(default_factory=list)

    @property
    def so_far(self) -> Point:
        return self.point._replace(measured_kw=fmean(self.draws_kw) if self.draws_kw else nan)


def _totals_kw(forecast: Forecast) -> tuple[Floats, Floats]:
    """Quantiles of load and of generation. Without pooled ones, the sites' give a wider band."""
    load_kw, generation_kw = np.zeros((2, 3, forecast.load_p50_kw.shape[1]))
    curves = [one for one in forecast.pools if not one.name]
    if not curves:
        load_kw += np.sum([forecast.load_p10_kw, forecast.load_p50_kw, forecast.load_p90_kw], 1)
        generation_kw += np.sum([forecast.pv_p10_kw, forecast.pv_p50_kw, forecast.pv_p90_kw], 1)
    for one in curves or forecast.wind:
        total_kw = load_kw if one.quantity == "load" else generation_kw
        total_kw += [one.p10, one.p50, one.p90]
    return load_kw, generation_kw


def _net_load_kw(forecast: Forecast | None, start: datetime, slots: int) -> Floats:
    """[low, median and high, slots]"""
    if forecast is None:
        return np.full((3, slots), nan)
    load_kw, generation_kw = _totals_kw(forecast)
    steps = load_kw - generation_kw[::-1]
    by_slot = np.repeat(steps, forecast.step_minutes * 60 // SLOT.seconds, axis=1)
    return window(by_slot, slots_between(forecast.start, start), slots)


class History:
    def __init__(self, context: Context, state: FleetState) -> None:
        self._context, self._store, self._state = context, context.store, state
        self._running: dict[str, _Running] = {}

    def _expected(self, fleet: Fleet, now: datetime, slots: int) -> list[Point]:
        """From the running quarter-hour, which also gets the energy that is stored now."""
        start, energy_kwh = floor_time(now), self._state.snapshot(fleet, now).energy_kwh
        measured_kw, planned_kw, stored_kwh, planned_kwh = np.full((4, slots), nan)
        if not np.isnan(energy_kwh).all():
            stored_kwh[0] = np.nansum(energy_kwh)
        if plan := self._store.get(Schedule, fleet.community):
            first = slots_between(plan.start, start)
            planned_kw = window(plan.draw_kw, first, slots).sum(axis=0)
            if planned := set(plan.storage_keys):
                unplanned_kwh = energy_kwh[[key not in planned for key in fleet.storage_keys]]
                planned_kwh = window(plan.energy_kwh, first, slots).sum(axis=0)
                planned_kwh += np.nansum(unplanned_kwh)
        band_kw = _net_load_kw(self._store.get(Forecast, fleet.community), start, slots)
        rows = np.array([measured_kw, planned_kw, *band_kw, stored_kwh, planned_kwh]).T.tolist()
        return [Point(start + SLOT * slot, *row) for slot, row in enumerate(rows)]

    def note(self, fleet: Fleet) -> None:
        """Each cycle. Only an ended quarter-hour is stored."""
        community, now = fleet.community, self._context.clock.now()
        start, running = floor_time(now), self._running.get(community)
        if running is None or running.point.start != start:
            if running is not None:
                self._store.upsert(HISTORY, community, [running.so_far])
            if start == floor_time(now, DAY):
                self._store.erase(HISTORY, community, start - DAY)
            running = self._running[community] = _Running(self._expected(fleet, now, 1)[0])
        sites = self._state.sites(fleet, now).values()
        if metered_kw := [one.draw_kw for one in sites if one.draw_kw is not None]:
            running.draws_kw.append(sum(metered_kw))

    def points(self, fleet: Fleet) -> list[Point]:
        """From a day ago to the end of a plan."""
        community, now = fleet.community, self._context.clock.now()
        start = floor_time(now)
        past = self._store.select(HISTORY, community, start - DAY, start)
        ahead = self._expected(fleet, now, SLOTS_PER_HOUR * fleet.portfolio.horizon_hours)
        points = {one.start: one for one in (*past, *ahead)}
        if (running := self._running.get(community)) and running.point.start == start:
            measured = running.so_far
            points[start] = points[start]._replace(
                measured_kw=measured.measured_kw, stored_kwh=measured.stored_kwh
            )
        elif running:
            points[running.point.start] = running.so_far
        return sorted(points.values())
