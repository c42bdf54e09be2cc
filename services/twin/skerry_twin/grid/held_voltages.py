"""Generators that hold a voltage, which power-grid-model 1.12 lacks.

Each gets a stiff source beside it. Those sources' angles are then turned until none of them gives
any active power. A search over reactive powers would be simpler, but a transmission grid has no
flow at all until those are nearly right.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from power_grid_model import PowerGridModel, initialize_array
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from skerry_domain.arrays import Bools, Floats, Ints
from skerry_twin.grid.network import STIFF_VA, Components, FlowError, Network

# From some of the steps and their angles, [steps, sources], to the kW that each source gives.
Surplus = Callable[[Ints, Floats], Floats]

_NUDGE_RADIANS = 1e-4
_SETTLED_RADIANS = 1e-9
_MOST_ROUNDS = 40


def _holding_nodes(network: Network, components: Components, is_supplied: Bools) -> list[int]:
    """One for each set of nodes that closed switches join, unless a real source holds that set."""
    rows = {node: row for row, node in enumerate(components["node"]["id"].tolist())}
    ends = [
        (rows[link["from_node"]], rows[link["to_node"]])
        for link in components.get("link", ())
        if link["from_status"] and link["to_status"]
    ]
    at = np.array(ends, dtype=np.int64).reshape(-1, 2).T
    links = coo_array((np.ones(len(ends)), tuple(at)), shape=(len(rows), len(rows)))
    _, busbar = connected_components(links, directed=False)
    held_pu = {busbar[rows[one["node"]]]: one["u_ref"] for one in components["source"]}
    nodes = []
    for node, voltage_pu in network.held_voltages_pu.items():
        if is_supplied[node] and busbar[node] not in held_pu:
            nodes.append(node)
        if held_pu.setdefault(busbar[node], voltage_pu) != voltage_pu:
            place = f"{network.name}: {network.nodes[node]!r}"
            raise FlowError(f"{place} is held at {voltage_pu:g} and {held_pu[busbar[node]]:g} pu")
    return nodes


def _idle_angles(components: Components) -> Floats:
    """What the transformers shift. Shunts are left out: without load they may resonate."""
    bare = {kind: rows.copy() for kind, rows in components.items() if kind != "shunt"}
    for kind, field in (("line", "c1"), ("generic_branch", "b1")):
        if kind in bare:
            bare[kind][field] = 0
    idle: Any = PowerGridModel(bare).calculate_power_flow(calculation_method="linear")
    return np.asarray(idle["node"]["u_angle"])


class HeldVoltages:
    def __init__(self, network: Network, components: Components, is_supplied: Bools) -> None:
        nodes = _holding_nodes(network, components, is_supplied)
        self._first_angles = _idle_angles(components)[nodes]
        # Without their ids.
        self.sources: Any = initialize_array("input", "source", len(nodes))
        self.sources["node"] = components["node"]["id"][nodes]
        self.sources["u_ref"] = [network.held_voltages_pu[node] for node in nodes]
        self.sources["status"], self.sources["sk"] = 1, STIFF_VA
        self._radians_per_kw: Floats | None = None

    def _learn(self, surplus_kw: Surplus, step: int) -> Floats | None:
        count = len(self.sources)
        angles = self._first_angles + np.eye(count + 1, count) * _NUDGE_RADIANS
        found_kw = surplus_kw(np.full(count + 1, step), angles)
        kw_per_radian = (found_kw[:-1] - found_kw[-1]).T / _NUDGE_RADIANS
        try:
            return None if np.isnan(found_kw).any() else np.asarray(np.linalg.inv(kw_per_radian))
        except np.linalg.LinAlgError:
            return None

    def angles(self, surplus_kw: Surplus, steps: int) -> Floats:
        """[steps, sources], by Broyden's method. NaN for a step without a solution."""
        angles = np.tile(self._first_angles, (steps, 1))
        found, open_steps = np.full_like(angles, np.nan), np.arange(steps)
        miss_kw = surplus_kw(open_steps, angles)
        if self._radians_per_kw is None:
            has_flow = ~np.isnan(miss_kw[:, 0])
            self._radians_per_kw = self._learn(surplus_kw, int(has_flow.argmax()))
        if self._radians_per_kw is None:
            return found
        inverse = np.tile(self._radians_per_kw, (steps, 1, 1))
        for _ in range(_MOST_ROUNDS):
            turn = -np.einsum("sij,sj->si", inverse, miss_kw)
            angles += turn
            largest = np.abs(turn).max(axis=1)
            is_settled = largest < _SETTLED_RADIANS
            found[open_steps[is_settled]] = angles[is_settled]
            goes_on = ~is_settled & (largest < np.pi)
            if not goes_on.any():
                break
            open_steps, angles, turn, inverse = (
                one[goes_on] for one in (open_steps, angles, turn, inverse)
            )
            before_kw, miss_kw = miss_kw[goes_on], surplus_kw(open_steps, angles)
            explained = np.einsum("sij,sj->si", inverse, miss_kw - before_kw)
            weights = np.einsum("si,sij->sj", turn, inverse)
            along = np.einsum("si,si->s", turn, explained)
            weights /= np.where(along == 0, np.nan, along)[:, None]
            inverse += (turn - explained)[:, :, None] * weights[:, None]
        return found
