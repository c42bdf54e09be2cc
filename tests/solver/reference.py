"""The model of docs/solver.md a second time, as a textbook MILP for SciPy and as plain physics.

It shares no code with the solver, and ranks what gives way by solving once for each rank where
the solver uses penalties.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

RANKS = ("device", "section", "connection", "target", "cost")
BIG_KW = 100


class Result(NamedTuple):
    """What is missed, most important first, and then the cost."""

    device: float
    section: float
    connection: float
    target: float
    cost: float


def in_full(problem):
    """With every table at full size, and the objective as prices."""
    sites, slots = problem.sites.load_kw.shape

    def filled(part, rows):
        tables = {name: value for name, value in vars(part).items() if value.ndim == 2}
        return replace(part, **{k: np.broadcast_to(v, (rows, slots)) for k, v in tables.items()})

    stores = filled(problem.storages, len(problem.storages.site))
    if problem.objective == "self_consumption":
        nothing = np.zeros(len(stores.site))
        stores = replace(stores, wear_per_mwh=nothing, final_value_per_mwh=nothing)
        problem = replace(
            problem, buy_price_per_mwh=np.full(slots, 1000), sell_price_per_mwh=np.zeros(slots)
        )
    return replace(problem, sites=filled(problem.sites, sites), storages=stores)


def floors_kwh(stores):
    return np.where(stores.max_discharge_kw.any(axis=1), stores.min_kwh.min(axis=1), -np.inf)


def played(problem, plan):
    """Checks the plan's powers and figures against the physics, and says what it achieves."""
    problem = in_full(problem)
    homes, stores, hours = problem.sites, problem.storages, problem.slot_hours
    charge, discharge = plan.power_kw.clip(min=0), -plan.power_kw.clip(max=0)
    assert (charge <= stores.max_charge_kw + 1e-9).all()
    assert (discharge <= stores.max_discharge_kw + 1e-9).all()
    assert (plan.curtailed_kw >= 0).all()
    assert (plan.curtailed_kw <= homes.pv_kw * homes.curtailable[:, None] + 1e-9).all()
    energy, level = np.empty(charge.shape), stores.initial_kwh
    for t in range(energy.shape[1]):
        flow = (
            charge[:, t] * stores.charge_efficiency - discharge[:, t] / stores.discharge_efficiency
        )
        level = level * (1 - stores.self_discharge_per_hour) ** hours
        energy[:, t] = level = level + hours * (flow - stores.usage_kw[:, t])
    draw = homes.load_kw - homes.pv_kw + plan.curtailed_kw
    np.add.at(draw, stores.site, plan.power_kw)
    np.testing.assert_allclose(plan.energy_kwh, energy, atol=1e-8)
    np.testing.assert_allclose(plan.draw_kw, draw, atol=1e-8)

    def beyond(values, low, high):
        return np.maximum(low - values, values - high).clip(min=0).sum()

    price = np.where(draw > 0, problem.buy_price_per_mwh, problem.sell_price_per_mwh)
    cost = hours * ((draw * price).sum() + discharge.sum(axis=1) @ stores.wear_per_mwh)
    cost -= level @ stores.final_value_per_mwh
    if position := problem.position:
        miss_kwh = hours * np.nansum(abs(draw.sum(axis=0) - position.draw_kw))
        cost += miss_kwh * position.imbalance_price_per_mwh
    np.testing.assert_allclose(plan.cost, cost / 1000, rtol=1e-7, atol=1e-5)
    return Result(
        beyond(energy, floors_kwh(stores)[:, None], stores.max_kwh),
        sum(
            beyond(draw[section.sites].sum(axis=0), section.min_draw_kw, section.max_draw_kw)
            for section in problem.sections
        ),
        beyond(draw, -homes.max_export_kw, homes.max_import_kw),
        beyond(energy, stores.min_kwh, np.inf),
        cost / 1000,
    )


