"""Builds the solver's problem from forecasts, prices, lights and the measured state."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, Ints, window
from skerry_domain.fleet import Fleet
from skerry_domain.sites import draw_limits_kw
from skerry_domain.slots import SLOT, SLOT_HOURS, slot_starts, slots_between
from skerry_runtime import events
from skerry_runtime.plant.fleet_state import Snapshot
from skerry_runtime.plant.outlook import Outlook, forecast_kw
from skerry_scheduler.derived_limits import connection_limits_kw, forces_a_flow
from skerry_scheduler.light_reserves import with_reserves
from skerry_scheduler.solver import Position, Problem, SectionLimit, Sites, Storages


@dataclass(frozen=True)
class Inputs:
    fleet: Fleet
    now: datetime
    forecast: events.Forecast
    outlook: Outlook
    lights: Sequence[events.Light]
    positions: Sequence[events.Position]


@dataclass(frozen=True)
class Posed:
    """A problem, with the names of its sites and storages."""

    problem: Problem
    sites: list[str]
    storages: list[tuple[str, str]]


def pose_sites(inputs: Inputs, measured: Snapshot) -> Posed:
    """Every site that has a forecast, with those of its storages that answer."""
    fleet, outlook, specs = inputs.fleet, inputs.outlook, inputs.fleet.storages
    place = np.full(len(fleet.site_ids), -1)
    place[outlook.sites] = np.arange(len(outlook.sites))
    chosen = np.flatnonzero(~np.isnan(measured.energy_kwh) & (place[fleet.storage_site] >= 0))
    usage_kw = np.zeros((len(fleet.storage_keys), 1))
    if specs.daily_use_kwh.any():
        usage_kw = fleet.usage_kw(slot_starts(outlook.start, outlook.start + SLOT * outlook.slots))
    max_export_kw, max_import_kw = connection_limits_kw(fleet, inputs.lights, outlook)
    sites = Sites(
        load_kw=outlook.load_kw[outlook.sites],
        pv_kw=outlook.pv_kw[outlook.sites],
        curtailable=fleet.curtailable[outlook.sites],
        max_import_kw=max_import_kw[outlook.sites],
        max_export_kw=max_export_kw[outlook.sites],
    )
    storages = Storages(
        site=place[fleet.storage_site[chosen]],
        max_charge_kw=specs.max_charge_kw[chosen, None],
        max_discharge_kw=specs.max_discharge_kw[chosen, None],
        min_kwh=specs.min_kwh[chosen, None],
        max_kwh=specs.capacity_kwh[chosen, None],
        usage_kw=usage_kw[chosen],
        initial_kwh=measured.energy_at_slot_start_kwh(specs, inputs.now)[chosen],
        charge_efficiency=specs.charge_efficiency[chosen],
        discharge_efficiency=specs.discharge_efficiency[chosen],
        self_discharge_per_hour=specs.self_discharge_per_hour[chosen],
        wear_per_mwh=specs.wear_per_mwh[chosen],
        final_value_per_mwh=final_value(outlook, specs.wear_per_mwh, specs.discharge_efficiency)[
            chosen
        ],
    )
    return Posed(
        problem_of(inputs, sites, storages, place),
        [fleet.site_ids[index] for index in outlook.sites],
        [fleet.storage_keys[index] for index in chosen],
    )


def final_value(outlook: Outlook, wear_per_mwh: Floats, discharge_efficiency: Floats) -> Floats:
    """Energy that is left will at least spare the cheapest purchase. A tie spends it sooner."""
    spared: Floats = np.maximum(outlook.buy_price_per_mwh.min() - wear_per_mwh, 0)
    return spared * discharge_efficiency * 0.99


def problem_of(inputs: Inputs, sites: Sites, storages: Storages, place: Ints) -> Problem:
    """`place` gives each of the fleet's sites its row in `sites`, or -1."""
    objective = inputs.fleet.portfolio.planning.objective
    return Problem(
        slot_hours=SLOT_HOURS,
        buy_price_per_mwh=inputs.outlook.buy_price_per_mwh,
        sell_price_per_mwh=inputs.outlook.sell_price_per_mwh,
        sites=sites,
        storages=_ready_for_lights(inputs, storages, place),
        sections=_section_limits(inputs, place),
        objective="self_consumption" if objective == "self_consumption" else "cost",
        position=_position(inputs) if objective == "position" else None,
    )


def _ready_for_lights(inputs: Inputs, storages: Storages, place: Ints) -> Storages:
    # The twin corrects its own lights when the forecast is wrong.
    if not (lights := [light for light in inputs.lights if not light.is_derived]):
        return storages
    outlook = inputs.outlook
    high, low = (
        forecast_kw(inputs.forecast, inputs.fleet, inputs.now, level) for level in (0.9, 0.1)
    )
    draws_kw = np.array([high[0] - high[1], low[0] - low[1]])[:, :, : outlook.slots]
    errors_kw = np.abs(draws_kw - (outlook.load_kw - outlook.pv_kw))
    for light in lights:
        sites = inputs.fleet.sites_in(light.section, light.site)
        storages = with_reserves(storages, light, sites, place[sites], outlook, errors_kw)
    return storages


def _section_limits(inputs: Inputs, place: Ints) -> tuple[SectionLimit, ...]:
    fleet, start, slots = inputs.fleet, inputs.outlook.start, inputs.outlook.slots
    bounds_kw: dict[tuple[str, str | None], Floats] = {
        (section.id, None): np.repeat(np.array([draw_limits_kw(section)]).T, slots, axis=1)
        for section in fleet.portfolio.sections
    }
    for light in inputs.lights:
        if light.is_derived and not forces_a_flow(light):
            continue
        # A plan for pools does not see single sites. vess keeps their lights.
        if light.site is None or fleet.portfolio.planning.level == "site":
            free = np.repeat([[-np.inf], [np.inf]], slots, axis=1)
            own = bounds_kw.setdefault((light.section, light.site), free)
            for request in light.requests():
                if 0 <= (slot := slots_between(start, request.start)) < slots:
                    # A light outranks the section's standing limit, even one on its other side.
                    own[:, slot] = np.clip(own[:, slot], *request.bounds_kw)
    limits = []
    for (section, site), (low, high) in bounds_kw.items():
        rows = place[fleet.sites_in(section, site)]
        if np.isfinite([low, high]).any() and (rows >= 0).any():
            limits.append(SectionLimit(site or section, np.unique(rows[rows >= 0]), low, high))
    return tuple(limits)


def _position(inputs: Inputs) -> Position | None:
    start, slots = inputs.outlook.start, inputs.outlook.slots
    draw_kw = np.full(slots, np.nan)
    for position in inputs.positions:
        first = slots_between(position.start, start)
        draw_kw = np.fmax(draw_kw, window(position.energy_kwh / SLOT_HOURS, first, slots))
    if np.isnan(draw_kw).all():
        return None
    return Position(draw_kw, inputs.fleet.portfolio.planning.imbalance_price_per_mwh)
