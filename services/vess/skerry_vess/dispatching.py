"""Sends each box its setpoints for the running quarter-hour and the next."""

from collections import defaultdict
from datetime import datetime

import numpy as np
from prometheus_client import Gauge

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, floor_time
from skerry_runtime.events import (
    Band,
    FlexibilityRequest,
    FlexibilityRequests,
    Schedule,
    Setpoint,
    Setpoints,
    Telemetry,
)
from skerry_runtime.plant.derating import Derating
from skerry_runtime.plant.fleet_state import FleetState
from skerry_runtime.service import Context
from skerry_vess.sequences import next_sequence
from skerry_vess.shifting import ease_off_last
from skerry_vess.situations import SLOTS_AHEAD, Planned, expect
from skerry_vess.splitting import REASONS, Split

UNMET = Gauge("skerry_vess_unmet_kw", "What the fleet cannot give of its requests.", ["community"])


class Dispatching:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.state = FleetState(context.settings.cycle)
        self.derating: dict[str, Derating] = defaultdict(Derating)
        self._faults: dict[tuple[str, str], list[tuple[str, str]]] = {}

    def on_replacement(self, event: Schedule | FlexibilityRequests) -> None:
        if self._context.keep_latest(event):
            self._dispatch_community(event.community)

    def on_telemetry(self, telemetry: Telemetry) -> bool:
        """The others make up at once for a device that drops out or falls short. True if so."""
        self.state.update(telemetry)
        box = telemetry.community, telemetry.box
        faults = [(site.site, site.fault) for site in telemetry.sites if site.fault]
        has_changed, self._faults[box] = faults != self._faults.get(box, []), faults
        has_changed |= self.derating[telemetry.community].observe(telemetry)
        if has_changed:
            self._dispatch_community(telemetry.community)
        return has_changed

    def _dispatch_community(self, community: str) -> None:
        if fleet := self._context.find_fleet(community):
            self.dispatch(fleet)

    def dispatch(self, fleet: Fleet) -> None:
        now = self._context.clock.now()
        first = floor_time(now)
        self.derating[fleet.community].others = fleet.modelled
        planned = Planned(fleet, self._store.get(Schedule, fleet.community), first)
        slots = []
        for ahead in range(SLOTS_AHEAD):
            start, split = first + SLOT * ahead, None
            if requests := self._requests(fleet, start):
                measured = self.state.snapshot(fleet, now)
                limits_kw = self.derating[fleet.community].limits_kw(fleet, now)
                cycle = self._context.settings.cycle
                split = Split(fleet, expect(fleet, planned, measured, limits_kw, now, cycle, ahead))
                split.meet(requests)
                # On a stepped clock, and at a quarter-hour's start, all boxes act at once.
                if not ahead and self._context.waiting is not None:
                    last_kw = self.state.last_draw_kw(fleet, now - SLOT * SLOTS_AHEAD)
                    for request in requests:
                        ease_off_last(split, fleet, request, last_kw)
            if not ahead:
                UNMET.labels(fleet.community).set(split.unmet_kw if split else 0)
            slots.append(_setpoints(fleet, planned, split, start, ahead))
        sequence = next_sequence(self._context, fleet.community)
        for box, sites in fleet.box_sites.items():
            setpoints = [slot[site] for slot in slots for site in sites]
            self._context.bus.publish(Setpoints(fleet.community, box, now, setpoints, sequence))

    def _requests(self, fleet: Fleet, start: datetime) -> list[FlexibilityRequest]:
        received = self._store.get(FlexibilityRequests, fleet.community)
        return [
            request for request in (received.requests if received else ()) if request.start == start
        ] + [
            FlexibilityRequest(
                "section_limit",
                section.id,
                start,
                None if section.max_export_kw is None else -section.max_export_kw,
                section.max_import_kw,
            )
            for section in fleet.portfolio.sections
            if (section.max_export_kw, section.max_import_kw) != (None, None)
        ]


def _finite(values: Floats) -> list[float | None]:
    return [value if abs(value) != np.inf else None for value in values.tolist()]


def _setpoints(
    fleet: Fleet, planned: Planned, split: Split | None, start: datetime, ahead: int
) -> list[Setpoint]:
    bands: list[list[Band]] = [[] for _ in fleet.site_ids]
    for (_, asset), site, low, high in zip(
        fleet.storage_keys,
        fleet.storage_site.tolist(),
        planned.low_kw[:, ahead].tolist(),
        planned.high_kw[:, ahead].tolist(),
        strict=True,
    ):
        bands[site].append(Band(asset, low, high))
    for run in planned.runs:
        if run.start <= start < run.end and (run.site, run.asset) in fleet.generators:
            bands[fleet.site_index[run.site]].append(Band(run.asset, run.power_kw, run.power_kw))
    rank = REASONS.index("schedule") + np.isnan(planned.draw_kw[:, ahead])
    low_kw, high_kw = fleet.min_draw_kw, fleet.max_draw_kw
    if split is not None:
        rank, low_kw, high_kw = np.minimum(rank, split.rank), split.low_kw, split.high_kw
    columns = low_kw, high_kw, planned.curtail_below_kw[:, ahead]
    end, orders = start + SLOT, planned.orders[ahead]
    groups = split.group.tolist() if split else [0] * len(bands)
    return [
        Setpoint(
            site, start, end, REASONS[reason], own, low, high, below, orders.get(site, []), group
        )
        for site, reason, own, group, low, high, below in zip(
            fleet.site_ids, rank.tolist(), bands, groups, *map(_finite, columns), strict=True
        )
    ]
