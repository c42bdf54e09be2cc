"""The units of a reserve pool as arrays, with a row for every site of the fleet."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.fleet import Fleet
from skerry_domain.reserve.capacity import Direction, lasting_share
from skerry_domain.reserve.terms import Unit
from skerry_domain.slots import SLOT


class ReserveUnits:
    def __init__(self, fleet: Fleet) -> None:
        listed = fleet.portfolio.reserve.units or [Unit(site=site) for site in fleet.site_ids]
        withheld = fleet.portfolio.sites_without("keep")
        self._sites = len(fleet.site_ids)
        self.by_row = {
            fleet.site_index[one.site]: one for one in listed if one.site not in withheld
        }
        self.merit = self._column("merit", 0)
        self.in_managed_grid: Bools = self._column("in_managed_grid", 0) > 0
        self.lasting_share = np.zeros(self._sites)
        self.lasting_share[[*self.by_row]] = [
            lasting_share(one.max_activations_per_day, one.max_activation_hours, 24)
            for one in self.by_row.values()
        ]
        self._most_kw = {way: self._column(f"max_{way}_kw", np.inf) for way in Direction}
        self._edge_kw = {
            Direction.UP: self._column("min_draw_kw", -np.inf),
            Direction.DOWN: self._column("max_draw_kw", np.inf),
        }

    def _column(self, name: str, default: float) -> Floats:
        """Zero for a site that is no unit."""
        values = np.zeros(self._sites)
        given = (getattr(unit, name) for unit in self.by_row.values())
        values[[*self.by_row]] = [default if value is None else value for value in given]
        return values

    def allowed_kw(self, way: Direction, draw_kw: Floats, starts: Sequence[datetime]) -> Floats:
        """How far its contract lets each site be moved from a draw: [sites, quarter-hours]."""
        to_edge_kw = way.sign * (self._edge_kw[way][:, None] - draw_kw)
        allowed_kw = np.nan_to_num(
            np.clip(to_edge_kw, 0, self._most_kw[way][:, None]), posinf=np.inf
        )
        for row, unit in self.by_row.items():
            for outage in unit.unavailable:
                allowed_kw[row, [outage.start - SLOT < one < outage.end for one in starts]] = 0
        return allowed_kw
