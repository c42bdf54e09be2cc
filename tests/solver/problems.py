"""Synthetic problems: small ones spelled out, odd ones drawn at random, and plain fleets."""

from dataclasses import replace

import numpy as np

from skerry_scheduler.solver import Position, Problem, SectionLimit, Sites, Storages

INF = np.inf
TABLES = ("max_charge_kw", "max_discharge_kw", "min_kwh", "max_kwh", "usage_kw")
PLAIN_BATTERY = {
    "max_charge_kw": 2,
    "max_discharge_kw": 2,
    "min_kwh": 0,
    "max_kwh": 4,
    "usage_kw": 0,
    "initial_kwh": 0,
    "charge_efficiency": 1,
    "discharge_efficiency": 1,
    "self_discharge_per_hour": 0,
    "wear_per_mwh": 0,
    "final_value_per_mwh": 0,
}


def table(values):
    return np.atleast_2d(np.array(values, float))


def storages_at(site, **changes):
    numbers = {
        name: table(value) if name in TABLES else np.full(len(site), value, float)
        for name, value in (PLAIN_BATTERY | changes).items()
    }
    return Storages(site=np.array(site, int), **numbers)


def hourly(buy, sell=0, load=0, pv=0, max_import=INF, max_export=INF, sites=1, **battery):
    """Homes with one battery each, in slots of one hour."""
    shape = (sites, len(buy))
    homes = Sites(
        np.full(shape, load, float),
        table(pv),
        np.ones(sites, bool),
        table(max_import),
        table(max_export),
    )
    batteries = storages_at(range(sites), **battery)
    return Problem(1.0, np.array(buy, float), np.full(len(buy), sell, float), homes, batteries)


def limited(problem, low=-INF, high=INF, sites=None, name="feeder"):
    count, slots = problem.sites.load_kw.shape
    members = np.arange(count) if sites is None else np.array(sites)
    section = SectionLimit(name, members, np.full(slots, low, float), np.full(slots, high, float))
    return replace(problem, sections=(*problem.sections, section))


def fleet(sites, seed=0, slots=96, negative=False, heaters=0):
    """Homes with PV and a battery; the first `heaters` of them also have a water heater."""
    rng = np.random.default_rng(seed)
    hour = np.arange(slots) / 4 % 24
    sun = np.exp(-(((hour - 12.5) / 3) ** 2))
    spot = 70 + 80 * np.exp(-(((hour - 19) / 3) ** 2)) + rng.normal(0, 10, slots)
    spot -= (260 if negative else 40) * sun**2
    load = rng.exponential(0.6, (sites, slots)) + 1.4 * np.exp(-(((hour - 19.5) / 2) ** 2))
    homes = Sites(load, sun * rng.uniform(1, 7, (sites, 1)), np.ones(sites, bool), *[table(14)] * 2)
    owner = np.append(np.arange(sites), np.arange(heaters))
    is_heater = (np.arange(len(owner)) >= sites)[:, None]
    capacity = rng.uniform(5, 13, (len(owner), 1))
    storages = storages_at(
        owner,
        max_charge_kw=rng.uniform(2.5, 5, capacity.shape),
        max_discharge_kw=rng.uniform(2.5, 5, capacity.shape) * ~is_heater,
        min_kwh=capacity * np.append(np.full(slots - 1, 0.1), 0.4),
        max_kwh=capacity,
        usage_kw=is_heater * 2.0 * np.isin(hour // 1, (7, 20)),
        initial_kwh=0.4 * capacity[:, 0],
        charge_efficiency=rng.uniform(0.9, 0.98, len(owner)),
        discharge_efficiency=rng.uniform(0.9, 0.98, len(owner)),
        self_discharge_per_hour=0.001,
        wear_per_mwh=rng.uniform(0, 20, len(owner)) * (not negative),
    )
    return Problem(0.25, spot + 100, spot, homes, storages)


def odd_problem(seed, sites=1, most_storages=1, convex=False, shared=False):
    """Every feature of the model, switched on or off at random. Limits may be out of reach."""
    rng = np.random.default_rng(seed)
    slots = int(rng.integers(1, 13))

    def sometimes(chance, values, otherwise):
        return values if rng.random() < chance else np.full(np.shape(values), float(otherwise))

    def numbers(low, high, *shape):
        # Round numbers make ties and exact hits, which is where such code breaks.
        return rng.uniform(low, high, shape).round(0 if seed % 3 == 0 else 3)

    sell = numbers(0 if convex else -15, 15, slots) * 10
    buy = sell + 10 * numbers(0 if convex or rng.random() < 0.7 else -6, 12, slots)
    homes = Sites(
        load_kw=numbers(0, 3, sites, slots),
        pv_kw=sometimes(0.8, numbers(-3, 6, sites, slots).clip(min=0), 0),
        curtailable=rng.random(sites) < (1 if convex else 0.7),
        max_import_kw=sometimes(0.4, numbers(2, 6, sites, slots), INF),
        max_export_kw=sometimes(0.4, numbers(0, 5, sites, 1), INF),
    )
    owner = rng.permutation(
        np.repeat(np.arange(sites), rng.integers(sites == 1, most_storages + 1, sites))
    )
    count = len(owner)
    is_heater = rng.random((count, 1)) < 0.25
    capacity = numbers(2, 8, count, 1)
    plugged_in = sometimes(0.3, rng.random((count, slots)) < 0.7, 1)
    targets = sometimes(0.6, numbers(0, 2, count, slots) * (rng.random((count, slots)) < 0.2), 0)
    storages = storages_at(
        owner,
        max_charge_kw=numbers(1, 4, count, 1) * plugged_in,
        max_discharge_kw=numbers(1, 4, count, 1) * plugged_in * ~is_heater,
        min_kwh=np.maximum(targets, sometimes(0.3, 0.1 * capacity, 0)),
        max_kwh=capacity + sometimes(0.3, numbers(0, 1, count, slots), 0),
        usage_kw=numbers(0, 1, count, slots) * is_heater,
        initial_kwh=capacity[:, 0] * sometimes(0.8, rng.uniform(0, 1.05, count), 0.5),
        charge_efficiency=sometimes(0.8, rng.uniform(0.7, 1, count), 1),
        discharge_efficiency=sometimes(0.8, rng.uniform(0.7, 1, count), 1),
        self_discharge_per_hour=sometimes(0.5, rng.uniform(0, 0.1, count), 0),
        wear_per_mwh=sometimes(0.5, numbers(0, 40, count), 0),
        final_value_per_mwh=sometimes(0.4, numbers(0, 150, count), 0),
    )
    problem = Problem(float(rng.choice([0.25, 0.5, 1])), buy, sell, homes, storages)
    if rng.random() < 0.1:
        problem = replace(problem, objective="self_consumption")
    if not shared:
        return problem
    for depth in range(rng.integers(1, 4)):
        members = np.arange(max(sites - depth, 1))
        low = sometimes(0.6, -numbers(0, 3, slots), -INF) * len(members)
        problem = limited(problem, low, numbers(1, 3.5, slots) * len(members), members, f"s{depth}")
    if rng.random() < 0.3:
        draw = np.where(rng.random(slots) < 0.7, numbers(-1, 2, slots) * sites, np.nan)
        problem = replace(problem, position=Position(draw, float(numbers(10, 300))))
    return problem
