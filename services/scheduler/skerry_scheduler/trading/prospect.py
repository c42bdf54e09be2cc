"""A plan as the trader sees it: how far each site's draw may miss it, and may leave it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.assets import Wind
from skerry_domain.fleet import Fleet
from skerry_runtime.events import Schedule
from skerry_runtime.plant.outlook import forecast_kw
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.solver import Problem


def own_sites(inputs: Inputs) -> Bools:
    """Of the planned sites, those that the community itself supplies and so trades for."""
    sites = inputs.fleet.portfolio.sites
    return np.array([sites[index].supplier is None for index in inputs.outlook.sites])


def confine(problem: Problem, slots: slice, draw_kw: Floats, change_kw: Floats) -> Floats:
    """As much of a change to a draw, both [sites, slots], as connections and lights allow."""
    sites, shape = problem.sites, problem.sites.load_kw.shape
    lowest = np.broadcast_to(-sites.max_export_kw, shape)[:, slots] - draw_kw
    highest = np.broadcast_to(sites.max_import_kw, shape)[:, slots] - draw_kw
    change_kw = np.clip(change_kw, np.minimum(lowest, 0), np.maximum(highest, 0))
    for section in problem.sections:
        for sign, bound_kw in ((1, section.max_draw_kw), (-1, section.min_draw_kw)):
            total_kw = (draw_kw + change_kw)[section.sites].sum(axis=0)
            excess_kw = np.maximum(sign * (total_kw - bound_kw[slots]), 0)
            towards_kw = np.maximum(sign * change_kw[section.sites], 0)
            cut = np.minimum(excess_kw / np.maximum(towards_kw.sum(axis=0), 1e-9), 1)
            change_kw[section.sites] -= sign * towards_kw * cut
    return change_kw


@dataclass(frozen=True, eq=False)
class Prospect:
    """`problem` has the sites' true draws and limits, in the order of the schedule's rows."""

    inputs: Inputs
    problem: Problem
    schedule: Schedule

    @property
    def fleet(self) -> Fleet:
        return self.inputs.fleet

    @cached_property
    def is_own(self) -> Bools:
        return own_sites(self.inputs)

    @cached_property
    def _quantiles_kw(self) -> Floats:
        """[p10, median and p90 of the draw, load and generation, sites, slots]"""
        inputs, outlook = self.inputs, self.inputs.outlook
        levels = [forecast_kw(inputs.forecast, self.fleet, inputs.now, q) for q in (0.1, 0.5, 0.9)]
        return np.array(levels)[:, :, outlook.sites, : outlook.slots]

    def errors_kw(self, slots: slice, wind_share: Floats | float = 1) -> tuple[Floats, Floats]:
        """Each site's part of the way from the community's median draw to its p10 and its p90.

        Turbines err together and so does PV, but the two and each load err apart.
        `wind_share` is what a look at the meters has left of the wind's error.
        """
        low, median, high = self._quantiles_kw[..., slots] * self.is_own[:, None]
        sites = [self.fleet.portfolio.sites[index] for index in self.inputs.outlook.sites]
        has_wind = np.array([any(isinstance(one, Wind) for one in site.pv) for site in sites])
        sides = []
        for edge in (low, high):
            load, generation = np.abs(edge - median)
            generation[has_wind] *= wind_share
            together = generation[has_wind].sum(axis=0), generation[~has_wind].sum(axis=0)
            pooled = np.sqrt((load**2).sum(axis=0) + together[0] ** 2 + together[1] ** 2)
            own = load + generation
            sides.append(own * pooled / np.maximum(own.sum(axis=0), 1e-9))
        return -sides[0], sides[1]

    def total_kw(self, slots: slice, change_kw: Floats) -> Floats:
        """The draw of the community's own sites, with what they may take of a change."""
        draw_kw = self.schedule.draw_kw[:, slots]
        moved_kw = draw_kw + confine(self.problem, slots, draw_kw, change_kw)
        total: Floats = moved_kw[self.is_own].sum(axis=0)
        return total


def leaning_kw(errors_kw: tuple[Floats, Floats], lean: Floats | float) -> Floats:
    below, above = errors_kw
    return np.abs(lean) * np.where(np.less(lean, 0), below, above)
