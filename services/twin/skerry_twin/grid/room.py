"""The room that a network's limits leave, as linear bounds on the sites' draws.

A limit is a row. Its slack comes from a full power flow, and is in kW at the place with most
effect on it. Places with their effects come from the sensitivities at a typical load.
"""

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_domain.grid import GridSetup
from skerry_twin.grid.flow import Flows, PowerFlow
from skerry_twin.grid.sensitivities import sensitivities
from skerry_twin.grid.violations import narrowed

# Of the best place's effect on a limit. Less is taken for none.
_LEAST_EFFECT = 0.01
# Of the red margin. A limit that all the sites together move by less is not theirs to keep.
_LEAST_REACH = 0.025


class Room:
    def __init__(
        self, flow: PowerFlow, setup: GridSetup, nodes: Ints, kvar_per_kw: Floats, range_kw: Floats
    ) -> None:
        """The arrays have a value for each place: a node, with the sites' reactive power there."""
        background, red = setup.background, setup.red_margin
        load_share = float(np.mean(background.load_by_hour) * np.mean(background.load_by_month))
        found = sensitivities(flow, nodes, kvar_per_kw, load_share / 2, background.generation / 2)
        voltage, power = found.voltage_pu_per_kw.T, found.power_kw_per_kw.T
        effect = np.concatenate([voltage, -voltage, power, -power])
        network = flow.network
        self._rated_kva = np.array([branch.rated_kva for branch in network.branches])
        self._branch_nodes = np.array([branch.node for branch in network.branches], dtype=np.int64)
        node_margins = [np.nan if name is None else red.voltage_pu for name in network.nodes]
        branch_margins = self._rated_kva * red.loading_percent / 100
        margins = np.concatenate([node_margins, node_margins, branch_margins, branch_margins])
        self._rows = np.flatnonzero(np.abs(effect) @ range_kw > margins * _LEAST_REACH)
        self._scale = np.abs(effect[self._rows]).max(axis=1, initial=0)
        effect = effect[self._rows] / self._scale[:, None]
        # [rows, places]: the slack that one more kW of draw uses up.
        self.effect: Floats = np.where(np.abs(effect) < _LEAST_EFFECT, 0, effect)
        self.margin_kw: Floats = margins[self._rows] / self._scale
        levels = [narrowed(setup.limits, margin) for margin in (red, setup.yellow_margin)]
        self._low_pu, self._high_pu, self._most_percent = np.array(
            [[one.min_voltage_pu, one.max_voltage_pu, one.max_loading_percent] for one in levels]
        ).T[:, :, None, None]

    def slack_kw(self, flows: Flows) -> Floats:
        """[to the red and to the yellow margin, steps, rows]"""
        spare_kva = (self._most_percent - flows.loading_percent) / 100 * self._rated_kva
        spare_kva *= np.nan_to_num(flows.voltage_pu[:, self._branch_nodes], nan=1)
        most_kva = np.maximum(np.hypot(flows.power_kw, flows.power_kvar) + spare_kva, 0)
        most_kw = np.sqrt(np.maximum(most_kva**2 - flows.power_kvar**2, 0))
        slacks = [
            self._high_pu - flows.voltage_pu,
            flows.voltage_pu - self._low_pu,
            most_kw - flows.power_kw,
            most_kw + flows.power_kw,
        ]
        slack_kw: Floats = np.concatenate(slacks, axis=2)[:, :, self._rows] / self._scale
        return slack_kw

    def farthest_kw(self, slack_kw: Floats, place: int, way: float) -> float:
        """How far one place can move without taking any row past its margin, or further past."""
        harm = self.effect[:, place] * way
        return float((np.maximum(slack_kw[harm > 0], 0) / harm[harm > 0]).min(initial=np.inf))
