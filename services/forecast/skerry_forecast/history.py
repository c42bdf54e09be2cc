"""A community's recent readings, as hourly load and PV."""

from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.assets import Pv
from skerry_domain.fleet import Fleet
from skerry_domain.readings import GRID_METER, LOAD_METER, Reading
from skerry_domain.slots import DAY, HOUR, SLOT, SLOT_HOURS, SLOTS_PER_HOUR, slots_between

KEPT = 70 * DAY
_SPARE = 7 * DAY
_GRID, _LOAD, _FIRST_ASSET = 0, 1, 2


class History:
    def __init__(self, fleet: Fleet, now: datetime) -> None:
        sites = fleet.portfolio.sites
        meters = _FIRST_ASSET + max(len(site.assets) for site in sites)
        self.start = now - KEPT
        # [sites, meters, slots]. A site with fewer assets than others keeps zeros in their place.
        self._net_kwh = np.zeros((len(sites), meters, (KEPT + _SPARE) // SLOT), dtype=np.float32)
        self._is_pv = np.zeros((len(sites), meters, 1), dtype=bool)
        self._rows: dict[tuple[str, str], tuple[int, int]] = {}
        for index, site in enumerate(sites):
            names = [GRID_METER, LOAD_METER, *(asset.id for asset in site.assets)]
            self._rows |= {(site.id, name): (index, row) for row, name in enumerate(names)}
            self._net_kwh[index, : len(names)] = np.nan
            for row, asset in enumerate(site.assets, _FIRST_ASSET):
                self._is_pv[index, row] = isinstance(asset, Pv)

    def add(self, readings: list[Reading]) -> None:
        self._make_room(max(readings)[0])
        columns: dict[datetime, int] = {}
        for start, site, meter, drawn, fed, _ in readings:
            if start not in columns:
                columns[start] = slots_between(self.start, start)
            if (row := self._rows.get((site, meter))) and columns[start] >= 0:
                self._net_kwh[*row, columns[start]] = drawn - fed

    def _make_room(self, latest: datetime) -> None:
        if latest < self.start + KEPT + _SPARE:
            return
        shift = slots_between(self.start, latest - KEPT)
        self.start += SLOT * shift
        self._net_kwh = np.roll(self._net_kwh, -shift, axis=2)
        for row in self._rows.values():
            self._net_kwh[*row, -shift:] = np.nan

    def hourly_kw(self, end: datetime, hours: int) -> tuple[Floats, Floats]:
        """Load and PV in the hours before `end`: [sites, hours], NaN where nothing is known."""
        first = slots_between(self.start, end - HOUR * hours)
        net = window(self._net_kwh, first, hours * SLOTS_PER_HOUR)  # type: ignore[arg-type]
        derived = net[:, _GRID] - net[:, _FIRST_ASSET:].sum(axis=1)
        load = np.where(np.isnan(net[:, _LOAD]), derived, net[:, _LOAD])
        pv = -np.where(self._is_pv, net, 0).sum(axis=1)
        return _hourly_kw(load), _hourly_kw(pv)


def _hourly_kw(slot_kwh: Floats) -> Floats:
    missing = np.isnan(slot_kwh)
    shape, ones = (len(slot_kwh), -1, SLOTS_PER_HOUR), np.ones(SLOTS_PER_HOUR)
    hours_known = (~missing).reshape(shape) @ ones * SLOT_HOURS
    power_kw: Floats = np.where(missing, 0, slot_kwh).reshape(shape) @ ones
    return power_kw / np.where(hours_known > 0, hours_known, np.nan)
