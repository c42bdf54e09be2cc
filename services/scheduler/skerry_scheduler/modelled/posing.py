"""Poses a community's modelled sites, beside the other sites that share a limit with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_domain.modelled.asset import State
from skerry_domain.modelled.linear import Rank
from skerry_domain.modelled.times import SLOTS_PER_DAY, Horizon
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOTS_PER_HOUR, slots_between
from skerry_runtime.events import FlexibilityRequest
from skerry_scheduler.inputs import Inputs
from skerry_scheduler.modelled.neighbours import NEIGHBOUR, pooled
from skerry_scheduler.modelled.programme_limits import call_limits, position_limit
from skerry_scheduler.modelled.task import Coupling, Limit, SiteTask, Task
from skerry_scheduler.solver import Problem

# Later ones are planned again before they are carried out.
_CALM_SLOTS = 4 * SLOTS_PER_HOUR


@dataclass(frozen=True)
class Posing:
    """`problem` has a row for each of the outlook's sites."""

    inputs: Inputs
    problem: Problem
    states: Mapping[tuple[str, str], State]
    calls: Sequence[FlexibilityRequest]
    # On the problem's rows, over the outlook.
    couplings: Sequence[Coupling] = ()

    @property
    def names(self) -> list[str]:
        return [self.inputs.fleet.site_ids[index] for index in self.inputs.outlook.sites]

    @property
    def rows(self) -> list[int]:
        """Those of the modelled sites, which come first in a task."""
        modelled = {site for site, _ in self.states}
        return [row for row, name in enumerate(self.names) if name in modelled]

    @property
    def fleet_rows(self) -> Ints:
        return self.inputs.outlook.sites[self.rows]

    def called_sign(self) -> Floats:
        """Of the change in draw that the TSO has called for in each of the outlook's slots."""
        sign = np.zeros(self.inputs.outlook.slots)
        for call in self.calls:
            if 0 <= (slot := slots_between(self.inputs.outlook.start, call.start)) < len(sign):
                sign[slot] = 1 if call.max_draw_kw is None else -1
        return sign

    def _limits(self) -> list[Limit]:
        """Over the outlook, on the problem's rows."""
        problem, outlook, sign = self.problem, self.inputs.outlook, self.called_sign()
        limits = [
            Limit(one.name, one.sites.tolist(), one.min_draw_kw, one.max_draw_kw)
            for one in problem.sections
        ]
        fee, place = 0.0, {name: row for row, name in enumerate(self.names)}
        if problem.position is not None:
            fee = problem.position.imbalance_price_per_mwh
            due_kw = np.where(sign == 0, problem.position.draw_kw, np.nan)
            limits.append(position_limit(range(len(place)), due_kw, fee))
        for call in self.calls:
            is_now = np.arange(outlook.slots) == slots_between(outlook.start, call.start)
            due = call.min_draw_kw if call.max_draw_kw is None else call.max_draw_kw
            units = [place[one.site] for one in call.units if one.site in place]
            limits += call_limits(units, np.full(outlook.slots, due), sign * is_now, fee)
        return [one for one in limits if set(self.rows).intersection(one.sites)]

    def _own_sites(
        self, columns: Ints, held_kw: Mapping[Direction, Floats], starts_now: bool
    ) -> list[SiteTask]:
        sites = []
        for place, (row, index) in enumerate(zip(self.rows, self.fleet_rows, strict=True)):
            site = self.inputs.fleet.portfolio.sites[index]
            states = {name: one for (at, name), one in self.states.items() if at == site.id}
            others = pooled(site.id, self.problem, np.array([row]), columns)
            sites.append(
                replace(
                    others,
                    assets=[*(one for one in site.modelled if one.id in states), *others.assets],
                    networks=site.networks,
                    states=states if starts_now else {},
                    held_kw={way: one[place] for way, one in held_kw.items()},
                )
            )
        return sites

    def _pools(self, groups: Sequence[Sequence[int]]) -> list[Ints]:
        """The other sites' rows. Those that are in the same groups make one pool."""
        is_in = np.zeros((len(self.inputs.outlook.sites), len(groups)), dtype=bool)
        for column, group in enumerate(groups):
            is_in[list(group), column] = True
        others = np.setdiff1d(np.flatnonzero(is_in.any(axis=1)), self.rows)
        patterns = np.unique(is_in[others], axis=0) if len(others) else ()
        return [others[(is_in[others] == pattern).all(axis=1)] for pattern in patterns]

    def _prices_per_mwh(self, columns: Ints) -> tuple[Floats, Floats]:
        buy = self.problem.buy_price_per_mwh[columns]
        if self.problem.objective == "self_consumption":
            return np.full_like(buy, max(buy.max(), 1)), np.zeros_like(buy)
        return buy, self.problem.sell_price_per_mwh[columns]

    def task(
        self,
        horizon: Horizon,
        held_kw: Mapping[Direction, Floats],
        fixed_kw: Floats | None = None,
    ) -> Task:
        """Beyond the outlook its last day repeats, under the standing limits alone.

        `held_kw` is by modelled site. With `fixed_kw`, the other sites draw just that.
        """
        portfolio, outlook = self.inputs.fleet.portfolio, self.inputs.outlook
        slots = slots_between(outlook.start, horizon.start) + np.arange(horizon.slots)
        is_seen, day = slots < outlook.slots, min(SLOTS_PER_DAY, outlook.slots)
        columns = np.where(is_seen, slots, outlook.slots - day + (slots - outlook.slots) % day)
        limits = self._limits()
        couplings = self.couplings if np.array_equal(slots, np.arange(outlook.slots)) else ()
        coupled = [group for one in couplings for group in one.groups]
        pools = self._pools([*(one.sites for one in limits), *coupled])

        sites = self._own_sites(columns, held_kw, starts_now=horizon.start == outlook.start)
        for members in pools:
            pool = pooled(NEIGHBOUR, self.problem, members, columns)
            if fixed_kw is not None:
                pool = replace(pool, load_kw=fixed_kw[members].sum(axis=0)[columns], assets=[])
            sites.append(pool)
        first_rows = [*self.rows, *(members[0] for members in pools)]

        def in_task(rows: Sequence[int]) -> list[int]:
            return np.flatnonzero(np.isin(first_rows, rows)).tolist()

        return Task(
            horizon,
            *self._prices_per_mwh(columns),
            sites,
            [_repeated(one, in_task(one.sites), columns, is_seen) for one in limits],
            endurance_slots=int(np.ceil(portfolio.reserve.endurance_hours * SLOTS_PER_HOUR)),
            couplings=[one._replace(groups=[*map(in_task, one.groups)]) for one in couplings],
            is_joint=bool(couplings) and portfolio.joint_dispatch is not None,
            calm_slots=_CALM_SLOTS,
        )


def _repeated(limit: Limit, sites: Sequence[int], columns: Ints, is_seen: Bools) -> Limit:
    """Beyond the outlook only a section's limit goes on, at its widest, since lights end."""
    stands = limit.weight is Rank.SECTION
    low_kw = limit.min_draw_kw.min() if stands else -np.inf
    high_kw = limit.max_draw_kw.max() if stands else np.inf
    return replace(
        limit,
        sites=sites,
        min_draw_kw=np.where(is_seen, limit.min_draw_kw[columns], low_kw),
        max_draw_kw=np.where(is_seen, limit.max_draw_kw[columns], high_kw),
    )
