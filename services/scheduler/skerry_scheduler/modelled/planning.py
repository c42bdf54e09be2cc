"""Plans a task. Limits that cannot all be kept give way by rank, so that there is always a plan."""

import time
from collections.abc import Sequence

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.modelled.linear import Formulation, Linear, Rank
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.modelled.playing import left_alone
from skerry_scheduler.modelled.search import Fallback, Found, Matrix, summed_factors
from skerry_scheduler.modelled.short_cycles import with_fewer_starts
from skerry_scheduler.modelled.site_model import Call, SiteModel
from skerry_scheduler.modelled.task import Answer, Group, Limit, Shortfall, Task

_GRID = (Rank.CONNECTION, Rank.SECTION)
_NO_MISS = 1e-4
_LEAST_PRICE_PER_MWH = 300
# The rest is for the cheapest plan that misses no more, and for the calls.
_FIRST_SHARE_OF_TIME = 0.8
_CALMING_SHARE_OF_TIME = 0.25
_LEAST_SECONDS_TO_FINISH = 5
# Of the largest price: what a kWh weighs in a tie.
_TIE = 1e-5
# The largest price as the solver sees it, which lifts ties above its tolerance.
_SOLVERS_UNIT = 300


def plan(task: Task, time_limit_seconds: float, gap: float, *, with_room: bool = False) -> Answer:
    """`with_room` also finds how far each asset could depart from the plan in every slot."""
    began, programme = time.monotonic(), _Programme(task)
    found = programme.search(began, time_limit_seconds, gap)
    if found is None:
        return left_alone(task)
    values, model = found.values, programme.model
    cost = float(sum(one.value(values).sum() for one in model.costs))
    shortfalls = programme.shortfalls(values)
    if with_room:
        deadline = max(began + time_limit_seconds, time.monotonic() + _LEAST_SECONDS_TO_FINISH)
        values = programme.widen_calls(values, deadline)
    sites = [
        site.plan(
            values,
            {way: calls[row] for way, calls in programme.calls.items()},
            [float(one.value(values)[row]) for one in programme.retained_kw],
        )
        for row, site in enumerate(programme.sites)
    ]
    bound = min(found.bound, cost) if np.isfinite(found.bound) else None
    return Answer(sites, cost, bound, shortfalls, found.hit_time_limit)


def _least_missing(
    matrix: Matrix,
    costs: Floats,
    offset: float,
    penalties: Floats,
    began: float,
    seconds: float,
    gap: float,
) -> Found | None:
    """A solution that misses as little as it can, and then the cheapest that misses no more."""
    is_miss, deadline = penalties > 0, began + seconds
    first, fallback = began + seconds * _FIRST_SHARE_OF_TIME, Fallback(penalties, deadline)
    found = matrix.minimise(costs + penalties, offset, first, gap, fallback=fallback)
    if found is None or found.values[is_miss].max(initial=0) < _NO_MISS:
        return found
    # A gap that is a share of the penalties says nothing of the cost.
    no_worse = matrix.at_most(is_miss, found.values)
    cheaper = no_worse.minimise(costs, offset, deadline, gap, found.values)
    if cheaper is None or cheaper.values @ costs > found.values @ costs + 1e-3:
        bound = found.bound - float(found.values @ penalties)
        was_cut = found.hit_time_limit or time.monotonic() >= deadline
        return found._replace(bound=bound, hit_time_limit=was_cut)
    return cheaper._replace(hit_time_limit=found.hit_time_limit or cheaper.hit_time_limit)


