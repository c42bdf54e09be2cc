"""Asks groups of sites what they would do at given prices."""

import time
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.coupling.groups import Groups
from skerry_scheduler.solver.kernel.layout import Dispatch, Locks
from skerry_scheduler.solver.kernel.replay import COST, DOUBT, PENALTY, add_up
from skerry_scheduler.solver.site_by_site import SitePlanner


class Answers(NamedTuple):
    """Columns: what groups do at a surcharge. Only sums are kept, not each site's plan."""

    groups: Ints
    surcharges: Floats  # [answers, slots]
    draw_kw: Floats  # [answers, slots]
    sums: Floats  # [answers, 4], as `add_up` gives them

    def paid(self, hours: float) -> Floats:
        surcharge = hours * np.einsum("ij,ij->i", self.surcharges, self.draw_kw)
        payments: Floats = self.sums[:, COST] + self.sums[:, PENALTY] + surcharge
        return payments


class Survey:
    def __init__(
        self, planner: SitePlanner, groups: Groups, locks: Locks, scratch: Dispatch
    ) -> None:
        self.limits, self.groups = groups.limits, groups
        self._planner, self._locks, self._scratch = planner, locks, scratch
        shape = (len(groups), self.limits.low_kw.shape[1])
        unasked, sums = np.full(shape, np.nan), np.zeros((len(groups), 4))
        self.latest = Answers(np.arange(len(groups)), unasked, np.zeros(shape), sums)
        self.doubt = self.pass_seconds = 0.0

    def ask(self, prices: Floats, groups: Ints) -> Answers:
        """The answers of those of the groups whose surcharge has changed."""
        surcharges = self.groups.surcharges(prices)
        changed = groups[(surcharges[groups] != self.latest.surcharges[groups]).any(axis=1)]
        sites, rows = self.groups.members(changed)
        self._planner.answer(sites, changed[rows], surcharges, self._locks, self._scratch)
        draw_kw, sums = np.zeros((len(changed), surcharges.shape[1])), np.zeros((len(changed), 4))
        add_up(sites, rows, self._scratch, draw_kw, sums)
        scale = self.groups.stands_for[changed, None]
        answers = Answers(changed, surcharges[changed], scale * draw_kw, scale * sums)
        for table, values in zip(self.latest[1:], answers[1:], strict=True):
            table[changed] = values
        return answers

    def bound(self, prices: Floats) -> float:
        """Asks every group: what the sites would pay, less what the limits are worth."""
        started = time.monotonic()
        self.ask(prices, self.latest.groups)
        self.pass_seconds = time.monotonic() - started
        self.doubt = float(self.latest.sums[:, DOUBT].sum())
        paid = float(self.latest.paid(self.limits.hours).sum())
        return paid - self.doubt - self.limits.worth(prices)
