"""What a box has been told: vess's setpoints, and behind them the stored plan.

Their signatures have been checked before they come here.
"""

import logging
from collections import defaultdict
from datetime import datetime
from math import isfinite, isnan

from prometheus_client import Counter

from skerry_domain.slots import SLOT, floor_time, slots_between
from skerry_edge.config import BoxConfig
from skerry_edge.keeping import keep
from skerry_edge.platform_clock import PlatformClock
from skerry_runtime.events import AssetOrder, Band, BoxPlan, Setpoint, Setpoints
from skerry_runtime.service import Context

log = logging.getLogger(__name__)

REFUSED = Counter("skerry_edge_refused", "Setpoints and plans that were refused.", ["cause"])


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None


def planned_setpoints(plan: BoxPlan, start: datetime) -> dict[str, Setpoint]:
    """For the quarter-hour from `start`. Empty outside the plan."""
    if not plan.start <= start < plan.end:
        return {}
    slot = slots_between(plan.start, start)
    bands, orders = defaultdict(list), defaultdict(list)
    for row, (site, asset) in enumerate(zip(plan.storage_sites, plan.storage_assets, strict=True)):
        low, high = plan.min_power_kw[row, slot], plan.max_power_kw[row, slot]
        bands[site].append(Band(asset, float(low), float(high)))
    for run in plan.runs:
        if run.start <= start < run.end:
            bands[run.site].append(Band(run.asset, run.power_kw, run.power_kw))
    for one in plan.modelled:
        if not isnan(one.power_kw[slot]):
            powers_kw = (float(row[slot]) for row in (one.power_kw, one.min_kw, one.max_kw))
            orders[one.site].append(AssetOrder(one.asset, *powers_kw))
    return {
        site: Setpoint(
            site,
            start,
            start + SLOT,
            "dso" if plan.under_light[row, slot] else "stored_plan",
            bands[site],
            _finite(plan.min_draw_kw[row, slot]),
            _finite(plan.max_draw_kw[row, slot]),
            _finite(plan.curtail_below_kw[row, slot]),
            orders[site],
            plan.groups[row],
        )
        for row, site in enumerate(plan.sites)
    }


def _order(event: Setpoints | BoxPlan) -> tuple[int, datetime]:
    return event.sequence, event.issued_at


class Instructions:
    def __init__(self, context: Context, config: BoxConfig) -> None:
        self._clock, self._store, self._config = context.clock, context.store, config
        self._setpoints = self._store.get(Setpoints, config.community)
        self._plan = self._store.get(BoxPlan, config.community)
        self._kept: object = None
        self._last_refusal: str | None = None

    def take_setpoints(self, event: Setpoints) -> bool:
        ends = (one.expires_at for one in event.setpoints)
        if is_taken := self._admits(event, self._setpoints, max(ends, default=None)):
            self._setpoints = event
        return is_taken

    def take_plan(self, event: BoxPlan) -> None:
        if self._admits(event, self._plan, event.end):
            self._plan = event
            keep(self._store, event.community, event)

    def _admits(
        self, event: Setpoints | BoxPlan, last: Setpoints | BoxPlan | None, end: datetime | None
    ) -> bool:
        if isinstance(self._clock, PlatformClock):
            self._clock.note_signed(event.issued_at)
        cause = None
        # The record's key is not signed.
        if (event.community, event.box) != (self._config.community, self._config.box):
            cause = "for_another_box"
        elif last is not None and _order(event) <= _order(last):
            cause = "replayed" if _order(event) == _order(last) else "out_of_order"
        elif end is not None and end <= self._clock.now():
            cause = "expired"
        if cause is not None:
            REFUSED.labels(cause).inc()
            # After a long absence there are thousands in a row.
            if cause != self._last_refusal:
                log.warning("refused", extra={"kind": type(event).__name__, "cause": cause})
        self._last_refusal = cause
        return cause is None

    def in_force(self, now: datetime) -> dict[str, Setpoint]:
        received = self._setpoints.setpoints if self._setpoints else ()
        found = {one.site: one for one in received if one.valid_from <= now < one.expires_at}
        if not found and self._plan is not None:
            return planned_setpoints(self._plan, floor_time(now))
        return found

    def save(self, *, always: bool = False) -> None:
        """To spare the disk, only when the quarter-hour or a site's reason has changed."""
        if (event := self._setpoints) is not None:
            gist = [(one.valid_from, one.reason) for one in event.setpoints]
            if (always or gist != self._kept) and keep(self._store, event.community, event):
                self._kept = gist
