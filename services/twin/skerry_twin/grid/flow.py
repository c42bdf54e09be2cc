"""Balanced power flows on one switching state of a network, for many steps at once."""

from collections import defaultdict
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Self

import numpy as np
from power_grid_model import PowerGridModel, initialize_array
from power_grid_model.errors import PowerGridError

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_twin.grid.held_voltages import HeldVoltages
from skerry_twin.grid.network import Branch, Components, FlowError, Network
from skerry_twin.grid.q_of_u import QOfU

# Fits the processor's cache, and bounds the memory that a year takes.
_CHUNK_VALUES = 100_000
# For fewer, asking for whole records is quicker than setting up a buffer for each column.
_FEW_VALUES = 500
_MOST_CURVE_ROUNDS = 40
_NUDGE_KW_PER_KV_SQUARED = 0.25


@dataclass(frozen=True, eq=False)
class Flows:
    """A row for each step. It is NaN if the step has no solution, as is an unsupplied voltage."""

    voltage_pu: Floats  # [steps, nodes]
    loading_percent: Floats  # [steps, branches], NaN without a rating
    power_kw: Floats
    power_kvar: Floats
    current_a: Floats
    losses_kw: Floats  # [steps]

    @classmethod
    def unknown(cls, network: Network, steps: int) -> Self:
        shapes = [(len(network.nodes),), *[(len(network.branches),)] * 4, ()]
        return cls(*(np.full((steps, *shape), np.nan) for shape in shapes))

    @property
    def is_solved(self) -> Bools:
        return ~np.isnan(self.losses_kw)

    def put(self, steps: slice | Ints, other: "Flows") -> None:
        for field in fields(self):
            getattr(self, field.name)[steps] = getattr(other, field.name)

    def of(self, steps: slice | Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[steps] for field in fields(self)))


class _Group:
    """The branches whose results lie in the same columns of one component."""

    def __init__(self, rows: list[int], branches: list[Branch]) -> None:
        self.component, side = branches[0].component, branches[0].side
        self.columns, self.rows = _as_slice(rows), _as_slice([one.row for one in branches])
        self.p, self.q, self.i = (f"{part}_{side}" for part in "pqi")
        self.loading = "loading" if side == "from" else f"loading_{side}"
        self.powers = [self.p, "p_to"] if side == "from" else [self.p]
        self.rated_a = None
        if any(one.rated_a for one in branches):
            self.rated_a = np.array([one.rated_a or (np.nan, np.nan) for one in branches]).T
        self.percent = np.where(np.isnan([one.rated_kva for one in branches]), np.nan, 100)
        self.wanted = {*self.powers, self.q, self.i}
        self.wanted.add(self.loading if self.rated_a is None else "i_to")

    def report(self, results: Any, flows: Flows) -> None:
        def of(name: str) -> Floats:
            return np.asarray(results[name][:, self.rows])

        if self.rated_a is None:
            share = of(self.loading)
        else:
            share = np.fmax(of(self.i) / self.rated_a[0], of("i_to") / self.rated_a[1])
        flows.loading_percent[:, self.columns] = share * self.percent
        flows.power_kw[:, self.columns] = of(self.p) / 1000
        flows.power_kvar[:, self.columns] = of(self.q) / 1000
        flows.current_a[:, self.columns] = of(self.i)
        flows.losses_kw[:] += sum(of(name).sum(axis=1) for name in self.powers) / 1000


def _as_slice(rows: list[int]) -> slice | Ints:
    is_run = rows == list(range(rows[0], rows[-1] + 1))
    return slice(rows[0], rows[-1] + 1) if is_run else np.array(rows)


def _free_ids(components: Components, count: int) -> Ints:
    taken = np.concatenate([rows["id"] for rows in components.values()])
    return np.setdiff1d(np.arange(len(taken) + count), taken)[:count]


