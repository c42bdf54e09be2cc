"""Runs a study's days: without control, jointly dispatched, and with each service."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from skerry_cli.community.dispatch import Day, Dispatch, Planned
from skerry_cli.community.inputs import Inputs
from skerry_cli.community.islanding import can_island
from skerry_cli.community.model import PeakShaving, RampReduction, Study
from skerry_cli.progress import Steps
from skerry_domain.arrays import Floats
from skerry_domain.modelled.times import Horizon
from skerry_scheduler.community.couplings import lowest_peak, ramp_limit
from skerry_scheduler.modelled.task import Limit

NO_POWER_KW = 1e-3


@dataclass(frozen=True, eq=False)
class Shaved:
    # Infinite outside the service's hours.
    limit_kw: Floats
    dispatch: Dispatch


@dataclass(frozen=True, eq=False)
class Smoothed:
    """All three have the service's own turbine."""

    baseline: Dispatch
    joint: Dispatch
    dispatch: Dispatch


@dataclass(frozen=True, eq=False)
class Cases:
    baseline: Dispatch
    joint: Dispatch
    shaved: Shaved | None
    smoothed: Smoothed | None
    # [with and without curtailment, days]
    islanded: Floats | None
    cut_short: int

    @property
    def last(self) -> Dispatch:
        """What is compared with the baseline."""
        return self.shaved.dispatch if self.shaved else self.joint


@dataclass
class Runner:
    study: Study
    inputs: Inputs
    steps: Steps
    cut_short: int = field(default=0, init=False)

    def run(self) -> Cases:
        study, days = self.study, self._days(self.study.wind_kw)
        baseline = Dispatch.joined([day.baseline() for day in days])
        joint = [self._taken(day.plan()) for day in self._shown("Joint dispatch", days)]
        peak, ramp, backup = study.peak_shaving, study.ramp_reduction, study.backup
        shaved = self._shave(peak, days, baseline, joint) if peak else None
        smoothed = self._smooth(ramp, joint) if ramp else None
        islanded = self._island(backup.hours, days) if backup else None
        return Cases(baseline, Dispatch.joined(joint), shaved, smoothed, islanded, self.cut_short)

    def _days(self, wind_kw: float) -> list[Day]:
        return [Day(self.study, self.inputs, slots, wind_kw) for slots in self.inputs.days]

    def _shown(self, activity: str, days: list[Day]) -> Iterator[Day]:
        self.steps.say(activity)
        for done, day in enumerate(days):
            self.steps.show(activity, done, len(days))
            yield day

    def _taken(self, planned: Planned) -> Dispatch:
        self.cut_short += planned.hit_time_limit
        return planned.dispatch

    def _shave(
        self, terms: PeakShaving, days: list[Day], baseline: Dispatch, joint: list[Dispatch]
    ) -> Shaved:
        is_on = terms.when.over(Horizon(self.inputs.start, len(baseline.draw_kw), self.inputs.zone))
        peak_kw = baseline.draw_kw[is_on].max(initial=0)
        limit_kw, planned = np.where(is_on, terms.share_of_peak * peak_kw, np.inf), []
        for day, slots, free in zip(
            self._shown("Peak shaving", days), self.inputs.days, joint, strict=True
        ):
            own_kw = limit_kw[slots]
            if (free.draw_kw <= own_kw + NO_POWER_KW).all():
                planned.append(free)
                continue
            limit = Limit("the DSO's limit", day.sites, np.full(len(own_kw), -np.inf), own_kw)
            held = day.plan([limit])
            if (held.dispatch.draw_kw > own_kw + NO_POWER_KW).any():
                # The payment is for the peak, so that is kept as low as it can be.
                held = day.plan(couplings=[lowest_peak("the DSO's limit", day.sites, own_kw)])
            planned.append(self._taken(held))
        return Shaved(limit_kw, Dispatch.joined(planned))

    def _smooth(self, terms: RampReduction, joint: list[Dispatch]) -> Smoothed:
        days = self._days(self.study.wind_kw if terms.wind_kw is None else terms.wind_kw)
        if terms.wind_kw is not None:
            joint = [
                self._taken(day.plan()) for day in self._shown("With the larger turbine", days)
            ]
        before_kw, planned = np.nan, []
        for day in self._shown("Ramp reduction", days):
            limit_kw = np.full(day.horizon.slots, float(terms.limit_kw))
            ramp = ramp_limit("the ramp", day.sites, limit_kw, before_kw, terms.penalty_per_kw)
            planned.append(self._taken(day.plan(couplings=[ramp])))
            before_kw = float(planned[-1].draw_kw[-1])
        baseline = [day.baseline() for day in days]
        return Smoothed(*map(Dispatch.joined, (baseline, joint, planned)))

    def _island(self, hours: float, days: list[Day]) -> Floats:
        found = []
        for day in self._shown("Backup", days):
            strictly = can_island(day, hours, curtails=False)
            found.append([strictly or can_island(day, hours, curtails=True), strictly])
        return np.array(found, dtype=float).T
