"""Turns setpoints and measurements into a command for each device."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import compress
from math import isnan

import numpy as np

from skerry_domain.arrays import Floats, open_bounds
from skerry_domain.devices import Key, Measurement
from skerry_domain.fleet import Equipment
from skerry_domain.readings import GRID_METER
from skerry_domain.site_control import choose_power_kw
from skerry_domain.slots import HOUR, parse_zone
from skerry_edge.config import BoxConfig
from skerry_edge.generators import run_generators
from skerry_edge.local_vess import Reach, share_shortfalls
from skerry_edge.modelled import ModelledControl
from skerry_runtime.events import Setpoint, Telemetry
from skerry_runtime.plant.derating import Derating

_UNKNOWN = Measurement(np.nan, None, None)
_TOLERANCE_KW = 0.01
# Under these, a storage that falls short is not counted on for more.
_BINDING = ("dso", "section_limit", "reserve")


class Controller:
    def __init__(self, config: BoxConfig, cycle: timedelta) -> None:
        self._sites, self._hours = config.sites, cycle / HOUR
        self._equipment = Equipment(config.sites, parse_zone(config.timezone))
        self._modelled = ModelledControl(self._equipment)
        self._derating = Derating()
        self._derating.others = self._equipment.modelled
        self._wear_per_mwh = np.array(
            [min((one.wear_per_mwh for one in site.storages), default=0) for site in config.sites]
        )
        self._curtailable = [
            [(site.id, pv.id) for pv in site.pv if pv.curtailable]
            + [(site.id, one.id) for one in site.generators]
            for site in config.sites
        ]
        # The sites that the last commands must bring back into their envelopes.
        self.pressing: set[str] = set()

    def observe(self, report: Telemetry) -> None:
        if any(site.reason in _BINDING for site in report.sites):
            self._derating.observe(report)

    def commands(
        self,
        now: datetime,
        setpoints: Mapping[str, Setpoint],
        measured: Mapping[Key, Measurement],
        advised: Mapping[Key, tuple[float, float]],
    ) -> dict[Key, float | None]:
        """A site without a setpoint uses its own PV first. One without a meter is let go."""
        equipment = self._equipment
        storages = [measured.get(key, _UNKNOWN) for key in equipment.storage_keys]
        energy_kwh = np.array([storage.energy_kwh for storage in storages], dtype=float)
        draw_kw = np.array(
            [measured.get((site, GRID_METER), _UNKNOWN).power_kw for site in equipment.site_ids]
        )
        taken_kw = np.array([0 if one is _UNKNOWN else one.power_kw for one in storages], float)
        rest_kw = draw_kw - equipment.sum_by_site(taken_kw)
        if equipment.modelled:
            rest_kw += self._modelled.begin(setpoints, measured)
        possible = self._possible_kw(now, setpoints, storages, energy_kwh)
        low_kw, high_kw, curtail_below_kw = self._envelopes(setpoints)
        band = self._bands(setpoints, advised)
        places = equipment.storage_site, equipment.storage_rank
        power_kw = choose_power_kw(rest_kw, (low_kw, high_kw), band, possible, *places)
        if len(self._sites) > 1 and any(one.group for one in setpoints.values()):
            reach = self._reach(rest_kw, power_kw, possible, measured)
            groups = [one.group if (one := setpoints.get(site.id)) else 0 for site in self._sites]
            low_kw, high_kw = share_shortfalls(
                (low_kw, high_kw),
                (equipment.min_draw_kw, equipment.max_draw_kw),
                reach,
                self._wear_per_mwh,
                np.array(groups),
            )
            curtail_below_kw = np.minimum(curtail_below_kw, high_kw)
            power_kw = choose_power_kw(rest_kw, (low_kw, high_kw), band, possible, *places)
        is_inside = (draw_kw >= low_kw - _TOLERANCE_KW) & (draw_kw <= high_kw + _TOLERANCE_KW)
        self.pressing = set(compress(equipment.site_ids, (~is_inside).tolist()))
        commands: dict[Key, float | None] = {
            key: None if isnan(power) else power
            for key, power in zip(equipment.storage_keys, power_kw.tolist(), strict=True)
        }
        if equipment.modelled:
            steered_kw = rest_kw + equipment.sum_by_site(power_kw)
            moves, moved_kw = self._modelled.finish(
                np.clip(steered_kw, low_kw, high_kw) - steered_kw
            )
            commands, rest_kw = commands | moves, rest_kw + moved_kw

        # PV may give all that the storages could take, and not just what they take now: curtailed
        # PV shows no surplus, so they would never begin to charge.
        spare_kw = rest_kw + equipment.sum_by_site(possible[1]) - low_kw
        if np.isfinite(curtail_below_kw).any():
            least, most = (equipment.sum_by_site(np.clip(edge, *possible)) for edge in band)
            absorbed_kw = np.where(curtail_below_kw > 0, least, most)
            spare_kw = np.minimum(spare_kw, rest_kw + absorbed_kw - curtail_below_kw)
        for index, spare in enumerate(spare_kw.tolist()):
            if (site := self._sites[index]).generators:
                runs, spare = run_generators(site, setpoints.get(site.id), spare, measured)
                commands |= runs
            commands |= self._pv_limits(index, spare, measured)
        return commands

    def _possible_kw(
        self,
        now: datetime,
        setpoints: Mapping[str, Setpoint],
        storages: list[Measurement],
        energy_kwh: Floats,
    ) -> tuple[Floats, Floats]:
        equipment = self._equipment
        low_kw, high_kw = equipment.possible_kw(energy_kwh, now, self._hours)
        ranges = [seen.range_kw for seen in storages]
        if self._derating.has_caps:
            caps = zip(*self._derating.limits_kw(equipment, now), strict=True)
            for index, ((site, _), cap) in enumerate(
                zip(equipment.storage_keys, caps, strict=True)
            ):
                if site in setpoints and setpoints[site].reason in _BINDING:
                    least, most = ranges[index] or cap
                    ranges[index] = max(least, cap[0]), min(most, cap[1])
        if any(ranges):
            edges = np.array([own or (-np.inf, np.inf) for own in ranges]).T
            return np.clip(low_kw, *edges), np.clip(high_kw, *edges)
        return low_kw, high_kw

    def _reach(
        self,
        rest_kw: Floats,
        power_kw: Floats,
        possible: tuple[Floats, Floats],
        measured: Mapping[Key, Measurement],
    ) -> Reach:
        wished_kw, least_kw, most_kw = (
            rest_kw + self._equipment.sum_by_site(one) for one in (power_kw, *possible)
        )
        less_kw, more_kw = self._modelled.room_kw()
        curtailable_kw = [
            -sum(measured[key].power_kw for key in keys if key in measured)
            for keys in self._curtailable
        ]
        most_kw += more_kw
        return Reach(
            wished_kw, least_kw - less_kw, most_kw, most_kw + np.maximum(curtailable_kw, 0)
        )

    def _envelopes(self, setpoints: Mapping[str, Setpoint]) -> Floats:
        equipment, rows = self._equipment, []
        for site, low, high in zip(
            equipment.site_ids,
            equipment.min_draw_kw.tolist(),
            equipment.max_draw_kw.tolist(),
            strict=True,
        ):
            below = -np.inf
            if setpoint := setpoints.get(site):
                # The setpoint outranks the connection's limits, as the DSO does.
                least, most = open_bounds(setpoint.min_draw_kw, setpoint.max_draw_kw)
                low, high = min(max(low, least), most), min(max(high, least), most)
                if setpoint.curtail_below_kw is not None:
                    below = min(setpoint.curtail_below_kw, high)
            rows.append((low, high, below))
        return np.array(rows).T

    def _bands(
        self, setpoints: Mapping[str, Setpoint], advised: Mapping[Key, tuple[float, float]]
    ) -> tuple[Floats, Floats]:
        given = {
            (site, band.asset): band[1:] for site, one in setpoints.items() for band in one.bands
        }
        given.update(advised)
        rows = [given.get(key, (-np.inf, np.inf)) for key in self._equipment.storage_keys]
        low, high = np.array(rows).reshape(-1, 2).T
        return low, high

    def _pv_limits(
        self, index: int, spare_kw: float, measured: Mapping[Key, Measurement]
    ) -> dict[Key, float | None]:
        """`spare_kw` is how much more the site's PV may give, and NaN without a meter."""
        site = self._sites[index]
        arrays = [pv for pv in site.pv if pv.curtailable and (site.id, pv.id) in measured]
        peak_kw = sum(pv.peak_kw for pv in arrays)
        allowed_kw = spare_kw - sum(measured[site.id, pv.id].power_kw for pv in arrays)
        if isnan(allowed_kw) and np.isfinite(site.draw_limits_kw[0]):
            # Blind, the export limit is kept by taking the site to use nothing.
            allowed_kw = -site.draw_limits_kw[0]
        return {
            (site.id, pv.id): -max(allowed_kw, 0) * pv.peak_kw / peak_kw
            if allowed_kw < peak_kw
            else None
            for pv in arrays
        }
