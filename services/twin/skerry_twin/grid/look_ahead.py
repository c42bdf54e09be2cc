"""Derives bounds for every quarter-hour of a plan from its power flows.

The bounds always hold a safe version of the plan, and a plan that is remade inside them is safe
too. So plans and lights settle, and do not chase each other.
"""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.lights import Colour
from skerry_domain.slots import SLOT, SLOT_HOURS, slots_between
from skerry_runtime.events import DerivedLights, Light, Schedule
from skerry_runtime.events.grid import derived_bounds_kw, overruled
from skerry_twin.grid import envelopes, remedies
from skerry_twin.grid.room import Room
from skerry_twin.grid.site_grid import SiteGrid

# Of a site's range: it is at a bound if it is this near.
NEAR = 0.002
_SAME_KW = 0.01


class Planned:
    """A plan as [slots, sites] or [slots, storages]. What it leaves out draws nothing."""

    def __init__(self, grid: SiteGrid, plan: Schedule, start: datetime, slots: int) -> None:
        self.start, fleet = start, grid.fleet
        self.draw_kw, self.curtailed_kw, self.pv_kw = (
            np.nan_to_num(plan.of_sites(values, fleet, start, slots).T)
            for values in (plan.draw_kw, plan.curtailed_kw, plan.curtailable_kw)
        )
        self.power_kw = np.nan_to_num(plan.of_storages(plan.power_kw, fleet, start, slots).T)
        self.storage_kw = fleet.sum_by_site(self.power_kw.T).T
        # At each quarter-hour's start. NaN for a storage that is not planned.
        ends_kwh = plan.of_storages(plan.energy_kwh, fleet, start, slots).T
        self.energy_kwh = ends_kwh - fleet.storages.stored_kw(self.power_kw) * SLOT_HOURS

    @property
    def forecast_kw(self) -> Floats:
        return self.draw_kw - self.storage_kw - self.curtailed_kw


