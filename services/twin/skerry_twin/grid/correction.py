"""Corrects the bounds of the running quarter-hour from what the boxes measure."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.slots import HOUR, SLOT, floor_time
from skerry_runtime.events import Light
from skerry_runtime.events.grid import overruled
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_twin.grid import envelopes, remedies
from skerry_twin.grid.look_ahead import NEAR, Planned
from skerry_twin.grid.room import Room
from skerry_twin.grid.site_grid import SiteGrid, State

# Of a site's range: a smaller change of its bound is not worth new setpoints for every box.
_WORTH_SENDING = 0.02
# In one cycle. Relief from a violation may take more rounds than sharing out room anew.
_MOST_SHARINGS, _MOST_RELIEFS = 3, 12
_PATIENCE_CYCLES = 2
# Of a change, at worst.
_LINEAR_ERROR = 0.5


class Present(NamedTuple):
    now: datetime
    measured: Snapshot
    # Sites whose generation stands at a limit that their box has set.
    is_curtailed: Bools
    # The running quarter-hour alone.
    planned: Planned | None

    def draw_kw(self) -> Floats:
        """A silent site is taken to follow its plan."""
        planned_kw = self.planned.draw_kw[0] if self.planned else 0
        return np.where(np.isnan(self.measured.draw_kw), planned_kw, self.measured.draw_kw)


class Correction:
    """What it remembers lives in memory. After a restart, one cycle rebuilds it."""

    def __init__(self, grid: SiteGrid, cycle: timedelta) -> None:
        self._grid, self._cycle = grid, cycle
        # Limits stay lit to their quarter-hour's end, or a site would swing across them.
        self._lit: tuple[datetime, Room, Bools] | None = None
        self._rounds: tuple[datetime | None, int] = None, 0
        self._last: tuple[tuple[State, float], Floats, Floats] | None = None
        self._astray_since = np.full((2, len(grid.range_kw)), np.inf)

    def bounds_kw(
        self, present: Present, in_force_kw: Floats, own: Sequence[Light]
    ) -> Floats | None:
        """The baseline, the least and the most, [3, sites]. None if those in force will do."""
        grid, fleet, now, measured = self._grid, self._grid.fleet, present.now, present.measured
        start, near_kw = floor_time(now), grid.range_kw * NEAR
        ((_, state, share),) = grid.spans(start, 1)
        is_silent, measured_kw = np.isnan(measured.draw_kw), present.draw_kw()
        baseline_kw, low_kw, high_kw = in_force_kw
        is_bounded = np.isfinite(in_force_kw[1:]).any()
        is_astray = np.array([measured_kw < low_kw - near_kw, measured_kw > high_kw + near_kw])
        slack_kw = None
        if not is_astray.any():
            slack_kw = self._slack_kw(state, share, measured_kw)
            if not is_bounded and (slack_kw[1] >= 0).all():
                self._astray_since[:] = np.inf
                return None

        power_kw, pv_kw = np.nan_to_num(measured.power_kw), measured.pv_kw * fleet.curtailable
        possible_kw = fleet.possible_kw(
            measured.energy_kwh, start, max(start + SLOT - now, self._cycle) / HOUR
        )
        is_barred = overruled(own, fleet, start, 1)[::-1, :, 0] | is_silent
        is_barred |= self._has_failed(is_astray, now)[::-1]
        free_kw = remedies.free_kw(
            grid, measured_kw, power_kw, possible_kw, (0 * pv_kw, pv_kw), is_barred
        )
        # A box that has yet to follow its last bounds is counted on to do so.
        owed_kw = np.clip(measured_kw, low_kw, high_kw) - measured_kw
        change_kw = np.zeros((2, len(owed_kw)))
        for kind in range(2):
            change_kw[kind] = np.clip(owed_kw - change_kw[0], -free_kw[0, kind], free_kw[1, kind])
        draw_kw = measured_kw + change_kw.sum(axis=0)
        if slack_kw is None:
            slack_kw = self._slack_kw(state, share, draw_kw)
        is_lit, expected_kw = self._lit_rows(start, state.room, slack_kw[1] < 0), draw_kw
        for _ in range(remedies.MOST_ROUNDS):
            if not remedies.is_red(state.room, slack_kw[0]):
                break
            left_kw = np.maximum(free_kw + np.array([change_kw, -change_kw]), 0)
            more_kw = remedies.remedy_kw(grid, state.room, slack_kw[0], left_kw)
            if not (np.abs(more_kw) > near_kw / 10).any():
                break
            change_kw += more_kw
            draw_kw = measured_kw + change_kw.sum(axis=0)
            slack_kw = self._slack_kw(state, share, draw_kw)

        storage_kw = fleet.sum_by_site(power_kw)
        off_plan_kw = storage_kw - (present.planned.storage_kw[0] if present.planned else 0)
        is_at_bound = np.array([measured_kw < low_kw + near_kw, measured_kw > high_kw - near_kw])
        is_held = is_at_bound & np.array([off_plan_kw > near_kw, off_plan_kw < -near_kw])
        turns = np.where(is_held, envelopes.HELD_BACK, envelopes.CONTENT)
        turns[0, is_at_bound[0] & present.is_curtailed] = envelopes.CURTAILED
        reach_kw = envelopes.reach_kw(grid, storage_kw + change_kw[0], pv_kw - change_kw[1])
        bounds_kw = envelopes.envelopes_kw(
            grid,
            state.room,
            slack_kw[:1],
            (is_lit | (slack_kw[1] < 0))[None],
            draw_kw[None],
            reach_kw[:, None],
            turns[:, None],
        )[:, 0]
        is_pressing = turns != envelopes.CONTENT
        is_relief = bool((draw_kw != expected_kw).any())
        if not self._is_worth_sending(now, is_relief, bounds_kw, in_force_kw[1:], is_pressing):
            return None
        return np.array([np.where(is_pressing.any(axis=0), baseline_kw, measured_kw), *bounds_kw])

    def _slack_kw(self, state: State, share: Floats, draw_kw: Floats) -> Floats:
        """[to the red and to the yellow margin, rows]. Many boxes report, and each moves little.

        So the last power flow is carried on by the sensitivities, while their error cannot matter.
        """
        if self._last is not None and self._last[0] == (state, share[0]):
            moved_kw = self._grid.at_places(draw_kw - self._last[1])
            slack_kw: Floats = self._last[2] - state.room.effect @ moved_kw
            error_kw = _LINEAR_ERROR * (np.abs(state.room.effect) @ np.abs(moved_kw))
            harmless_kw = np.maximum(slack_kw[1], state.room.margin_kw * remedies.TOLERANCE)
            if (error_kw < harmless_kw).all():
                return slack_kw
        slack_kw = self._grid.slack_kw(state, share, draw_kw[None])[:, 0]
        self._last = (state, share[0]), draw_kw, slack_kw
        return slack_kw

    def _has_failed(self, is_astray: Bools, now: datetime) -> Bools:
        """A site that stays outside its bound is not counted on, so others take its place."""
        seconds = now.timestamp()
        self._astray_since = np.where(is_astray, np.minimum(self._astray_since, seconds), np.inf)
        return self._astray_since <= seconds - _PATIENCE_CYCLES * self._cycle.total_seconds()

    def _lit_rows(self, start: datetime, room: Room, is_near: Bools) -> Bools:
        if self._lit is not None and self._lit[:2] == (start, room):
            is_near = is_near | self._lit[2]
        self._lit = start, room, is_near
        return is_near

    def _is_worth_sending(
        self, now: datetime, is_relief: bool, new_kw: Floats, old_kw: Floats, is_pressing: Bools
    ) -> bool:
        cycle = floor_time(now, self._cycle)
        rounds = self._rounds[1] if self._rounds[0] == cycle else 0
        if rounds >= (_MOST_RELIEFS if is_relief else _MOST_SHARINGS):
            return False
        far_kw = np.finfo(np.float32).max
        gain_kw = np.clip(new_kw, -far_kw, far_kw) - np.clip(old_kw, -far_kw, far_kw)
        # A lower floor is a gain.
        gain_kw[0] *= -1
        least_kw = self._grid.range_kw * _WORTH_SENDING
        is_lifted = np.isinf(new_kw).all() and np.isfinite(old_kw).any()
        if not (
            is_relief
            or is_lifted
            or (is_pressing & (gain_kw > least_kw)).any()
            # What is idle is bound once in a cycle. It would take its room back from others.
            or (not rounds and (gain_kw < -least_kw).any())
        ):
            return False
        self._rounds = cycle, rounds + 1
        return True
