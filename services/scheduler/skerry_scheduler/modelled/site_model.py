"""One site in the programme: its assets, the balance of each carrier, and its calls for reserve."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_domain.modelled.asset import ELECTRICITY, Carrier, Draft, State
from skerry_domain.modelled.linear import Formulation, Linear, Rank
from skerry_domain.modelled.networks import NETWORKS, NO_TERMS, NetworkTerms
from skerry_domain.reserve.capacity import Direction
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.modelled.task import AssetPlan, SitePlan, SiteTask, Task
from skerry_scheduler.modelled.twins import Twins


class Call(NamedTuple):
    """A second operating point, which the site can move to and keep all its balances."""

    draw_kw: Linear
    power_kw: dict[str, Linear]
    # All that moves, either way.
    effort_kw: Linear


class SiteModel:
    def __init__(self, model: Formulation, task: Task, site: SiteTask) -> None:
        self._model, self._task, self._slots = model, task, task.horizon.slots
        self._zero = Linear.of(np.zeros(self._slots))
        self._drafts = {
            one.id: Draft(
                model, task.horizon, f"{site.id}/{one.id}", site.states.get(one.id, State())
            )
            for one in site.assets
        }
        self._parts = {one.id: one.formulate(self._drafts[one.id]) for one in site.assets}
        self.twins = Twins(site.assets, self._parts)
        self.twins.load_in_order(model)
        taken: dict[Carrier, Linear] = defaultdict(lambda: self._zero)
        for part in self._parts.values():
            for carrier, flow in part.flows.items():
                taken[carrier] += flow
        self.draw_kw = taken[ELECTRICITY] + site.load_kw
        self.levels_kwh = {
            (site.id, name): one.level for name, one in self._parts.items() if one.level is not None
        }
        if not task.is_joint:
            self._pay_for_draw()
        self._terms = {
            name: site.networks.get(name, NO_TERMS)
            for name in NETWORKS
            if name in taken or name in site.networks
        }
        self._bought: dict[Carrier, Linear] = {}
        self._dumped: dict[Carrier, Linear] = {}
        for name, terms in self._terms.items():
            self._balance(site.id, name, terms, taken[name])

    def _balance(self, owner: str, name: Carrier, terms: NetworkTerms, taken: Linear) -> None:
        model, horizon = self._model, self._task.horizon
        demand_kw = terms.demand_kw.over(horizon)
        bought = model.variables(self._slots, 0, terms.supply_kw)
        dumped = model.variables(self._slots, 0, np.inf if terms.may_dump else 0)
        self._bought[name], self._dumped[name] = bought, dumped
        if terms.may_dump:
            # Only what is made here, or a negative price would pay for dumping without end.
            made = (part.flows[name] for part in self._parts.values() if name in part.flows)
            model.at_most(dumped, sum(np.maximum(model.most(-one), 0) for one in made))
        if terms.price_per_mwh is not None:
            model.pay(bought * (terms.price_per_mwh.over(horizon) * SLOT_HOURS / 1000))
        unmet = model.miss(owner, f"lacks {name}", Rank.TARGET, demand_kw > 0)
        model.at_most(unmet, demand_kw)
        # These two are left only to a machine that may not stop yet.
        always = np.full(self._slots, True)
        starved = model.miss(owner, f"lacks {name} for a machine", Rank.CATCH_UP, always)
        surplus = model.miss(owner, f"has a surplus of {name}", Rank.CATCH_UP, always)
        model.equal(taken + demand_kw + dumped + surplus, bought + unmet + starved)
        if not terms.may_dump:
            self._tighten(name, demand_kw, surplus)
        self._count_machines(name, demand_kw, bought + unmet + starved)

    def _count_machines(self, name: Carrier, demand_kw: Floats, outside: Linear) -> None:
        """What the smaller machines cannot give takes a whole number of the larger ones.

        The balance implies it, but not for the relaxation, whose bound this raises.
        """
        model, parts = self._model, [one for one in self._parts.values() if name in one.flows]
        sizes_kw = [max(float(model.most(-one.flows[name]).max()), 0) for one in parts]
        machines = [
            (size_kw, one.on)
            for size_kw, one in zip(sizes_kw, parts, strict=True)
            if one.on is not None and name in one.only_gives
        ]
        for least_kw in sorted({size_kw for size_kw, _ in machines}):
            large = [(size_kw, on) for size_kw, on in machines if size_kw >= least_kw]
            rest_kw = demand_kw - sum(sizes_kw) + sum(size_kw for size_kw, _ in large)
            largest_kw = max(size_kw for size_kw, _ in large)
            count = np.ceil(rest_kw / largest_kw)
            last_kw, running = rest_kw - (count - 1) * largest_kw, sum(on for _, on in large)
            model.at_least(((self._zero + running - count) * last_kw + outside) * (rest_kw > 0), 0)

    def _tighten(self, name: Carrier, demand_kw: Floats, surplus: Linear) -> None:
        """No machine gives more than can be taken. Said so, a large one cannot be a little on."""
        model, parts = self._model, [one for one in self._parts.values() if name in one.flows]
        takers = [one for one in parts if name not in one.only_gives]
        taken_kw = demand_kw + sum(np.maximum(model.most(one.flows[name]), 0) for one in takers)
        for part in parts:
            if part.on is not None and name in part.only_gives:
                is_large = model.most(-part.flows[name]) > taken_kw
                model.at_most((-part.flows[name] - part.on * taken_kw - surplus) * is_large, 0)

    def _pay_for_draw(self) -> None:
        model, task, draw = self._model, self._task, self.draw_kw
        margin = (task.buy_price_per_mwh - task.sell_price_per_mwh) * SLOT_HOURS / 1000
        most_in, most_out = (np.maximum(model.most(flow), 0) for flow in (draw, -draw))
        model.pay(draw * (task.sell_price_per_mwh * SLOT_HOURS / 1000 + margin * (most_out == 0)))
        turns = (margin != 0) & (most_in > 0) & (most_out > 0)
        drawn = model.variables(self._slots, 0, most_in * turns)
        model.at_least(drawn, draw * turns)
        model.pay(drawn * margin)
        # Where selling pays more than buying costs, the meter must be kept from doing both.
        is_odd = turns & (margin < 0)
        draws = model.variables(self._slots, 0, is_odd * 1.0, integer=True)
        model.at_most((drawn - draws * most_in) * is_odd, 0)
        model.at_most((drawn - draw - (1 - draws) * most_out) * is_odd, 0)

    def call(self, way: Direction, slots: Bools) -> Call:
        model, power_kw, effort_kw = self._model, {}, self._zero
        changes: dict[Carrier, Linear] = defaultdict(lambda: self._zero)
        for name, part in self._parts.items():
            if part.allow is None:
                continue
            most_kw = (model.most(part.power) + model.most(-part.power)) * slots
            # What works on electricity moves only with the call. The rest makes up for it.
            more, less = (
                model.variables(
                    self._slots, 0, most_kw * (sign == way.sign or ELECTRICITY not in part.flows)
                )
                for sign in (1, -1)
            )
            part.allow(more, less, self._task.endurance_slots)
            power_kw[name], effort_kw = more - less, effort_kw + more + less
            for carrier, slope in (part.slopes or dict.fromkeys(part.flows, 1.0)).items():
                changes[carrier] += power_kw[name] * slope
        for network, terms in self._terms.items():
            if not terms.may_dump:
                model.at_least((self._bought[network] + changes[network]) * slots, 0)
            spare = (self._dumped[network] - self._bought[network]) * slots
            model.at_most(changes[network] - spare, terms.supply_kw)
        return Call(changes[ELECTRICITY], power_kw, effort_kw)

    def plan(
        self, values: Floats, calls: dict[Direction, Call], retained_kw: list[float]
    ) -> SitePlan:
        def of(series: Linear) -> Floats:
            return series.value(values).round(9) + 0.0

        assets = {
            name: AssetPlan(
                of(part.power),
                {carrier: of(flow) for carrier, flow in part.flows.items()},
                None if part.level is None else of(part.level),
                {label: of(one) for label, one in part.shown.items()},
                {label: of(one) for label, one in self._drafts[name].remembered.items()},
                {way: of(call.power_kw.get(name, self._zero)) for way, call in calls.items()},
            )
            for name, part in self._parts.items()
        }
        bought, dumped = (
            {name: of(flow) for name, flow in flows.items()}
            for flows in (self._bought, self._dumped)
        )
        return SitePlan(of(self.draw_kw), assets, bought, dumped, retained_kw)
