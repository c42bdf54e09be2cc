"""Builds the solver's problem from forecasts, prices, lights and the measured state."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from skerry_domain.arrays import Floats, Ints, window
from skerry_domain.fleet import Fleet, align
from skerry_domain.portfolio import draw_limits_kw
from skerry_domain.slots import (
    DAY,
    HOUR,
    SLOT,
    SLOT_HOURS,
    SLOTS_PER_HOUR,
    floor_time,
    slot_starts,
    slots_between,
)
from skerry_runtime import events
from skerry_runtime.fleet_state import Snapshot
from skerry_scheduler.solver import Position, Problem, SectionLimit, Sites, Storages

_SLOTS_PER_DAY = DAY // SLOT


@dataclass(frozen=True)
class Inputs:
    fleet: Fleet
    now: datetime
    forecast: events.Forecast
    # From a day before now.
    prices: Sequence[events.Price]
    lights: Sequence[events.Light]
    positions: Sequence[events.Position]
    measured: Snapshot


@dataclass(frozen=True)
class Posed:
    """A problem, and which of the fleet's sites and storages it holds."""

    problem: Problem
    start: datetime
    sites: Ints
    storages: Ints


def forecast_kw(inputs: Inputs) -> tuple[Floats, Floats]:
    """Load and PV from the running quarter-hour on. A high quantile plans for a high draw."""
    forecast, quantile = inputs.forecast, inputs.fleet.portfolio.planning.forecast_quantile

    def at(level: float, p10: Floats, p50: Floats, p90: Floats) -> Floats:
        steps = p50 + abs(level - 0.5) / 0.4 * ((p90 if level > 0.5 else p10) - p50)
        slots = np.repeat(steps, forecast.step_minutes * 60 // SLOT.seconds, axis=1)
        elapsed = slots_between(forecast.start, inputs.now)
        return align(slots[:, elapsed:], forecast.sites, inputs.fleet.site_ids)

    return (
        at(quantile, forecast.load_p10_kw, forecast.load_p50_kw, forecast.load_p90_kw),
        at(1 - quantile, forecast.pv_p10_kw, forecast.pv_p50_kw, forecast.pv_p90_kw),
    )


def expected_prices(prices: Sequence[events.Price], start: datetime, slots: int) -> Floats:
    """Buy and sell prices. One not yet published is taken from 24 hours before, or stays NaN."""
    known = np.full((2, _SLOTS_PER_DAY + slots), np.nan)
    first = start - DAY
    columns = [(price.start - first) // SLOT for price in prices]
    known[:, columns] = np.array([price[1:3] for price in prices]).reshape(-1, 2).T
    for day in range(_SLOTS_PER_DAY, known.shape[1], _SLOTS_PER_DAY):
        today = known[:, day : day + _SLOTS_PER_DAY]
        np.copyto(
            today, known[:, day - _SLOTS_PER_DAY : day][:, : today.shape[1]], where=np.isnan(today)
        )
    return known[:, _SLOTS_PER_DAY:]


def pose(inputs: Inputs) -> Posed | None:
    """None when there is no forecast or no price for the running quarter-hour."""
    fleet, start = inputs.fleet, floor_time(inputs.now)
    if inputs.forecast.start > start:
        return None
    load_kw, pv_kw = forecast_kw(inputs)
    prices = expected_prices(
        inputs.prices, start, fleet.portfolio.planning.horizon_hours * SLOTS_PER_HOUR
    )
    # The plan ends where the forecast or the prices do.
    slots = min(load_kw.shape[1], int(np.argmax(np.append(np.isnan(prices[0]), True))))
    sites = np.flatnonzero(~np.isnan(load_kw).any(axis=1))
    if not (slots and len(sites)):
        return None
    buy, sell = prices[:, :slots]

    place = np.full(len(fleet.site_ids), -1)
    place[sites] = np.arange(len(sites))
    storages = np.flatnonzero(
        ~np.isnan(inputs.measured.energy_kwh) & (place[fleet.storage_site] >= 0)
    )
    objective = fleet.portfolio.planning.objective
    problem = Problem(
        slot_hours=SLOT_HOURS,
        buy_price_per_mwh=buy,
        sell_price_per_mwh=sell,
        sites=Sites(
            load_kw=load_kw[sites, :slots],
            pv_kw=pv_kw[sites, :slots],
            curtailable=fleet.curtailable[sites],
            max_import_kw=fleet.max_draw_kw[sites, None],
            max_export_kw=-fleet.min_draw_kw[sites, None],
        ),
        storages=_storages(inputs, storages, place, buy),
        sections=_section_limits(inputs, place, slots),
        objective="self_consumption" if objective == "self_consumption" else "cost",
        position=_position(inputs, slots) if objective == "position" else None,
    )
    return Posed(problem, start, sites, storages)


def _storages(inputs: Inputs, chosen: Ints, place: Ints, buy: Floats) -> Storages:
    fleet, specs, start = inputs.fleet, inputs.fleet.storages, floor_time(inputs.now)
    usage_kw = np.zeros((len(fleet.storage_keys), 1))
    if specs.daily_use_kwh.any():
        usage_kw = fleet.usage_kw(slot_starts(start, start + SLOT * len(buy)))
    # The plan starts with the running quarter-hour, so what was stored since then is taken back.
    since_kwh = specs.stored_kw(np.nan_to_num(inputs.measured.power_kw)) * (
        (inputs.now - start) / HOUR
    )
    initial_kwh = np.clip(inputs.measured.energy_kwh - since_kwh, 0, specs.capacity_kwh)
    # Energy that is left will at least spare the cheapest purchase.
    final_value = np.maximum(buy.min() - specs.wear_per_mwh, 0) * specs.discharge_efficiency * 0.99
    return Storages(
        site=place[fleet.storage_site[chosen]],
        max_charge_kw=specs.max_charge_kw[chosen, None],
        max_discharge_kw=specs.max_discharge_kw[chosen, None],
        min_kwh=specs.min_kwh[chosen, None],
        max_kwh=specs.capacity_kwh[chosen, None],
        usage_kw=usage_kw[chosen],
        initial_kwh=initial_kwh[chosen],
        charge_efficiency=specs.charge_efficiency[chosen],
        discharge_efficiency=specs.discharge_efficiency[chosen],
        self_discharge_per_hour=specs.self_discharge_per_hour[chosen],
        wear_per_mwh=specs.wear_per_mwh[chosen],
        final_value_per_mwh=final_value[chosen],
    )


def _section_limits(inputs: Inputs, place: Ints, slots: int) -> tuple[SectionLimit, ...]:
    start, limits = floor_time(inputs.now), []
    requests = [request for light in inputs.lights for request in light.requests()]
    for section in inputs.fleet.portfolio.sections:
        low, high = (np.full(slots, limit) for limit in draw_limits_kw(section))
        for request in requests:
            slot = slots_between(start, request.start)
            if request.section == section.id and 0 <= slot < slots:
                # A light outranks the section's standing limit, even one on its other side.
                low[slot], high[slot] = np.clip([low[slot], high[slot]], *request.bounds_kw)
        sites = place[inputs.fleet.sites_in(section.id)]
        if np.isfinite([low, high]).any() and (sites >= 0).any():
            limits.append(SectionLimit(section.id, sites[sites >= 0], low, high))
    return tuple(limits)


def _position(inputs: Inputs, slots: int) -> Position | None:
    draw_kw = np.full(slots, np.nan)
    for position in inputs.positions:
        first = slots_between(position.start, floor_time(inputs.now))
        draw_kw = np.fmax(draw_kw, window(position.energy_kwh / SLOT_HOURS, first, slots))
    if np.isnan(draw_kw).all():
        return None
    return Position(draw_kw, inputs.fleet.portfolio.planning.imbalance_price_per_mwh)
