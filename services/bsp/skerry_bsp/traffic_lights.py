"""Takes a DSO's lights, and freezes the baseline that each is measured from."""

import json
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.fields import check_name
from skerry_domain.fleet import Fleet
from skerry_domain.slots import DAY, floor_time, slots_between, stamp
from skerry_runtime.events import GridState, Light, Schedule
from skerry_runtime.service import Context

LONGEST_NOTICE = 7 * DAY
_MAX_AMOUNT_KW = 1e7


@dataclass(frozen=True)
class StoredLight:
    """Kept after the light has ended, as proof."""

    community: str
    light: Light


def _key(community: str, light: Light) -> str:
    return json.dumps([community, light.section, light.light_id])


def require_section(fleet: Fleet, section: str) -> None:
    if not fleet.has_section(section):
        raise NotFoundError(f"{fleet.community!r} has no section {section!r}")


class TrafficLights:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store

    def current(self, community: str) -> list[Light]:
        """Lights that are on or still to come."""
        state, now = self._store.get(GridState, community), self._context.clock.now()
        return [light for light in state.lights if light.end > now] if state else []

    def between(self, community: str, start: datetime, end: datetime) -> list[Light]:
        lights = [
            kept.light for kept in self._store.all(StoredLight) if kept.community == community
        ]
        touching = [light for light in lights if light.start < end and light.end > start]
        return sorted(touching, key=lambda light: light.start)

    def set(self, fleet: Fleet, light: Light) -> Light:
        require_section(fleet, light.section)
        if known := self._store.get(StoredLight, _key(fleet.community, light)):
            if replace(known.light, baseline_kw=light.baseline_kw) != light:
                raise ConflictError(f"the light {light.light_id!r} exists with other values")
            return known.light
        self._check(fleet, light)
        light = self._with_baseline(fleet, light)
        self._publish(fleet.community, [*self.current(fleet.community), light], [light])
        return light

    def freeze_baselines(self, fleet: Fleet) -> bool:
        """Give lights that lay beyond the plan their baseline. True if any got one."""
        before = self.current(fleet.community)
        after = [self._with_baseline(fleet, light) for light in before]
        if changed := [light for light in after if light not in before]:
            self._publish(fleet.community, after, changed)
        return bool(changed)

    def _check(self, fleet: Fleet, light: Light) -> None:
        now = self._context.clock.now()
        try:
            check_name(light.light_id)
        except ValueError as error:
            raise BadInputError(f"light_id {error}") from None
        if light.amount_kw is None or not 0 < light.amount_kw <= _MAX_AMOUNT_KW:
            raise BadInputError(f"amount_kw must be above 0 and at most {_MAX_AMOUNT_KW:,.0f}")
        if light.start < floor_time(now):
            raise BadInputError(f"start is in the past: it is now {stamp(now)}")
        if light.start > now + LONGEST_NOTICE:
            raise BadInputError(f"start is over a week ahead: it is now {stamp(now)}")
        for other in self.current(fleet.community):
            if (
                other.section == light.section
                and other.start < light.end
                and light.start < other.end
            ):
                raise ConflictError(
                    f"overlaps the light {other.light_id!r}, "
                    f"from {stamp(other.start)} to {stamp(other.end)}"
                )

    def _with_baseline(self, fleet: Fleet, light: Light) -> Light:
        schedule = self._store.get(Schedule, fleet.community)
        if (
            schedule is None
            or None not in light.baseline_kw
            or not fleet.has_section(light.section)
        ):
            return light
        slots = slots_between(light.start, light.end)
        planned = schedule.of_sites(schedule.draw_kw, fleet, light.start, slots)
        baseline = [
            float(np.nansum(draws)) if frozen is None and not np.isnan(draws).all() else frozen
            for frozen, draws in zip(
                light.baseline_kw, planned[fleet.sites_in(light.section)].T, strict=True
            )
        ]
        return replace(light, baseline_kw=baseline)

    def _publish(self, community: str, lights: list[Light], changed: list[Light]) -> None:
        for light in changed:
            self._store.put(_key(community, light), StoredLight(community, light))
        state = GridState(community, self._context.clock.now(), lights)
        self._store.put(community, state)
        self._context.bus.publish(state)
