"""Watches the boxes' telemetry for a community that strays from its baseline."""

from collections import defaultdict, deque
from datetime import datetime, timedelta

import numpy as np

from skerry_domain.fleet import Fleet
from skerry_domain.slots import floor_time
from skerry_runtime.events import FlexibilityRequest, Schedule, Telemetry
from skerry_runtime.plant.fleet_state import FleetState

# A kettle is no deviation: it must last this long on average.
_WINDOW = timedelta(minutes=1)


class DeviationWatch:
    def __init__(self, cycle: timedelta) -> None:
        self._cycle = cycle
        self.state = FleetState(cycle)
        self._samples = max(_WINDOW // cycle, 1)
        self._windows: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=self._samples))
        self._sampled: dict[str, datetime] = {}

    def forget(self, community: str) -> None:
        """Deviations from an earlier baseline say nothing of the new one."""
        self._windows[community].clear()

    def observe(
        self, telemetry: Telemetry, fleet: Fleet, baseline: Schedule | None
    ) -> FlexibilityRequest | None:
        """Sample once in a cycle, when all boxes that are not silent have reported."""
        self.state.update(telemetry)
        now = telemetry.measured_at
        cycle, slot = floor_time(now, self._cycle), floor_time(now)
        if self._sampled.get(fleet.community) == cycle:
            return None
        if any(report.measured_at < cycle for report in self.state.fresh(fleet, now)):
            return None
        self._sampled[fleet.community] = cycle
        # Holding a plan for self-consumption would feed in stored energy, or store bought energy.
        if baseline is None or baseline.objective == "self_consumption":
            return None

        planned_kw = baseline.of_sites(baseline.draw_kw, fleet, slot, 1)[:, 0]
        measured_kw = self.state.snapshot(fleet, now).draw_kw
        window = self._windows[fleet.community]
        window.append(float(np.nansum(measured_kw - planned_kw)))
        deviation_kw = sum(window) / len(window)
        tolerance_kw = fleet.portfolio.planning.deviation_tolerance_kw_per_site * len(planned_kw)
        if len(window) < self._samples or abs(deviation_kw) <= tolerance_kw + 1e-6:
            return None
        total_kw = float(np.nansum(np.where(np.isnan(planned_kw), measured_kw, planned_kw)))
        return FlexibilityRequest(
            "balance", None, slot, total_kw - tolerance_kw, total_kw + tolerance_kw
        )
