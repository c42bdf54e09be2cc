"""A community's readings, as the load, PV and wind of each site."""

from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, GRID_METER, LOAD_METER
from skerry_domain.slots import DAY, EPOCH, SLOT, SLOT_HOURS, floor_time, slots_between
from skerry_forecast.panel import Panel, Quantity, mean_of_known
from skerry_runtime.events import MeterRun

SITE_QUANTITIES: tuple[Quantity, ...] = ("load", "pv", "wind")
_SPARE = 4 * DAY
_GRID, _LOAD, _FIRST_ASSET = 0, 1, 2


class History:
    def __init__(self, fleet: Fleet, now: datetime, kept: timedelta, step: timedelta) -> None:
        sites = fleet.portfolio.sites
        meters = _FIRST_ASSET + max(len(site.assets) for site in sites)
        self._kept, self._step, self._site_ids = kept, step, fleet.site_ids
        self.start = floor_time(now, DAY) - kept
        # [sites, meters, slots]. A site with fewer assets than others keeps zeros in their place.
        self._net_kwh = np.zeros((len(sites), meters, (kept + _SPARE) // SLOT), dtype=np.float32)
        self._rows: dict[tuple[str, str], tuple[int, int]] = {}
        self._is_kind = np.zeros((len(SITE_QUANTITIES), len(sites), meters, 1), dtype=bool)
        self._capacity = np.zeros((len(SITE_QUANTITIES), len(sites)))
        self._capacity[0] = 1
        for index, site in enumerate(sites):
            names = [GRID_METER, LOAD_METER, *(asset.id for asset in site.assets)]
            self._rows |= {(site.id, name): (index, row) for row, name in enumerate(names)}
            self._net_kwh[index, : len(names)] = np.nan
            for generator in site.pv:
                kind = SITE_QUANTITIES.index(generator.kind)
                self._is_kind[kind, index, names.index(generator.id)] = True
                self._capacity[kind, index] += generator.peak_kw
        # For each quantity, the sites that have it.
        self.sites = {
            quantity: np.flatnonzero(capacity)
            for quantity, capacity in zip(SITE_QUANTITIES, self._capacity, strict=True)
            if capacity.any()
        }
        shape = len(SITE_QUANTITIES), len(sites), (kept + _SPARE) // step
        self._power_kw = np.full(shape, np.nan, dtype=np.float32)
        self._changed: set[tuple[int, int]] = set()

    def add(self, runs: list[MeterRun], now: datetime) -> None:
        self._move_on(now)
        columns = {start: slots_between(self.start, start) for start in {run[0] for run in runs}}
        for start, site, meter, quality, drawn, fed in runs:
            first, row = columns[start], self._rows.get((site, meter))
            low, high = max(first, 0), min(first + len(drawn), self._net_kwh.shape[2])
            if row and low < high:
                # A guess for a gap is nothing to learn from or to be scored against.
                net = np.nan if quality == FILLED else (drawn - fed)[low - first : high - first]
                self._net_kwh[*row, low:high] = net
                self._changed.add((low, high))

    def panel(self, quantity: Quantity, end: datetime, span: timedelta) -> Panel:
        self._derive()
        step, rows, kind = self._step, self.sites[quantity], SITE_QUANTITIES.index(quantity)
        first = end - min(span, self._kept)
        values = window(self._power_kw[kind], (first - self.start) // step, (end - first) // step)
        names = [self._site_ids[row] for row in rows]
        return Panel(
            quantity,
            "site",
            names,
            step,
            (first - EPOCH) // step,
            values[rows].astype(float),
            self._capacity[kind, rows],
            [(name,) for name in names],
        )

    def _move_on(self, now: datetime) -> None:
        if now + DAY < self.start + self._kept + _SPARE:
            return
        self._derive()
        shift = floor_time(now, DAY) - self._kept - self.start
        self.start += shift
        self._net_kwh = np.roll(self._net_kwh, -(shift // SLOT), axis=2)
        for row in self._rows.values():
            self._net_kwh[*row, -(shift // SLOT) :] = np.nan
        self._power_kw = np.roll(self._power_kw, -(shift // self._step), axis=2)
        self._power_kw[:, :, -(shift // self._step) :] = np.nan

    def _derive(self) -> None:
        """Bring the power up to date where readings have changed, a few days at a time."""
        if not self._changed:
            return
        slots, most = self._step // SLOT, _SPARE // self._step
        end = -(-max(high for _, high in self._changed) // slots)
        for first in range(min(self._changed)[0] // slots, end, most):
            last = min(first + most, end)
            net = self._net_kwh[:, :, first * slots : last * slots]
            kwh: Floats = 0 - np.where(self._is_kind, net, 0).sum(axis=2, dtype=float)
            derived = net[:, _GRID] - net[:, _FIRST_ASSET:].sum(axis=1)
            kwh[0] = np.where(np.isnan(net[:, _LOAD]), derived, net[:, _LOAD])
            by_step = kwh.reshape(*kwh.shape[:2], -1, slots)
            self._power_kw[:, :, first:last] = mean_of_known(by_step, axis=3) / SLOT_HOURS
        self._changed.clear()
