"""Runs a script on its network three ways, and keeps what the simulated devices really did."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.fleet import Fleet
from skerry_domain.slots import SLOT, SLOT_HOURS
from skerry_runtime.clock import SteppedClock
from skerry_twin.outcome import Flows, Outcome, without_control
from skerry_twin.replay import Replay
from skerry_twin.script import Script
from skerry_twin.world import World


@dataclass(frozen=True, eq=False)
class Metered:
    draw_kw: Floats  # [slots, sites]
    generation_kw: Floats  # [slots, sites], of wind and PV
    energy_kwh: Floats  # [slots, storages], at each quarter-hour's start


@dataclass(frozen=True, eq=False)
class Way:
    metered: Metered
    flows: Flows
    # None without a VPP.
    outcome: Outcome | None = None


class _Counters:
    def __init__(self, world: World, fleet: Fleet) -> None:
        self._sites = [world.sites[site.id] for site in fleet.portfolio.sites]
        self._pv = [
            [world.devices[site.id, pv.id] for pv in site.pv] for site in fleet.portfolio.sites
        ]
        self._storages = [world.devices[key] for key in fleet.storage_keys]
        self._rows: list[Floats] = []

    def read(self) -> None:
        for site in self._sites:
            site.catch_up()
        drawn = [site.meter.import_kwh - site.meter.export_kwh for site in self._sites]
        generated = [sum(one.export_kwh for one in arrays) for arrays in self._pv]
        stored = [storage.energy_kwh for storage in self._storages]
        self._rows.append(np.array([*drawn, *generated, *stored], dtype=float))

    def metered(self) -> Metered:
        rows, sites = np.array(self._rows), len(self._sites)
        power_kw = np.diff(rows[:, : 2 * sites], axis=0) / SLOT_HOURS
        return Metered(power_kw[:, :sites], power_kw[:, sites:], rows[:-1, 2 * sites :])


def no_vpp(script: Script) -> Way:
    clock = SteppedClock(script.start)
    counters = _Counters(World(script.portfolio, script.homes, clock), Fleet(script.portfolio))
    for slot in range(script.slots + 1):
        clock.move_to(script.start + SLOT * slot)
        counters.read()
    return Way(counters.metered(), without_control(script))


def hybrid(
    script: Script, on_step: Callable[[], None] = lambda: None, first_kwh: Floats | None = None
) -> Way:
    """`first_kwh` is what each storage starts with, if not half of its capacity."""
    replay, fleet = Replay(script), Fleet(script.portfolio)
    if first_kwh is not None:
        for key, energy_kwh in zip(fleet.storage_keys, first_kwh.tolist(), strict=True):
            replay.world.devices[key].energy_kwh = energy_kwh
    counters = _Counters(replay.world, fleet)

    def read() -> None:
        counters.read()
        on_step()

    outcome = replay.finish(read)
    return Way(counters.metered(), outcome.flows, outcome)


def market_only(script: Script, on_step: Callable[[], None] = lambda: None) -> Way:
    """The same services, which know nothing of the network and get no lights."""
    blind = script.portfolio.model_copy(update={"grid": None})
    return hybrid(replace(script, portfolio=blind, network=None, orders=()), on_step)