class PowerFlow:
    def __init__(self, network: Network) -> None:
        self.network, nodes = network, len(network.nodes)
        components = network.with_statuses()
        if "source" not in components or not components["source"]["status"].any():
            raise FlowError(f"{network.name}: no source (ext_grid or slack gen) is in service")
        # One load for each node, and one more for each way that loads there follow the voltage.
        places = {(node, 0): node for node in range(nodes)}
        for one in network.injections:
            places.setdefault((one.node, one.dependence), len(places))
        self._own_kva = np.zeros((2, 2, len(places)))  # [kW and kvar, load and generation]
        for one in network.injections:
            self._own_kva[:, int(one.is_generator), places[one.node, one.dependence]] += one[1:3]
        loads: Any = initialize_array("input", "sym_load", len(places))
        loads["id"] = _free_ids(components, len(loads))
        loads["node"] = components["node"]["id"][[node for node, _ in places]]
        loads["type"] = [dependence for _, dependence in places]
        loads["status"], loads["p_specified"], loads["q_specified"] = 1, 0, 0
        self._taps = "any_valid_tap" if "transformer_tap_regulator" in components else "disabled"
        components["sym_load"] = loads
        try:
            self._model = PowerGridModel(components)
            idle: Any = self._model.calculate_power_flow(calculation_method="linear")
        except PowerGridError as error:
            cause = str(error).strip().splitlines()[0]
            raise FlowError(
                f"{network.name}: cannot be solved even without load: {cause}"
            ) from None
        self.is_supplied: Bools = idle["node"]["energized"] == 1
        self._held = self._hold_voltages(components) if network.held_voltages_pu else None
        self._q_of_u = QOfU(network, self.is_supplied)

        grouped: dict[tuple[str, str], list[int]] = defaultdict(list)
        for row, branch in enumerate(network.branches):
            grouped[branch.component, branch.side].append(row)
        self._groups = [
            _Group(rows, [network.branches[row] for row in rows]) for rows in grouped.values()
        ]
        self._wanted: dict[Any, Any] = defaultdict(set, {"node": {"u_pu"}})
        for group in self._groups:
            self._wanted[group.component] |= group.wanted

    def _hold_voltages(self, components: Components) -> HeldVoltages | None:
        held = HeldVoltages(self.network, components, self.is_supplied)
        if not len(held.sources):
            return None
        held.sources["id"] = _free_ids(components, len(held.sources))
        sources = np.concatenate([components["source"], held.sources], dtype=held.sources.dtype)
        self._model = PowerGridModel(components | {"source": sources})
        return held

    def nudges_kw(self, nodes: Ints) -> Floats:
        """Changes that are small for each node's voltage level, and still well above rounding."""
        return _NUDGE_KW_PER_KV_SQUARED * self.network.rated_kv[nodes] ** 2

    def run(
        self,
        load_share: Floats | float = 1,
        generation_share: Floats | float = 1,
        draw_kw: Floats | None = None,
        draw_kvar: Floats | None = None,
    ) -> Flows:
        """The shares, [steps], scale the network's own. The draws, [steps, nodes], come on top."""
        steps = max(np.size(load_share), np.size(generation_share))
        steps = steps if draw_kw is None else len(draw_kw)
        shares = np.empty((steps, 2))
        shares[:, 0], shares[:, 1] = load_share, generation_share
        flows, size = Flows.unknown(self.network, steps), self._own_kva.shape[2]
        for first in range(0, steps, chunk := max(_CHUNK_VALUES // size, 1)):
            part = slice(first, first + chunk)
            kva = shares[part] @ self._own_kva
            for total, extra in zip(kva, (draw_kw, draw_kvar), strict=True):
                if extra is not None:
                    total[:, : extra.shape[1]] += extra[part]
            if len(self._q_of_u.nodes):
                self._solve_with_curves(kva, flows.of(part))
            else:
                self._solve(kva, flows.of(part))
        return flows

    def _calculate(
        self, kva: Floats, angles: Floats | None, wanted: Any, method: str = "iterative_current"
    ) -> tuple[Any, Ints]:
        """The results, and the steps that have none.

        Iterating currents is the quicker method, and Newton-Raphson takes what it cannot.
        """
        watts = np.ascontiguousarray(kva * 1000)
        update: Any = {"sym_load": {"p_specified": watts[0], "q_specified": watts[1]}}
        if self._held is not None and angles is not None:
            ids = np.tile(self._held.sources["id"], (len(angles), 1))
            update["source"] = {"id": ids, "u_ref_angle": np.ascontiguousarray(angles)}
        results: Any = self._model.calculate_power_flow(
            calculation_method=method,
            error_tolerance=1e-7 if angles is None else 1e-10,
            max_iterations=30,
            update_data=update,
            output_component_types=wanted,
            continue_on_batch_error=True,
            decode_error=False,
            tap_changing_strategy=self._taps,
        )
        error = self._model.batch_error
        failed = np.array(error.failed_scenarios if error else [], dtype=np.int64)
        if not len(failed) or method == "newton_raphson":
            return results, failed
        angles = None if angles is None else angles[failed]
        retried, failed_again = self._calculate(kva[:, failed], angles, wanted, "newton_raphson")
        for kind, found in results.items():
            for name in wanted[kind] if isinstance(found, dict) else found.dtype.names:
                found[name][failed] = retried[kind][name]
        return results, failed[failed_again]

    def _surplus_kw(self, kva: Floats, steps: Ints, angles: Floats) -> Floats:
        results, failed = self._calculate(kva[:, steps], angles, {"source": {"p"}})
        surplus_kw: Floats = results["source"]["p"][:, -angles.shape[1] :] / 1000
        surplus_kw[failed] = np.nan
        return surplus_kw

    def _solve(self, kva: Floats, flows: Flows) -> None:
        """`kva` is [kW and kvar, steps, loads]."""
        angles = None
        if self._held is not None:
            angles = self._held.angles(partial(self._surplus_kw, kva), kva.shape[1])
        wanted = self._wanted if kva[0].size > _FEW_VALUES else {*self._wanted}
        results, failed = self._calculate(kva, angles, wanted)
        flows.voltage_pu[:] = np.where(self.is_supplied, results["node"]["u_pu"], np.nan)
        flows.losses_kw[:] = 0
        for group in self._groups:
            group.report(results[group.component], flows)
        if angles is not None:
            failed = np.union1d(failed, np.flatnonzero(np.isnan(angles[:, 0])))
        if len(failed):
            flows.put(failed, Flows.unknown(self.network, len(failed)))

    def _solve_with_curves(self, kva: Floats, flows: Flows) -> None:
        nodes, open_steps = self._q_of_u.nodes, np.arange(kva.shape[1])
        drawn_kvar = np.zeros((len(open_steps), len(nodes)))
        # Draws that had a solution, to fall back towards after a step that went too far.
        good_kvar = drawn_kvar.copy()
        for turn in range(_MOST_CURVE_ROUNDS):
            trial = kva[:, open_steps]
            trial[1][:, nodes] += drawn_kvar
            self._solve(trial, found := Flows.unknown(self.network, len(open_steps)))
            solved = found.is_solved
            if solved.any() and (not self._q_of_u.has_learnt or turn % 5 == 4):
                self._learn_curves(trial[:, int(solved.argmax())])
            if not self._q_of_u.has_learnt:
                return
            better, is_settled = self._q_of_u.settle(drawn_kvar, found.voltage_pu[:, nodes])
            flows.put(open_steps[is_settled], found.of(np.flatnonzero(is_settled)))
            good_kvar[solved] = drawn_kvar[solved]
            better[~solved] = (drawn_kvar + good_kvar)[~solved] / 2
            goes_on = ~is_settled & (solved | (turn > 0))
            if not goes_on.any():
                return
            open_steps, drawn_kvar = open_steps[goes_on], better[goes_on]
            good_kvar = good_kvar[goes_on]

    def _learn_curves(self, kva: Floats) -> None:
        nodes = self._q_of_u.nodes
        nudges_kvar = -self.nudges_kw(nodes) / 10
        trial = np.repeat(kva[:, None], len(nodes) + 1, axis=1)
        trial[1, np.arange(len(nodes)), nodes] += nudges_kvar
        self._solve(trial, found := Flows.unknown(self.network, len(nodes) + 1))
        if found.is_solved.all():
            voltage_pu = found.voltage_pu[:, nodes]
            self._q_of_u.learn((voltage_pu[:-1] - voltage_pu[-1]) / nudges_kvar[:, None])

    def solved(
        self,
        load_share: float = 1,
        generation_share: float = 1,
        draw_kw: Floats | None = None,
        draw_kvar: Floats | None = None,
    ) -> Flows:
        """One step, whose draws are [1, nodes]. If it has no solution, the error says why."""
        if (flows := self.run(load_share, generation_share, draw_kw, draw_kvar)).is_solved[0]:
            return flows
        shares = np.append(np.geomspace(1e-4, 0.01, 5)[:-1], np.arange(1, 100) / 100)
        extras = (None if one is None else shares[:, None] * one for one in (draw_kw, draw_kvar))
        lighter = self.run(load_share * shares, generation_share * shares, *extras)
        cause = "it has none at 0.01% of these powers either: check the impedances and their units"
        if lighter.is_solved.any():
            last = np.flatnonzero(lighter.is_solved)[-1]
            is_named = np.array([name is not None for name in self.network.nodes])
            worst = int(np.nan_to_num(np.abs(lighter.voltage_pu[last] - 1) * is_named).argmax())
            cause = (
                f"it does up to {shares[last] * 100:.3g}% of these powers, where "
                f"{self.network.nodes[worst]!r} is at {lighter.voltage_pu[last, worst]:.2f} pu"
            )
        raise FlowError(f"{self.network.name}: the power flow does not converge; {cause}")
