"""Takes a DSO's lights, and freezes the baseline that each is measured from.

What has passed of a light is proof, and never changes. A revision or a cancellation holds from the
running quarter-hour, and leaves the part before it as a record of its own.
"""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from skerry_bsp.derived_lights import Derived
from skerry_domain.errors import BadInputError, ConflictError, NotFoundError
from skerry_domain.fields import check_name
from skerry_domain.fleet import Fleet
from skerry_domain.lights import Colour
from skerry_domain.slots import DAY, floor_time, slot_starts, slots_between, stamp
from skerry_runtime.bus.topics import document_key
from skerry_runtime.events import DerivedLights, GridState, Light, Schedule
from skerry_runtime.service import Context

LONGEST_NOTICE = 7 * DAY
_MAX_AMOUNT_KW = 1e7


@dataclass(frozen=True)
class StoredLight:
    """One revision of a light."""

    community: str
    # What holds of it. It is empty, with its end at its start, if nothing ever did.
    light: Light
    # As the DSO sent it, to know a repeat by.
    asked: Light
    is_cancelled: bool = False


def require_place(fleet: Fleet, section: str, site: str | None = None) -> None:
    if not fleet.has_section(section):
        raise NotFoundError(f"{fleet.community!r} has no section {section!r}")
    if site is not None and fleet.site_index.get(site) not in fleet.sites_in(section):
        raise NotFoundError(f"the section {section!r} has no site {site!r}")


def _between(light: Light, start: datetime, end: datetime) -> Light:
    """The light for another span, with the baseline that it has frozen there."""
    frozen = dict(zip(slot_starts(light.start, light.end), light.baseline_kw, strict=True))
    baseline_kw = [frozen.get(slot) for slot in slot_starts(start, end)]
    return replace(light, start=start, end=max(start, end), baseline_kw=baseline_kw)


