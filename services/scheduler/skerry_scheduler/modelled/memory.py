"""What the modelled assets' rules must know of the past. It is stored, and outlasts a restart."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, window
from skerry_domain.fleet import Fleet
from skerry_domain.modelled.asset import State
from skerry_domain.modelled.times import Horizon
from skerry_domain.slots import HOUR, SLOT, floor_time, slots_between
from skerry_runtime.avro import Series
from skerry_runtime.events import AssetState, Telemetry
from skerry_runtime.service import Context

Key = tuple[str, str]


class Track(NamedTuple):
    """One remembered value of an asset in each quarter-hour: as it was, and then as planned."""

    site: str
    asset: str
    name: str
    start: datetime
    values: Series


@dataclass(frozen=True, eq=False)
class Tracks:
    """One community's."""

    tracks: list[Track]


class Memory:
    def __init__(self, context: Context) -> None:
        self._store = context.store
        # By community and asset, the last power measured in each quarter-hour since the last plan.
        self._seen: dict[str, dict[Key, dict[datetime, float]]] = {}

    def observe(self, telemetry: Telemetry) -> None:
        if (seen := self._seen.get(telemetry.community)) is None:
            return
        slot = floor_time(telemetry.measured_at)
        for site in telemetry.sites:
            for one in site.assets:
                if one.power_kw is not None and (site.site, one.asset) in seen:
                    seen[site.site, one.asset][slot] = one.power_kw

    def _tracks(self, community: str) -> list[Track]:
        kept = self._store.get(Tracks, community)
        return kept.tracks if kept else []

    def states(
        self, fleet: Fleet, measured: Mapping[Key, AssetState], now: datetime
    ) -> dict[Key, State]:
        """Of those that answer. What was measured replaces what was planned."""
        start, states = floor_time(now), {}
        known: dict[Key, dict[str, Floats]] = {key: {} for key in measured}
        for site, name, label, first, values in self._tracks(fleet.community):
            if (site, name) in known:
                slots = fleet.modelled[site, name].memory_slots
                part = window(values, slots_between(first, start) - slots, slots + 1)
                known[site, name][label] = part.copy()
        for key, seen in measured.items():
            asset, tracks, power_kw = fleet.modelled[key], known[key], seen.power_kw or 0
            for label, value in asset.observed(power_kw).items():
                tracks.setdefault(label, np.append(np.full(asset.memory_slots, value), np.nan))
            for slot, then_kw in self._seen.get(fleet.community, {}).get(key, {}).items():
                if 0 < (back := slots_between(slot, start)) <= asset.memory_slots:
                    for label, value in asset.observed(then_kw).items():
                        tracks[label][-1 - back] = value
            level_kwh = seen.energy_kwh
            if level_kwh is not None and now > start and key in fleet.electric:
                at = Horizon(start, 1, fleet.zone)
                level_kwh = asset.level_after(level_kwh, power_kw, at, (start - now) / HOUR)
            begun = {name: float(one[-1]) for name, one in tracks.items() if not np.isnan(one[-1])}
            past = {name: one[:-1] for name, one in tracks.items()}
            states[key] = State(level_kwh, past, begun if now > start else {})
        return states

    def keep(
        self,
        fleet: Fleet,
        start: datetime,
        states: Mapping[Key, State],
        planned: Mapping[Key, Mapping[str, Floats]],
    ) -> None:
        """One that was not planned keeps its past, and loses the rest of its earlier plan."""
        tracks = [
            one._replace(values=one.values[: max(slots_between(one.start, start) + 1, 0)])
            for one in self._tracks(fleet.community)
            if one[:2] in fleet.modelled and one[:2] not in planned
        ]
        for key, series in planned.items():
            for name, values in series.items():
                past = states[key].past.get(name, np.empty(0))
                past = past[np.argmax(np.append(~np.isnan(past), True)) :]
                tracks.append(Track(*key, name, start - SLOT * len(past), np.append(past, values)))
        self._store.put(fleet.community, Tracks(tracks))
        self._seen[fleet.community] = {key: {} for key in fleet.modelled}
