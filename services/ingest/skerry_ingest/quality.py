"""Finds spikes, gaps, stuck meters and late readings. docs/data.md states the rules."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.fleet import Fleet
from skerry_domain.readings import FILLED, GRID_METER, LOAD_METER, Batch, Reading
from skerry_domain.sites import Site
from skerry_domain.slots import EPOCH, SLOT, SLOT_HOURS, slots_between
from skerry_ingest.findings import Finding

# Longer than any day, so that a daily total that was spread evenly is not taken for one.
STUCK_SLOTS = 101
_NEVER = -(2**40)
_UNUSUAL_KWH = 25
_UNUSUAL_FACTOR = 20
_ENOUGH_READINGS = 24


class Gap(NamedTuple):
    meter: int
    first_slot: int
    slots: int
    before_kwh: Floats
    after_kwh: Floats


def _ratings_kw(site: Site) -> dict[str, float]:
    ratings = {
        **{one.id: one.peak_kw for one in site.pv},
        **{one.id: max(one.max_charge_kw, one.max_discharge_kw) for one in site.storages},
        **{one.id: one.rated_kw for one in site.generators},
        **{one.id: one.rating_kw for one in site.modelled},
    }
    connection_kw = max(site.draw_limits_kw[1], sum(ratings.values()))
    return ratings | {GRID_METER: connection_kw, LOAD_METER: np.inf}


class MeterWatch:
    """Remembers each of a community's meters' latest reading."""

    def __init__(self, fleet: Fleet, recent: Iterable[Reading]) -> None:
        self.fleet, count = fleet, len(fleet.meters)
        sites = {site.id: site for site in fleet.portfolio.sites}
        ratings = {name: _ratings_kw(site) for name, site in sites.items()}
        rated_kw = np.array([ratings[site][meter] for site, meter in fleet.meters])
        self._is_rated, self._most_kwh = np.isfinite(rated_kw), 2 * rated_kw * SLOT_HOURS + 1
        # Assets that have rested for weeks may be called at full power, and the grid meter sees it.
        assets_kw = [
            sum(ratings[site][one.id] for one in sites[site].assets) * (meter == GRID_METER)
            for site, meter in fleet.meters
        ]
        unusual_kwh = _UNUSUAL_KWH + 2 * np.array(assets_kw) * SLOT_HOURS
        self._worth_a_look_kwh = np.where(self._is_rated, self._most_kwh, unusual_kwh)
        # An asset may rest for days, and a site with a battery may draw nothing.
        self._may_rest = np.array(
            [
                meter != LOAD_METER
                and (meter != GRID_METER or bool(sites[site].storages or sites[site].generators))
                for site, meter in fleet.meters
            ]
        )
        self._slot, self._same_since = np.full((2, count), _NEVER)
        self._energy_kwh, self._peak_kwh = np.zeros((2, count)), np.zeros(count)
        for start, site, meter, drawn, fed, quality in recent:
            if quality != FILLED and (at := fleet.meter_index.get((site, meter))) is not None:
                self._slot[at] = slots_between(EPOCH, start)
                if (
                    self._same_since[at] == _NEVER
                    or [drawn, fed] != self._energy_kwh[:, at].tolist()
                ):
                    self._same_since[at] = self._slot[at]
                self._energy_kwh[:, at] = drawn, fed
                self._peak_kwh[at] = max(self._peak_kwh[at], drawn, fed)

    def finding(self, meter: int, slot: int, kind: str, slots: int, detail: str) -> Finding:
        return Finding(
            EPOCH + SLOT * int(slot), *self.fleet.meters[meter], kind, int(slots), detail
        )

    def spikes(self, batch: Batch) -> Bools:
        size_kwh = np.maximum(*batch.energy_kwh)
        is_spike: Bools = size_kwh > self._worth_a_look_kwh[batch.meter]
        if is_spike.any():
            for meter in np.unique(batch.meter[is_spike & ~self._is_rated[batch.meter]]).tolist():
                own = slice(*np.searchsorted(batch.meter, [meter, meter + 1]))
                usual_kwh = self._peak_kwh[meter]
                if len(size_kwh[own]) >= _ENOUGH_READINGS:
                    usual_kwh = max(usual_kwh, np.quantile(size_kwh[own], 0.8))
                is_spike[own] &= (size_kwh[own] > _UNUSUAL_FACTOR * usual_kwh) & (usual_kwh > 0)
        return is_spike

    def review(self, changed: Batch) -> tuple[list[Gap], list[Finding]]:
        """Take note of readings that were new or different."""
        findings, is_late = [], changed.slot <= self._slot[changed.meter]
        if is_late.any():
            late, changed = changed.take(is_late), changed.take(~is_late)
            detail = "came after later readings, or corrected stored ones"
            findings += [
                self.finding(late.meter[first], late.slot[first], "revised", end - first, detail)
                for first, end in late.runs()
            ]
        if not len(changed):
            return [], findings
        meter, slot, energy_kwh = changed.meter, changed.slot, changed.energy_kwh
        is_first = np.concatenate([[True], meter[1:] != meter[:-1]])
        before = np.arange(-1, len(slot) - 1)
        slot_before = np.where(is_first, self._slot[meter], slot[before])
        before_kwh = np.where(is_first, self._energy_kwh[:, meter], energy_kwh[:, before])
        missing = slot - slot_before - 1
        gaps = [
            Gap(
                int(meter[at]),
                int(slot_before[at]) + 1,
                int(missing[at]),
                before_kwh[:, at],
                energy_kwh[:, at],
            )
            for at in np.flatnonzero((missing > 0) & (slot_before != _NEVER))
        ]
        is_changed = (
            (energy_kwh[0] != before_kwh[0]) | (energy_kwh[1] != before_kwh[1]) | (missing > 0)
        )
        since = np.where(is_changed, slot, np.where(is_first, self._same_since[meter], _NEVER))
        # Each meter's rows are lifted above the last one's, so that one running maximum serves all.
        lift = meter << 42
        since = np.maximum.accumulate(since + lift) - lift
        findings += self._stuck(changed, since)
        # Of several values for one index numpy keeps the last, which is the latest.
        self._slot[meter], self._same_since[meter], self._energy_kwh[:, meter] = (
            slot,
            since,
            energy_kwh,
        )
        np.maximum.at(self._peak_kwh, meter, np.maximum(*energy_kwh))
        return gaps, findings

    def _stuck(self, batch: Batch, since: Ints) -> list[Finding]:
        findings = []
        for at in np.flatnonzero(batch.slot - since + 1 == STUCK_SLOTS):
            meter, (drawn, fed) = int(batch.meter[at]), batch.energy_kwh[:, at]
            if drawn or fed or not self._may_rest[meter]:
                detail = (
                    f"{drawn:g} kWh in and {fed:g} kWh out in every quarter-hour for over a day"
                )
                findings.append(self.finding(meter, since[at], "stuck", STUCK_SLOTS, detail))
        return findings
