"""What new generators and chargers would do freely, and what they do inside the grid's room."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.slots import SLOT_HOURS
from skerry_scheduler.solver import Problem, Sites, Storages, solve
from skerry_twin.homes import SLOTS_PER_DAY

_NO_KW = 1e-6


class Store(NamedTuple):
    capacity_kwh: float
    power_kw: float
    charge_efficiency: float
    discharge_efficiency: float


class Served(NamedTuple):
    """Each is [slots], and positive whichever way it flows."""

    wanted_kw: Floats
    # At the grid.
    power_kw: Floats
    # Never generated, or never charged.
    lost_kw: Floats
    # Held back, whether lost or made up for later.
    held_kw: Floats
    storage_loss_kwh: float = 0

    @property
    def lost_share(self) -> float:
        return float(self.lost_kw.sum() / self.wanted_kw.sum()) if self.wanted_kw.any() else 0.0

    @property
    def held_hours(self) -> float:
        return float((self.held_kw > _NO_KW).sum()) * SLOT_HOURS


@dataclass(frozen=True, eq=False)
class Generators:
    share: Floats  # [slots], of the installed power
    draws = False

    def cut(self, size_kw: float, room_kw: Floats) -> Served:
        wanted_kw = size_kw * self.share
        over_kw = np.maximum(wanted_kw - room_kw, 0)
        return Served(wanted_kw, wanted_kw - over_kw, over_kw, over_kw)

    def steered(self, size_kw: float, room_kw: Floats) -> Served:
        return self.cut(size_kw, room_kw)

    def buffered(self, size_kw: float, room_kw: Floats, store: Store) -> Served:
        """The scheduler runs a battery that serves these units alone, and starts at its best."""
        wanted_kw, one, nothing = size_kw * self.share, np.ones(1), np.zeros((1, 1))
        free_kw, limit_kw, price = wanted_kw[None], room_kw[None], np.full(len(wanted_kw), 100.0)
        sites = Sites(0 * free_kw, free_kw, one > 0, nothing, limit_kw)
        if self.draws:
            sites = Sites(free_kw, nothing, one < 0, limit_kw, nothing)
        battery = Storages(
            site=np.zeros(1, np.int64),
            max_charge_kw=nothing + store.power_kw,
            max_discharge_kw=nothing + store.power_kw,
            min_kwh=nothing,
            max_kwh=nothing + store.capacity_kwh,
            usage_kw=nothing,
            initial_kwh=one * store.capacity_kwh * self.draws,
            charge_efficiency=one * store.charge_efficiency,
            discharge_efficiency=one * store.discharge_efficiency,
            self_discharge_per_hour=0 * one,
            wear_per_mwh=0 * one,
            # Worth storing at the end, but not worth holding back.
            final_value_per_mwh=one,
        )
        plan = solve(Problem(SLOT_HOURS, price, price, sites, battery))
        power_kw = np.minimum(np.abs(plan.draw_kw[0]), room_kw)
        lost_kw = plan.curtailed_kw[0] + np.abs(plan.draw_kw[0]) - power_kw
        gained_kwh = plan.energy_kwh[0, -1] - battery.initial_kwh[0]
        loss_kwh = float(plan.power_kw.sum() * SLOT_HOURS - gained_kwh)
        return Served(wanted_kw, power_kw, lost_kw, lost_kw, loss_kwh)


@dataclass(frozen=True, eq=False)
class Chargers(Generators):
    """Left alone, each car charges at full power from its arrival."""

    plugged_share: Floats
    departures: Ints  # the slots before which all cars leave
    draws = True

    def steered(self, size_kw: float, room_kw: Floats) -> Served:
        """What the grid cannot carry waits, and is lost if it still does when the cars leave."""
        wanted_kw = size_kw * self.share
        over_kw = wanted_kw - np.minimum(room_kw, size_kw * self.plugged_share)
        power_kw, lost_kw = wanted_kw.copy(), np.zeros(len(wanted_kw))
        for first, end in pairwise([0, *self.departures.tolist(), len(wanted_kw)]):
            total = over_kw[first:end].cumsum()
            waiting = total - np.minimum(np.minimum.accumulate(total), 0)
            power_kw[first:end] -= np.diff(waiting, prepend=0)
            # The last night goes on after the study.
            if first < end < len(wanted_kw):
                lost_kw[end - 1] = waiting[-1]
        power_kw = power_kw.clip(0, room_kw)
        return Served(wanted_kw, power_kw, lost_kw, np.maximum(wanted_kw - power_kw, 0))


def chargers(
    clock: Ints, in_use: Floats, arrival: int, spread: float, departure: int, charging: float
) -> Chargers:
    """Times are in quarter-hours, and `clock` has each slot's. Arrivals are spread normally.

    No car comes too late to be full when it leaves.
    """
    since_departure = np.arange(SLOTS_PER_DAY)
    distance = since_departure - (arrival - departure) % SLOTS_PER_DAY
    arriving = np.exp(-0.5 * (distance / max(spread, 0.01)) ** 2)
    arriving[since_departure + np.ceil(charging) > SLOTS_PER_DAY] = 0
    arriving /= arriving.sum()
    drawing = np.convolve(arriving, (charging - since_departure).clip(0, 1))[:SLOTS_PER_DAY]
    at = (clock - departure) % SLOTS_PER_DAY
    # The repeated hour of a clock change also steps back, but not by half a day.
    departures = np.flatnonzero(np.diff(at) < -SLOTS_PER_DAY / 2) + 1
    return Chargers(drawing[at] * in_use, arriving.cumsum()[at] * in_use, departures)