class TrafficLights:
    def __init__(self, context: Context) -> None:
        self._context, self._store = context, context.store
        self.derived = Derived(context)

    def current(self, community: str) -> list[Light]:
        """The DSO's lights that are on or still to come."""
        state, now = self._store.get(GridState, community), self._context.clock.now()
        return [light for light in state.lights if light.end > now] if state else []

    def _stored(self, community: str) -> list[StoredLight]:
        return [kept for kept in self._store.all(StoredLight) if kept.community == community]

    def between(self, community: str, start: datetime, end: datetime) -> list[Light]:
        lights = [kept.light for kept in self._stored(community)]
        touching = [one for one in lights if max(one.start, start) < min(one.end, end)]
        return sorted(touching, key=lambda light: light.start)

    def _latest(self, community: str, section: str, light_id: str) -> StoredLight | None:
        named = [one for one in self._stored(community) if one.asked.name == (section, light_id)]
        return max(named, key=lambda kept: kept.asked.revision, default=None)

    def set(self, fleet: Fleet, asked: Light) -> Light:
        require_place(fleet, asked.section, asked.site)
        known, running = (
            self._latest(fleet.community, *asked.name),
            floor_time(self._context.clock.now()),
        )
        light = asked
        if known is not None:
            if known.asked == asked and not known.is_cancelled:
                return known.light
            _require_newer(known, asked)
            frozen = _between(known.light, max(asked.start, running), asked.end)
            light = replace(asked, start=frozen.start, baseline_kw=frozen.baseline_kw)
        self._check(fleet, light)
        if known is not None:
            self._end(known)
        if asked.amount_kw is None and Colour(asked.colour).is_red:
            light = replace(light, utmost_kw=_rated_kw(fleet, light))
        light = self._with_baseline(fleet, light)
        self._keep(StoredLight(fleet.community, light, asked))
        self._publish(fleet.community)
        return light

    def cancel(self, fleet: Fleet, section: str, light_id: str) -> None:
        if (known := self._latest(fleet.community, section, light_id)) is None:
            raise NotFoundError(f"the section {section!r} has no light {light_id!r}")
        if not known.is_cancelled:
            self._end(replace(known, is_cancelled=True))
            self._publish(fleet.community)

    def _end(self, known: StoredLight) -> None:
        light, running = known.light, floor_time(self._context.clock.now())
        self._keep(replace(known, light=_between(light, light.start, min(light.end, running))))

    def freeze_baselines(self, fleet: Fleet) -> None:
        """Give lights that lay beyond the plan their baseline."""
        waiting = [light for light in self.current(fleet.community) if None in light.baseline_kw]
        changed = [new for light in waiting if (new := self._with_baseline(fleet, light)) != light]
        for light in changed:
            if known := self._latest(fleet.community, *light.name):
                self._keep(replace(known, light=light))
        if changed:
            self._publish(fleet.community)

    def _check(self, fleet: Fleet, light: Light) -> None:
        now, amount_kw = self._context.clock.now(), light.amount_kw
        try:
            check_name(light.light_id)
        except ValueError as error:
            raise BadInputError(f"light_id {error}") from None
        if amount_kw is not None and not Colour(light.colour).is_red:
            raise BadInputError("amount_kw goes with a red light only")
        if amount_kw is not None and not 0 < amount_kw <= _MAX_AMOUNT_KW:
            raise BadInputError(f"amount_kw must be above 0 and at most {_MAX_AMOUNT_KW:,.0f}")
        if light.start < floor_time(now) or light.end <= now:
            raise BadInputError(f"start or end is in the past: it is now {stamp(now)}")
        if light.start > now + LONGEST_NOTICE:
            raise BadInputError(f"start is over a week ahead: it is now {stamp(now)}")
        for other in self.current(fleet.community):
            is_same_place = other.site == light.site and (
                light.site or other.section == light.section
            )
            if (
                is_same_place
                and other.name != light.name
                and max(other.start, light.start) < min(other.end, light.end)
            ):
                raise ConflictError(
                    f"overlaps the light {other.light_id!r}, "
                    f"from {stamp(other.start)} to {stamp(other.end)}"
                )

    def _with_baseline(self, fleet: Fleet, light: Light) -> Light:
        if (schedule := self._store.get(Schedule, fleet.community)) is None:
            return light
        slots = slots_between(light.start, light.end)
        planned = schedule.of_sites(schedule.draw_kw, fleet, light.start, slots)
        baseline = [
            float(np.nansum(draws)) if frozen is None and not np.isnan(draws).all() else frozen
            for frozen, draws in zip(
                light.baseline_kw, planned[fleet.sites_in(light.section, light.site)].T, strict=True
            )
        ]
        return replace(light, baseline_kw=baseline)

    def _keep(self, kept: StoredLight) -> None:
        self._store.put(document_key(kept.community, *kept.asked.name, kept.asked.revision), kept)

    def _publish(self, community: str) -> None:
        now = self._context.clock.now()
        state = GridState(community, now, self.between(community, now, now + 3 * LONGEST_NOTICE))
        self._store.put(community, state)
        self.announce(community)

    def take_back(self, published: GridState) -> None:
        """After a restore: make the DSO's lights what bsp had announced."""
        community, running = published.community, floor_time(published.issued_at)
        own = {light.name: light for light in published.lights if not light.is_derived}
        before = self._store.get(GridState, community)
        if not self._context.keep_latest(replace(published, lights=list(own.values()))):
            return
        for light in before.lights if before else ():
            known, later = self._latest(community, *light.name), own.get(light.name)
            is_same = later is not None and later.revision == light.revision
            if known and light.end > published.issued_at and not is_same:
                past = _between(light, light.start, min(light.end, running))
                self._keep(replace(known, light=past, is_cancelled=later is None))
        for light in own.values():
            known = self._latest(community, *light.name)
            if known is None or known.asked.revision < light.revision:
                unfrozen: list[float | None] = [None] * len(light.baseline_kw)
                known = StoredLight(
                    community, light, replace(light, baseline_kw=unfrozen, utmost_kw=0)
                )
            if known.asked.revision == light.revision:
                self._keep(replace(known, light=light))

    def on_derived(self, event: DerivedLights) -> None:
        """A correction goes straight to vess. The plan takes it in after its quarter-hour."""
        if self.derived.keep(event) and not event.is_correction:
            self.announce(event.community)

    def announce(self, community: str) -> None:
        own, now = self.current(community), self._context.clock.now()
        derived = self.derived.lights(community, own, is_corrected=False)
        self._context.bus.publish(GridState(community, now, own + derived))


def _require_newer(known: StoredLight, asked: Light) -> None:
    name, revision = repr(asked.light_id), known.asked.revision
    if asked.revision <= revision:
        state = "was cancelled" if known.is_cancelled else "exists with other values"
        raise ConflictError(f"the light {name} {state} at revision {revision}; send a higher one")
    if asked.site != known.asked.site:
        raise ConflictError(f"a revision cannot move the light {name} to another place")


def _rated_kw(fleet: Fleet, light: Light) -> float:
    """A change that the light's sites could not exceed."""
    sites = [fleet.portfolio.sites[index] for index in fleet.sites_in(light.section, light.site)]
    storages_kw = sum(
        one.max_charge_kw + one.max_discharge_kw for site in sites for one in site.storages
    )
    generators_kw = sum(one.rated_kw for site in sites for one in site.generators)
    modelled_kw = sum(site.modelled_range_kw for site in sites)
    pv_kw = sum(pv.peak_kw for site in sites for pv in site.pv)
    return storages_kw + generators_kw + modelled_kw + pv_kw