class LookAhead:
    def __init__(
        self,
        grid: SiteGrid,
        planned: Planned,
        earlier: DerivedLights | None,
        own: Sequence[Light],
    ) -> None:
        self._grid, self._planned, start = grid, planned, planned.start
        slots, fleet = len(planned.draw_kw), grid.fleet
        _, low_kw, high_kw = derived_bounds_kw([earlier], fleet, start, slots).transpose(0, 2, 1)
        near_kw = grid.range_kw * NEAR
        is_held = np.array(
            [planned.draw_kw < low_kw + near_kw, planned.draw_kw > high_kw - near_kw]
        )
        # What an earlier light curtailed is weighed anew, since a storage may have room by now.
        released_kw = np.where(is_held[0], planned.curtailed_kw, 0)
        self._draw_kw, self._power_kw = planned.draw_kw - released_kw, planned.power_kw.copy()
        self._curtailed_kw = planned.curtailed_kw - released_kw
        self._pv_kw = planned.pv_kw + released_kw
        for light in own:
            if Colour(light.colour).is_red:
                self._take_back(light)
        self.baseline_kw = self._draw_kw.copy()
        # A bound on drawing less is what makes a site draw more.
        self._is_barred = overruled(own, fleet, start, slots)[::-1]
        self.bounds_kw = np.empty((2, *self._draw_kw.shape))
        self._left: list[tuple[slice, Room, Floats]] = []
        for span, state, shares in grid.spans(start, slots):
            slack_kw = grid.slack_kw(state, shares, self._draw_kw[span])
            red = np.flatnonzero(remedies.is_red(state.room, slack_kw[0]))
            for _ in range(remedies.MOST_ROUNDS):
                if len(red := self._relieve(state.room, span.start, red, slack_kw[0])):
                    draw_kw = self._draw_kw[span.start + red]
                    slack_kw[:, red] = grid.slack_kw(state, shares[red], draw_kw)
                    red = red[remedies.is_red(state.room, slack_kw[0, red])]
            storage_kw = fleet.sum_by_site(self._power_kw[span].T).T
            self.bounds_kw[:, span] = envelopes.envelopes_kw(
                grid,
                state.room,
                slack_kw[0],
                slack_kw[1] < 0,
                self._draw_kw[span],
                envelopes.reach_kw(grid, storage_kw, self._pv_kw[span]),
                np.where(is_held[:, span], envelopes.HELD_BACK, envelopes.CONTENT),
            )
            self._left.append((span, state.room, np.maximum(slack_kw[0], 0)))

    def _take_back(self, light: Light) -> None:
        """Undo the plan's answer to a DSO's red, which went to the cheapest units.

        A violation then shows, and goes to the most effective. The cheapest only make up the rest.
        """
        fleet, way = self._grid.fleet, 1 if light.colour == Colour.RED_DOWN else -1
        is_lit = np.isin(np.arange(len(fleet.site_ids)), fleet.sites_in(light.section, light.site))
        first = slots_between(self._planned.start, light.start)
        for slot, baseline_kw in enumerate(light.baseline_kw, first):
            if baseline_kw is None or not 0 <= slot < len(self._draw_kw):
                continue
            stored_kw = np.maximum(way * self._power_kw[slot], 0) * is_lit[fleet.storage_site]
            curtailed_kw = self._curtailed_kw[slot] * is_lit * (way > 0)
            given_kw = min(way * (self._draw_kw[slot, is_lit].sum() - baseline_kw), light.change_kw)
            share = np.clip(given_kw / max(stored_kw.sum() + curtailed_kw.sum(), _SAME_KW), 0, 1)
            self._power_kw[slot] -= way * share * stored_kw
            self._curtailed_kw[slot] -= share * curtailed_kw
            self._pv_kw[slot] += share * curtailed_kw
            self._draw_kw[slot] -= share * (way * fleet.sum_by_site(stored_kw) + curtailed_kw)

    def _relieve(
        self, room: Room, first: int, red: np.typing.NDArray[np.intp], slack_kw: Floats
    ) -> np.typing.NDArray[np.intp]:
        """Go through the red quarter-hours in turn, and return those in which something moved."""
        grid, planned, moved = self._grid, self._planned, []
        fleet, specs = grid.fleet, grid.fleet.storages
        for step in red.tolist():
            slot = first + step
            gained_kw = specs.stored_kw(self._power_kw[:slot]) - specs.stored_kw(
                planned.power_kw[:slot]
            )
            energy_kwh = planned.energy_kwh[slot] + gained_kw.sum(axis=0) * SLOT_HOURS
            possible_kw = fleet.possible_kw(energy_kwh, planned.start + SLOT * slot, SLOT_HOURS)
            power_kw, draw_kw = self._power_kw[slot], self._draw_kw[slot]
            # Energy that went to an earlier remedy may be missing for what was planned here.
            slipped_kw = np.clip(power_kw, *possible_kw) - power_kw
            power_kw += slipped_kw
            draw_kw += (slipped_kw := fleet.sum_by_site(slipped_kw))
            pv_kw = self._curtailed_kw[slot], self._pv_kw[slot]
            free_kw = remedies.free_kw(
                grid, draw_kw, power_kw, possible_kw, pv_kw, self._is_barred[:, :, slot]
            )
            left_kw = slack_kw[step] - room.effect @ grid.at_places(slipped_kw)
            stored_kw, curtailed_kw = remedies.remedy_kw(grid, room, left_kw, free_kw)
            way = stored_kw[fleet.storage_site] > 0
            span_kw = np.where(way, possible_kw[1], possible_kw[0]) - power_kw
            total_kw = fleet.sum_by_site(span_kw)
            power_kw += span_kw * (stored_kw / np.where(total_kw, total_kw, 1))[fleet.storage_site]
            draw_kw += stored_kw + curtailed_kw
            self._curtailed_kw[slot] += curtailed_kw
            self._pv_kw[slot] -= curtailed_kw
            if np.abs([stored_kw, curtailed_kw, slipped_kw]).max() > _SAME_KW:
                moved.append(step)
        return np.array(moved, dtype=np.intp)

    def covers(self, later: Planned) -> bool:
        """Whether a later plan rests on the same forecast, and takes no flow into the red."""
        skipped = slots_between(self._planned.start, later.start)
        known_kw = self._planned.forecast_kw[skipped:]
        if known_kw.shape != later.draw_kw.shape or not np.allclose(
            known_kw, later.forecast_kw, rtol=1e-4, atol=_SAME_KW
        ):
            return False
        moved_kw = np.zeros_like(self._draw_kw)
        moved_kw[skipped:] = later.draw_kw - self._draw_kw[skipped:]
        # Where the plan strays from a bound, it has been told already.
        moved_kw[skipped:] += np.clip(later.draw_kw, *self.bounds_kw[:, skipped:]) - later.draw_kw
        return not any(
            remedies.is_red(
                room, left_kw - self._grid.at_places(moved_kw[span]) @ room.effect.T
            ).any()
            for span, room, left_kw in self._left
        )
