"""Sends each box what it is to follow if it is cut off: the plan, and its sites' share of limits.

Nobody corrects the shares then, so they are taken from the plan alone. The room that it leaves
under a limit is shared evenly, and what it lacks in proportion to what each site could give.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints, fill_missing, window
from skerry_domain.fleet import Fleet
from skerry_domain.sites import draw_limits_kw
from skerry_domain.slots import HOUR, SLOT, floor_time, slots_between
from skerry_runtime.events import (
    BoxPlan,
    FlexibilityRequest,
    FlexibilityRequests,
    ModelledPlan,
    Schedule,
)
from skerry_runtime.service import Context
from skerry_vess.sequences import next_sequence
from skerry_vess.situations import Planned
from skerry_vess.splitting import MARGIN_KW_PER_SITE, regroup

# A box writes each to its disk, so a new plan alone does not send one more often.
_SHORTEST_PAUSE = timedelta(minutes=1)


class _Limit(NamedTuple):
    sites: Ints
    # [the least and the most, slots]
    bounds_kw: Floats
    is_light: bool


def _limits(
    fleet: Fleet, lights: list[FlexibilityRequest], start: datetime, slots: int
) -> list[_Limit]:
    """In the order in which vess meets them."""
    by_scope: dict[tuple[str | None, str | None], Floats] = {}
    for request in lights:
        if (scope := (request.section, request.site)) not in by_scope:
            by_scope[scope] = np.tile([[-np.inf], [np.inf]], slots)
        bounds_kw, (low, high) = by_scope[scope], request.bounds_kw
        if (slot := slots_between(start, request.start)) < slots:
            bounds_kw[:, slot] = max(bounds_kw[0, slot], low), min(bounds_kw[1, slot], high)
    limits = [_Limit(fleet.sites_in(*scope), kw, True) for scope, kw in by_scope.items()]
    for section in fleet.portfolio.sections:
        if np.isfinite(own_kw := np.array(draw_limits_kw(section))).any():
            limits.append(
                _Limit(fleet.sites_in(section.id), np.tile(own_kw[:, None], slots), False)
            )
    limits = [limit for limit in limits if len(limit.sites)]
    return sorted(limits, key=lambda limit: (not limit.is_light, len(limit.sites)))


class _Shares:
    def __init__(self, fleet: Fleet, planned: Planned, unplanned_kw: Floats) -> None:
        specs = fleet.storages
        self._draw_kw = fill_missing(planned.draw_kw, unplanned_kw[:, None])
        self._less_kw = fleet.sum_by_site(planned.power_kw + specs.max_discharge_kw[:, None])
        self._more_kw = fleet.sum_by_site(specs.max_charge_kw[:, None] - planned.power_kw)
        self._more_kw += np.nan_to_num(planned.curtailable_kw)
        shape = self._draw_kw.shape
        self.low_kw = np.broadcast_to(fleet.min_draw_kw[:, None], shape).copy()
        self.high_kw = np.broadcast_to(fleet.max_draw_kw[:, None], shape).copy()
        self.is_lit = np.zeros(shape)
        self.group = np.zeros(len(fleet.site_ids), np.int64)

    def keep(self, limit: _Limit) -> None:
        sites, (low, high) = limit.sites, limit.bounds_kw
        if limit.is_light:
            margin_kw = np.clip((high - low) / 2, 0, MARGIN_KW_PER_SITE * len(sites))
            low, high = low + margin_kw, high - margin_kw
            self.is_lit[np.ix_(sites, np.isfinite(low) | np.isfinite(high))] = 1
        draw_kw, inside = self._draw_kw[sites], (self.low_kw[sites], self.high_kw[sites])
        total_kw = draw_kw.sum(axis=0)
        change_kw = np.minimum(np.maximum(total_kw, low), high) - total_kw
        room_kw = np.where(
            change_kw > 0,
            np.minimum(self._more_kw[sites], inside[1] - draw_kw),
            np.minimum(self._less_kw[sites], draw_kw - inside[0]),
        )
        weights = np.maximum(room_kw, 1e-9)
        draw_kw = draw_kw + change_kw * weights / weights.sum(axis=0)
        shares_kw = [draw_kw + (edge - total_kw - change_kw) / len(sites) for edge in (low, high)]
        self.low_kw[sites], self.high_kw[sites] = np.clip(shares_kw, *inside)
        self._draw_kw[sites] = np.clip(draw_kw, *inside)
        regroup(self.group, sites)


@dataclass(frozen=True)
class _Sent:
    at: datetime
    schedule: datetime | None
    lights: list[FlexibilityRequest]


class BoxPlans:
    def __init__(self, context: Context, draw_now_kw: Callable[[Fleet], Floats]) -> None:
        self._context, self._draw_now_kw = context, draw_now_kw
        self._sent: dict[str, _Sent] = {}

    def publish(self, fleet: Fleet) -> None:
        """Each quarter-hour, and sooner if the lights or the plan have changed."""
        context, now = self._context, self._context.clock.now()
        if not context.settings.box_plan_hours:
            return
        start, schedule = floor_time(now), context.store.get(Schedule, fleet.community)
        received = context.store.get(FlexibilityRequests, fleet.community)
        asked = received.requests if received else []
        lights = [one for one in asked if one.reason == "dso" and one.start >= start]
        state = _Sent(now, schedule.issued_at if schedule else None, lights)
        sent = self._sent.get(fleet.community)
        if sent and floor_time(sent.at) == start and sent.lights == lights:
            is_too_soon = sent.schedule is not None and now - sent.at < _SHORTEST_PAUSE
            if sent.schedule == state.schedule or is_too_soon:
                return
        ends = [start, *(one.start + SLOT for one in lights), schedule.end if schedule else start]
        end = min(max(*ends, start + SLOT), start + HOUR * context.settings.box_plan_hours)
        slots = slots_between(start, end)
        planned = Planned(fleet, schedule, start, slots)
        shares = _Shares(fleet, planned, np.nan_to_num(self._draw_now_kw(fleet)))
        for limit in _limits(fleet, lights, start, slots):
            shares.keep(limit)
        modelled = (
            [_from(start, slots, one, schedule) for one in schedule.modelled] if schedule else []
        )
        sequence = next_sequence(context, fleet.community)
        for box, sites in fleet.box_sites.items():
            names = [fleet.site_ids[site] for site in sites]
            own, storages = set(names), np.flatnonzero(np.isin(fleet.storage_site, sites))
            plan = BoxPlan(
                fleet.community,
                box,
                issued_at=now,
                sequence=sequence,
                start=start,
                sites=names,
                groups=shares.group[sites].tolist(),
                min_draw_kw=shares.low_kw[sites],
                max_draw_kw=shares.high_kw[sites],
                under_light=shares.is_lit[sites],
                curtail_below_kw=planned.curtail_below_kw[sites],
                storage_sites=[fleet.storage_keys[index][0] for index in storages],
                storage_assets=[fleet.storage_keys[index][1] for index in storages],
                min_power_kw=planned.low_kw[storages],
                max_power_kw=planned.high_kw[storages],
                runs=[run for run in planned.runs if run.site in own],
                modelled=[one for one in modelled if one.site in own],
            )
            context.bus.publish(plan)
        self._sent[fleet.community] = state


def _from(start: datetime, slots: int, plan: ModelledPlan, schedule: Schedule) -> ModelledPlan:
    first = slots_between(schedule.start, start)
    return ModelledPlan(plan.site, plan.asset, *(window(row, first, slots) for row in plan[2:]))