class Milp:
    """Sums are lists of (coefficient, variable)."""

    def __init__(self):
        self.bounds, self.whole, self.rows = [], [], []
        self.goals = defaultdict(list)

    def variable(self, low=0.0, high=np.inf, whole=False, **goals):
        self.bounds.append((low, high))
        self.whole.append(whole)
        for goal, weight in goals.items():
            self.goals[goal].append((weight, len(self.bounds) - 1))
        return len(self.bounds) - 1

    def require(self, low, terms, high):
        self.rows.append((low, terms, high))

    def prefer(self, low, terms, high, **goals):
        self.require(low, [*terms, (1, self.variable(**goals)), (-1, self.variable(**goals))], high)

    def one_of(self, first, second):
        switch = self.variable(0, 1, whole=True)
        self.require(-np.inf, [(1, first), (-self.bounds[first][1], switch)], 0)
        most = self.bounds[second][1]
        self.require(-np.inf, [(1, second), (most, switch)], most)

    def matrix(self, sums):
        entries = [
            (value, row, column) for row, terms in enumerate(sums) for value, column in terms
        ]
        values, rows, columns = zip(*entries, strict=True)
        return sparse.csr_array((values, (rows, columns)), (len(sums), len(self.bounds)), float)

    def least(self, goal):
        """Minimises the goal, and holds it there from now on."""
        low, terms, high = zip(*self.rows, strict=True)
        result = optimize.milp(
            self.matrix([self.goals[goal]]).toarray()[0],
            constraints=optimize.LinearConstraint(self.matrix(terms), low, high),
            bounds=optimize.Bounds(*np.transpose(self.bounds)),
            integrality=self.whole,
            options={"mip_rel_gap": 1e-9, "presolve": False},
        )
        assert result.success, result.message
        self.require(-np.inf, self.goals[goal], result.fun + (result.fun > 1e-7) * 1e-5)
        return result.fun


def optimum(problem):
    problem = in_full(problem)
    homes, hours, milp = problem.sites, problem.slot_hours, Milp()
    powers, draws = _add_storages(milp, problem), {}
    for (site, t), load in np.ndenumerate(homes.load_kw):
        pv, limits = (
            homes.pv_kw[site, t],
            (-homes.max_export_kw[site, t], homes.max_import_kw[site, t]),
        )
        spare = pv * homes.curtailable[site]
        buy, sell = problem.buy_price_per_mwh[t], problem.sell_price_per_mwh[t]
        bought = milp.variable(0, BIG_KW, cost=hours * buy)
        sold = milp.variable(0, BIG_KW, cost=-hours * sell)
        if sell > buy:
            milp.one_of(bought, sold)
        draw = draws[site, t] = [(1, bought), (-1, sold)]
        steered = [(1, milp.variable(0, spare)), *powers[site, t]]
        milp.require(pv - load, [*steered, (-1, bought), (1, sold)], pv - load)
        milp.prefer(limits[0], draw, limits[1], connection=1)
        # Steering never adds to an overrun.
        milp.require(min(limits[0], load - pv + spare), draw, max(limits[1], load - pv))
    for t in range(homes.load_kw.shape[1]):
        for section in problem.sections:
            total = [term for site in section.sites for term in draws[site, t]]
            milp.prefer(section.min_draw_kw[t], total, section.max_draw_kw[t], section=1)
        if problem.position and not np.isnan(goal := problem.position.draw_kw[t]):
            total = [term for site in range(len(homes.load_kw)) for term in draws[site, t]]
            milp.prefer(goal, total, goal, cost=hours * problem.position.imbalance_price_per_mwh)
    *misses, cost = (milp.least(rank) if milp.goals[rank] else 0.0 for rank in RANKS)
    return Result(*misses, cost / 1000)


def _add_storages(milp, problem):
    stores, hours, powers = problem.storages, problem.slot_hours, defaultdict(list)
    for s, site in enumerate(stores.site):
        energy = milp.variable(stores.initial_kwh[s], stores.initial_kwh[s])
        for t in range(stores.min_kwh.shape[1]):
            charge = milp.variable(0, stores.max_charge_kw[s, t])
            wear = hours * stores.wear_per_mwh[s]
            discharge = milp.variable(0, stores.max_discharge_kw[s, t], cost=wear)
            milp.one_of(charge, discharge)
            before, energy = energy, milp.variable(-np.inf)
            balance = [
                ((1 - stores.self_discharge_per_hour[s]) ** hours, before),
                (hours * stores.charge_efficiency[s], charge),
                (-hours / stores.discharge_efficiency[s], discharge),
                (-1, energy),
            ]
            milp.require(hours * stores.usage_kw[s, t], balance, hours * stores.usage_kw[s, t])
            milp.prefer(floors_kwh(stores)[s], [(1, energy)], stores.max_kwh[s, t], device=1)
            milp.prefer(stores.min_kwh[s, t], [(1, energy)], np.inf, target=1)
            powers[site, t] += [(1, charge), (-1, discharge)]
        milp.goals["cost"].append((-stores.final_value_per_mwh[s], energy))
    return powers
