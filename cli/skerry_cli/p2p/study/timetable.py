"""Batteries on a fixed daily timetable: the best one, chosen with hindsight.

From one hour they charge at the even rate that would fill them in five hours, whatever the sun
does. From another hour until the next charge they cover their own home's draw.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skerry_cli.p2p.study.street import Street
from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import SLOT_HOURS
from skerry_twin.outcome import Flows

CHARGE_HOURS = 5


class Timetable(NamedTuple):
    """Local hours."""

    charge_from: int
    discharge_from: int


def _run(street: Street, timetables: Ints) -> Iterator[tuple[Floats, Floats]]:
    """The power and then the charge in each quarter-hour: [timetables, batteries]."""
    battery = street.battery
    usable_kwh = battery.capacity_kwh - battery.min_kwh
    rate_kw = min(usable_kwh / battery.charge_efficiency / CHARGE_HOURS, battery.max_charge_kw)
    charge_from, discharge_from = timetables.T[:, :, None]
    into_day = (np.arange(24)[:, None, None] - charge_from) % 24
    charges, discharges = into_day < CHARGE_HOURS, into_day >= (discharge_from - charge_from) % 24
    rest_kw = (street.load_kw - street.pv_kw)[street.has_battery]
    kept = (1 - battery.self_discharge_per_hour) ** SLOT_HOURS
    energy_kwh = np.full((len(timetables), len(rest_kw)), street.first_kwh)
    for hour, needed_kw in zip(
        street.local_hour, np.clip(rest_kw.T, 0, battery.max_discharge_kw), strict=True
    ):
        energy_kwh = energy_kwh * kept
        room_kw = (battery.capacity_kwh - energy_kwh) / battery.charge_efficiency / SLOT_HOURS
        left_kw = (energy_kwh - battery.min_kwh) * battery.discharge_efficiency / SLOT_HOURS
        charge_kw = charges[hour] * np.minimum(room_kw, rate_kw)
        discharge_kw = discharges[hour] * np.clip(left_kw, 0, needed_kw)
        energy_kwh += SLOT_HOURS * (
            charge_kw * battery.charge_efficiency - discharge_kw / battery.discharge_efficiency
        )
        yield charge_kw - discharge_kw, energy_kwh


def best_timetable(street: Street) -> Timetable:
    timetables = np.array(
        [(hour, (hour + later) % 24) for hour in range(24) for later in range(CHARGE_HOURS, 24)]
    )
    rest_kw = (street.load_kw - street.pv_kw)[street.has_battery]
    cost, last_kwh = np.zeros((2, len(timetables), len(rest_kw)))
    for (buy, sell), own_kw, (power_kw, energy_kwh) in zip(
        street.prices_per_mwh.T, rest_kw.T, _run(street, timetables), strict=True
    ):
        draw_kw, last_kwh = own_kw + power_kw, energy_kwh
        cost += draw_kw * np.where(draw_kw > 0, buy, sell)
        cost += np.maximum(-power_kw, 0) * street.battery.wear_per_mwh
    total = (cost * SLOT_HOURS - last_kwh * street.final_worth_per_mwh).sum(axis=1)
    return Timetable(*timetables[np.argmin(total)].tolist())


def follow(street: Street, timetable: Timetable) -> Flows:
    steps = np.array(list(_run(street, np.array([timetable]))))
    power_kw, energy_kwh = steps[:, 0, 0], steps[:, 1, 0]
    draw_kw = street.load_kw - street.pv_kw
    draw_kw[street.has_battery] += power_kw.T
    return street.flows(draw_kw, power_kw.T, energy_kwh[-1])
