"""One site's variables and constraints. The same model as the kernel's, for any number of assets.

An asset adds its variables to the program, and gives the site its `draw` and the range of it.
"""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_scheduler.solver.general.program import Program, Solution, Term
from skerry_scheduler.solver.kernel.layout import Dispatch, Fleet, Locks, row_of, storages_of

# As a share of the largest price: discourages needless cycling and curtailment.
_NUDGE = 1e-7
_OVERLAP_KW = 1e-6


def _excess(program: Program, slots: Ints, price: float) -> Ints:
    return program.variables(len(slots), 0.0, np.inf, price)


class StorageModel:
    def __init__(self, program: Program, fleet: Fleet, storage: int, locks: Locks) -> None:
        self._program, self._fleet, self._storage = program, fleet, storage
        slots, hours = len(fleet.buy), fleet.hours
        direction = row_of(locks.direction, storage, slots)
        self.max_charge_kw = row_of(fleet.max_charge_kw, storage, slots) * (direction >= 0)
        self.max_discharge_kw = row_of(fleet.max_discharge_kw, storage, slots) * (direction <= 0)
        nudge = _NUDGE * fleet.price_scale * hours
        self._charge = program.variables(slots, 0.0, self.max_charge_kw)
        self._discharge = program.variables(
            slots, 0.0, self.max_discharge_kw, hours * fleet.wear[storage], nudge
        )
        self.draw: list[Term] = [(self._charge, 1.0), (self._discharge, -1.0)]
        self._is_exclusive = np.zeros(slots, np.bool_)

        credit = np.zeros(slots)
        credit[-1] = fleet.final_value[storage]
        energy = program.variables(slots, -np.inf, np.inf, -credit)
        given = -hours * row_of(fleet.usage_kw, storage, slots)
        given[0] += fleet.retention[storage] * fleet.initial_kwh[storage]
        self._balance = program.rows(
            given,
            given,
            (energy, 1.0),
            (np.append(-1, energy[:-1]), -fleet.retention[storage]),
            (self._charge, -hours * fleet.charge_efficiency[storage]),
            (self._discharge, hours / fleet.discharge_efficiency[storage]),
        )
        self._limit_energy(energy)

    def _limit_energy(self, energy: Ints) -> None:
        program, fleet, storage = self._program, self._fleet, self._storage
        floor, penalties = fleet.floor_kwh[storage], fleet.penalties
        target = row_of(fleet.min_kwh, storage, len(energy))
        ceiling = row_of(fleet.max_kwh, storage, len(energy))
        slots = np.flatnonzero(target > -np.inf)
        short = program.variables(len(slots), 0.0, target[slots] - floor, penalties.target)
        under = _excess(program, slots, penalties.target + penalties.device)
        program.rows(target[slots], np.inf, (energy[slots], 1.0), (short, 1.0), (under, 1.0))
        slots = np.flatnonzero(ceiling < np.inf)
        over = _excess(program, slots, penalties.device)
        program.rows(-np.inf, ceiling[slots], (energy[slots], 1.0), (over, -1.0))

    def tighten(self, solution: Solution) -> bool:
        """Forbids charging while discharging where `solution` does it. False if it never does."""
        overlap = np.minimum(solution.values[self._charge], solution.values[self._discharge])
        overlaps = (overlap > _OVERLAP_KW) & ~self._is_exclusive
        if not overlaps.any():
            return False
        # The overlap would only move next door, or to another slot at a negative price.
        likely = np.convolve(overlaps, np.ones(9))[4:-4] > 0
        likely |= np.minimum(self._fleet.buy, self._fleet.sell) < 0
        new = likely & ~self._is_exclusive & (self.max_charge_kw * self.max_discharge_kw > 0)
        self._is_exclusive |= new
        self._program.either(
            self._charge[new],
            self.max_charge_kw[new],
            self._discharge[new],
            self.max_discharge_kw[new],
        )
        return True

    def write(self, solution: Solution, out: Dispatch, values: Floats) -> None:
        """The power that gives the solution's energy, so a remaining overlap does no harm."""
        gain = self._fleet.charge_efficiency[self._storage]
        loss = self._fleet.discharge_efficiency[self._storage]
        rate = solution.values[self._charge] * gain - solution.values[self._discharge] / loss
        power = np.where(rate > 0, rate / gain, rate * loss)
        out.power_kw[self._storage] = power.clip(-self.max_discharge_kw, self.max_charge_kw)
        if len(values) and len(solution.duals):
            values[self._storage] = -solution.duals[self._balance]


class SiteModel:
    def __init__(
        self, program: Program, fleet: Fleet, site: int, surcharge: Floats, locks: Locks
    ) -> None:
        self._site = site
        slots, hours = len(fleet.buy), fleet.hours
        pv_kw = row_of(fleet.pv_kw, site, slots)
        idle_kw = fleet.load_kw[site] - pv_kw
        self._curtailable_kw = pv_kw.clip(min=0) * fleet.curtailable[site]
        # Less than discharging's, or a storage would feed in only to make room for surplus PV.
        storages = storages_of(fleet, site)
        round_trips = fleet.charge_efficiency[storages] * fleet.discharge_efficiency[storages]
        nudge = _NUDGE * fleet.price_scale * hours * float(round_trips.min(initial=1)) / 2
        self._curtailed = program.variables(slots, 0.0, self._curtailable_kw, nudge=nudge)
        self._assets = [StorageModel(program, fleet, s, locks) for s in storages]

        # As in the kernel, a plan never adds to a connection's overrun.
        max_import = row_of(fleet.max_import_kw, site, slots)
        max_export = row_of(fleet.max_export_kw, site, slots)
        unlit_kw = idle_kw + self._curtailable_kw
        most = unlit_kw + sum(asset.max_charge_kw for asset in self._assets)
        least = idle_kw - sum(asset.max_discharge_kw for asset in self._assets)
        most_in = np.minimum(most, np.maximum(max_import, idle_kw)).clip(min=0)
        most_out = np.minimum(-least, np.maximum(max_export, -unlit_kw)).clip(min=0)

        tariff = row_of(locks.tariff, site, slots)
        buy = np.where(tariff < 0, fleet.sell, fleet.buy) + surcharge
        sell = np.where(tariff > 0, fleet.buy, fleet.sell) + surcharge
        bought = program.variables(slots, 0.0, most_in, hours * buy)
        sold = program.variables(slots, 0.0, most_out, -hours * sell)
        self.draw: list[Term] = [(bought, 1.0), (sold, -1.0)]
        steered = [(self._curtailed, 1.0), *(term for a in self._assets for term in a.draw)]
        program.rows(idle_kw, idle_kw, *self.draw, *((v, -sign) for v, sign in steered))

        for flow, most_kw, limit in ((bought, most_in, max_import), (sold, most_out, max_export)):
            tight = np.flatnonzero(most_kw > limit)
            overrun = _excess(program, tight, hours * fleet.penalties.connection)
            program.rows(-np.inf, limit[tight], (flow[tight], 1.0), (overrun, -1.0))
        both = (sell > buy) & (most_in > 0) & (most_out > 0)
        program.either(bought[both], most_in[both], sold[both], most_out[both])

    def tighten(self, solution: Solution) -> bool:
        """Adds the binaries that `solution` shows to be needed. False if there are none."""
        return sum(asset.tighten(solution) for asset in self._assets) > 0

    def write(self, solution: Solution, out: Dispatch, values: Floats) -> None:
        curtailed = solution.values[self._curtailed]
        out.curtailed_kw[self._site] = curtailed.clip(0.0, self._curtailable_kw)
        for asset in self._assets:
            asset.write(solution, out, values)
