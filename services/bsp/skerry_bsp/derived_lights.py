"""The grid twin's bounds, as lights on single sites. Only the latest are kept."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, runs
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.slots import HOUR, SLOT, floor_time, slots_between, stamp
from skerry_runtime.events import DerivedLights, FlexibilityRequest, Light
from skerry_runtime.events.grid import derived_bounds_kw, derived_key, overruled
from skerry_runtime.service import Context

# vess looks one quarter-hour ahead, and its requests are renewed every hour.
_REQUESTED = 2 * HOUR
_NO_CHANGE_KW = 0.01


class Derived:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def keep(self, event: DerivedLights) -> bool:
        key = derived_key(event.community, event.is_correction)
        if (known := self._store.get(DerivedLights, key)) and known.issued_at > event.issued_at:
            return False
        self._store.put(key, event)
        return True

    def drop(self, community: str) -> bool:
        """True if there were any."""
        keys = [derived_key(community, is_correction) for is_correction in (False, True)]
        kept = [key for key in keys if self._store.get(DerivedLights, key)]
        for key in kept:
            self._store.delete(DerivedLights, key)
        return bool(kept)

    def _bounds_kw(
        self, community: str, own: Sequence[Light], is_corrected: bool, end: datetime | None = None
    ) -> tuple[Fleet, datetime, Floats] | None:
        kinds = (False, True) if is_corrected else (False,)
        kept = [self._store.get(DerivedLights, derived_key(community, kind)) for kind in kinds]
        if not any(kept) or not (fleet := self._context.find_fleet(community)):
            return None
        start = floor_time(self._context.clock.now())
        slots = slots_between(start, end or max(event.end for event in kept if event))
        if slots <= 0 or fleet.portfolio.grid is None:
            return None
        bounds_kw = derived_bounds_kw(kept, fleet, start, slots)
        no_floor, no_ceiling = overruled(own, fleet, start, slots)
        bounds_kw[1][no_floor], bounds_kw[2][no_ceiling] = -np.inf, np.inf
        return fleet, start, bounds_kw

    def requests(self, community: str, own: Sequence[Light]) -> list[FlexibilityRequest]:
        end = floor_time(self._context.clock.now(), HOUR) + _REQUESTED
        if (found := self._bounds_kw(community, own, True, end)) is None:
            return []
        fleet, start, (_, low_kw, high_kw) = found
        requests = []
        for slot, row in np.argwhere((np.isfinite(low_kw) | np.isfinite(high_kw)).T).tolist():
            site, edges = fleet.portfolio.sites[row], (low_kw[row, slot], high_kw[row, slot])
            low, high = (float(edge) if abs(edge) != np.inf else None for edge in edges)
            begins = start + SLOT * slot
            requests.append(FlexibilityRequest("dso", site.section, begins, low, high, site.id))
        return requests

    def lights(self, community: str, own: Sequence[Light], *, is_corrected: bool) -> list[Light]:
        """Red where a bound moves a site from its baseline, and yellow where it only holds it."""
        if (found := self._bounds_kw(community, own, is_corrected)) is None:
            return []
        fleet, start, (baseline_kw, low_kw, high_kw) = found
        lights = []
        for limit_kw, way, red, yellow in (
            (low_kw, 1, Colour.RED_DOWN, Colour.YELLOW_DOWN),
            (high_kw, -1, Colour.RED_UP, Colour.YELLOW_UP),
        ):
            is_red = way * (limit_kw - baseline_kw) > _NO_CHANGE_KW
            for colour, is_on in ((red, is_red), (yellow, np.isfinite(limit_kw) & ~is_red)):
                for row in np.flatnonzero(is_on.any(axis=1)).tolist():
                    site = fleet.portfolio.sites[row]
                    lights += [
                        Light(
                            section=site.section,
                            light_id=f"twin {site.id} {colour} {stamp(start + SLOT * first)}",
                            colour=colour.value,
                            start=start + SLOT * first,
                            end=start + SLOT * end,
                            amount_kw=None,
                            baseline_kw=baseline_kw[row, first:end].tolist(),
                            site=site.id,
                            limit_kw=limit_kw[row, first:end].tolist(),
                        )
                        for first, end in runs(is_on[row])
                    ]
        return lights
