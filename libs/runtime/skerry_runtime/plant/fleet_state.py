"""The latest that the boxes have measured. It lives in memory: one cycle rebuilds it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import HOUR, floor_time
from skerry_domain.storage import StorageSpecs
from skerry_runtime.events import AssetState, SiteState, Telemetry

# A box that has missed a whole cycle counts as silent.
_FRESH_CYCLES = 1.5


@dataclass(frozen=True)
class Snapshot:
    """In the fleet's order, with NaN for whatever is silent."""

    draw_kw: Floats
    pv_kw: Floats
    power_kw: Floats
    energy_kwh: Floats
    # Only those that answer.
    modelled: dict[tuple[str, str], AssetState] = field(default_factory=dict)

    @property
    def presence(self) -> bytes:
        """Changes when an asset comes or goes."""
        return np.isnan(self.energy_kwh).tobytes() + repr(sorted(self.modelled)).encode()

    def energy_at_slot_start_kwh(self, specs: StorageSpecs, now: datetime) -> Floats:
        """Plans start with the running quarter-hour, so what was stored since is taken back."""
        hours = (now - floor_time(now)) / HOUR
        since_kwh = specs.stored_kw(np.nan_to_num(self.power_kw)) * hours
        return np.clip(self.energy_kwh - since_kwh, 0, specs.capacity_kwh)


class FleetState:
    def __init__(self, cycle: timedelta) -> None:
        self._max_age = cycle * _FRESH_CYCLES
        self._latest: dict[str, dict[str, Telemetry]] = {}

    def update(self, telemetry: Telemetry) -> None:
        boxes = self._latest.setdefault(telemetry.community, {})
        known = boxes.get(telemetry.box)
        if known is None or known.measured_at <= telemetry.measured_at:
            boxes[telemetry.box] = telemetry

    def fresh(self, fleet: Fleet, now: datetime) -> list[Telemetry]:
        boxes = self._latest.get(fleet.community, {})
        return [report for report in boxes.values() if now - report.measured_at <= self._max_age]

    def sites(self, fleet: Fleet, now: datetime) -> dict[str, SiteState]:
        return {state.site: state for report in self.fresh(fleet, now) for state in report.sites}

    def last_draw_kw(self, fleet: Fleet, since: datetime) -> Floats:
        """Also of boxes that have fallen silent since then."""
        reports = self._latest.get(fleet.community, {}).values()
        known = {
            one.site: one.draw_kw
            for report in reports
            if report.measured_at >= since
            for one in report.sites
        }
        return np.array([known.get(site) for site in fleet.site_ids], dtype=float)

    def snapshot(self, fleet: Fleet, now: datetime) -> Snapshot:
        """`pv_kw` is what each site generates, as a positive number."""
        draw: list[float | None] = [None] * len(fleet.site_ids)
        pv = [0.0] * len(fleet.site_ids)
        storages: list[tuple[float | None, ...]] = [(None, None)] * len(fleet.storage_keys)
        modelled = {}
        for name, state in self.sites(fleet, now).items():
            if (site := fleet.site_index.get(name)) is None:
                continue
            draw[site] = state.draw_kw
            for asset in state.assets:
                if (storage := fleet.storage_index.get((name, asset.asset))) is not None:
                    storages[storage] = asset[1:3]
                elif asset.power_kw is not None and (name, asset.asset) in fleet.modelled:
                    modelled[name, asset.asset] = asset
                elif asset.power_kw is not None and (name, asset.asset) not in fleet.generators:
                    pv[site] -= asset.power_kw
        power, energy = np.array(storages, dtype=float).reshape(-1, 2).T
        return Snapshot(np.array(draw, dtype=float), np.array(pv), power, energy, modelled)