class _Programme:
    def __init__(self, task: Task) -> None:
        self._task, self.model, self._slots = task, Formulation(), task.horizon.slots
        self._zero = Linear.of(np.zeros(self._slots))
        self.sites = [SiteModel(self.model, task, site) for site in task.sites]
        # The room that is left under each limit of the grid, each way.
        self._rooms: list[tuple[Limit, Direction, Linear]] = []
        for limit in task.all_limits:
            self._keep(limit)
        for coupling in task.couplings:
            coupling.formulate(self.model, [self._group(rows) for rows in coupling.groups])
        self.retained_kw: list[Linear] = []
        self.calls: dict[Direction, list[Call]] = {}
        self._owed_kw = self._retain()
        for way, owed in self._owed_kw.items():
            needed = [self.model.most(one) > 0 for one in owed]
            if np.any(needed):
                self._add_calls(way, needed)
            for site, call, one, where in zip(
                task.sites, self.calls.get(way, ()), owed, needed, strict=False
            ):
                held = np.asarray(site.held_kw.get(way, np.zeros(self._slots)))
                lacking = self.model.miss(site.id, f"lacks reserve {way}", Rank.RESERVE, held > 0)
                self.model.at_most(lacking, held)
                self.model.equal((call.draw_kw * way.sign + lacking - one) * where, 0)

    def _group(self, rows: Sequence[int]) -> Group:
        sites = [self.sites[row] for row in rows]
        levels_kwh = {key: level for site in sites for key, level in site.levels_kwh.items()}
        return Group(sum((site.draw_kw for site in sites), self._zero), levels_kwh)

    def _keep(self, limit: Limit) -> None:
        draw = self._group(limit.sites).draw_kw
        for way, edge_kw in (
            (Direction.UP, limit.min_draw_kw),
            (Direction.DOWN, limit.max_draw_kw),
        ):
            if not (binds := np.isfinite(edge_kw)).any():
                continue
            if isinstance(limit.weight, Rank):
                cause = f"draws {'less' if way is Direction.UP else 'more'} than it may"
                beyond = self.model.miss(limit.name, cause, limit.weight, binds)
            else:
                beyond = self.model.variables(self._slots, 0, np.where(binds, np.inf, 0))
                self.model.pay(beyond * (limit.weight * SLOT_HOURS / 1000))
            room = (edge_kw - draw * binds) * way.sign + beyond
            self.model.at_least(room, 0)
            if limit.weight in _GRID:
                self._rooms.append((limit, way, room))

    def _retain(self) -> dict[Direction, list[Linear]]:
        """The reserve that each site must be able to give."""
        model, count = self.model, len(self.sites)
        owed = {
            way: [self._zero + site.held_kw.get(way, 0) for site in self._task.sites]
            for way in Direction
        }
        for auction in self._task.auctions:
            most_kw = auction.max_site_kw[:, auction.slots].min(axis=1, initial=1e9)
            retained = model.variables(count, 0, most_kw * auction.slots.any())
            self.retained_kw.append(retained)
            total = retained.summed(np.zeros(count, dtype=np.int64))
            model.at_most(total, auction.max_kw)
            model.pay(total * (-auction.price_per_mw / 1000))
            for row in range(count):
                own = (retained * (np.arange(count) == row)).summed(np.zeros(count, dtype=np.int64))
                owed[auction.direction][row] += own.spread(self._slots) * auction.slots
        return owed

    def _add_calls(self, way: Direction, slots: list[Bools], is_owed: bool = True) -> list[Call]:
        calls = [site.call(way, where) for site, where in zip(self.sites, slots, strict=True)]
        for limit, side, room in self._rooms:
            if side is way:
                moved = sum((calls[row].draw_kw for row in limit.sites), self._zero)
                # A draw that is held at one value needs the room, to make up for forecast errors.
                counts = is_owed | (limit.min_draw_kw < limit.max_draw_kw)
                self.model.at_most(moved * way.sign * counts, room)
        self.calls[way] = calls
        return calls

    def _unit(self) -> float:
        """The price of a kWh in which misses and ties are weighed."""
        task = self._task
        prices = np.abs([task.buy_price_per_mwh, task.sell_price_per_mwh]).max()
        fees = [one.weight for one in task.limits if not isinstance(one.weight, Rank)]
        # Otherwise a high price for capacity would buy cold rooms.
        capacity = sum(auction.price_per_mw for auction in task.auctions) / Rank.RESERVE.value
        return float(max(prices, _LEAST_PRICE_PER_MWH, *fees) + capacity) / 1000

    def search(self, began: float, seconds: float, gap: float) -> Found | None:
        """Its bound is on the cost alone."""
        model, unit = self.model, self._unit()
        matrix, count = Matrix.of(model), len(model.low)
        scale = _SOLVERS_UNIT / unit
        ties = [one * (_TIE * unit * SLOT_HOURS) for one in model.tie_breaks]
        costs, offset = summed_factors([one * scale for one in (*model.costs, *ties)], count)
        weighed = [
            miss.amount * (miss.rank.value * _SOLVERS_UNIT * (1 if miss.is_level else SLOT_HOURS))
            for miss in model.misses
        ]
        penalties = summed_factors(weighed, count)[0]
        found = _least_missing(matrix, costs, offset, penalties, began, seconds, gap)
        if found is None:
            return None
        slots = self._slots if self._task.calm_slots is None else self._task.calm_slots
        until = min(time.monotonic() + seconds * _CALMING_SHARE_OF_TIME, began + seconds)
        values = with_fewer_starts(model, found.values, slots, until).round(9)
        for site in self.sites:
            site.twins.undo_swaps(values)
        if not found.is_settled or (np.abs(values - found.values) > _NO_MISS).any():
            no_worse = matrix.at_most(penalties > 0, found.values)
            deadline = max(began + seconds, time.monotonic() + _LEAST_SECONDS_TO_FINISH)
            settled = no_worse.with_choices_of(values).minimise(costs, offset, deadline, 0)
            found = found._replace(values=settled.values) if settled else found
        most_for_ties = sum(float(model.most(one).sum()) for one in ties)
        return found._replace(bound=found.bound / scale - most_for_ties)

    def widen_calls(self, values: Floats, deadline: float) -> Floats:
        """With the plan fixed: first what is owed, and then as much more as there is."""
        model, first_row, gains = self.model, len(self.model.rows), []
        before = dict(self.calls)
        for way, owed in self._owed_kw.items():
            everywhere = [np.full(self._slots, True)] * len(self.sites)
            for call, one in zip(self._add_calls(way, everywhere, False), owed, strict=True):
                kept = model.variables(self._slots, 0, one.value(values))
                model.at_most(kept, call.draw_kw * way.sign)
                gains.append(kept * 1e3 + call.draw_kw * way.sign - call.effort_kw * 1e-2)
        costs = -summed_factors(gains, len(model.low))[0][len(values) :]
        found = Matrix.of(model, first_row, values).minimise(costs, 0, deadline, 0)
        if found is None:
            self.calls = before
            return values
        return np.append(values, found.values)

    def shortfalls(self, values: Floats) -> list[Shortfall]:
        found = []
        for miss in self.model.misses:
            amount = miss.amount.value(values)
            if (amount > _NO_MISS).any():
                energy_kwh = amount.max() if miss.is_level else amount.sum() * SLOT_HOURS
                first = int(np.argmax(amount > _NO_MISS))
                is_of_grid = miss.rank in _GRID
                found.append(
                    Shortfall(miss.owner, miss.cause, first, float(energy_kwh), is_of_grid)
                )
        return found
