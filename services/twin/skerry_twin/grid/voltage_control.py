"""Q(U) curves and generators that hold a voltage, neither of which power-grid-model has.

Each round settles all the controls on a linear model of the network, and a power flow then
corrects that model's voltages.
"""

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_twin.grid.network import Network

_SETTLED_PU = 1e-6
_MOST_INNER_ROUNDS = 200


class VoltageControl:
    def __init__(self, network: Network, is_supplied: Bools) -> None:
        held = network.held_voltages_pu
        nodes = sorted({*held, *(curve.node for curve in network.curves)})
        self.nodes = np.array([node for node in nodes if is_supplied[node]], dtype=np.int64)
        self._held_pu = np.array([held.get(node, np.nan) for node in self.nodes.tolist()])
        self._is_held = ~np.isnan(self._held_pu)
        self._steepest = np.zeros(len(self.nodes))
        self._curves: list[tuple[int, Floats, Floats]] = []
        for column, node in enumerate(self.nodes.tolist()):
            if curves := [one for one in network.curves if one.node == node and node not in held]:
                knees = np.unique([voltage for curve in curves for voltage in curve.voltage_pu])
                kvar = np.sum([np.interp(knees, *curve[1:]) for curve in curves], axis=0)
                self._curves.append((column, knees, kvar))
                self._steepest[column] = (np.diff(kvar) / np.diff(knees)).max()
        self._effect = self._step = np.empty((0, 0))

    def learn(self, pu_per_kvar: Floats) -> None:
        """The effect of each control's draw on each control's voltage: [cause, effect]."""
        # Steps that count on the steepest slope never overshoot.
        slopes = np.where(self._is_held, 1, self._steepest)
        jacobian = np.diag(~self._is_held * 1.0) - pu_per_kvar * slopes
        scale = 1 / np.maximum(np.abs(jacobian).max(axis=0), 1e-15)
        self._effect = pu_per_kvar
        self._step = scale[:, None] * np.linalg.pinv(jacobian * scale, 1e-6)

    def settle(self, draw_kvar: Floats, voltage_pu: Floats) -> tuple[Floats, Bools]:
        """Better draws, and whether these were right already. Both are [steps, controls]."""
        better, expected = draw_kvar.copy(), voltage_pu.copy()
        for _ in range(_MOST_INNER_ROUNDS):
            miss = expected - self._held_pu
            for column, knees, kvar in self._curves:
                miss[:, column] = np.interp(expected[:, column], knees, kvar) - better[:, column]
            change = miss @ self._step
            better += change
            expected += (moved := change @ self._effect)
            if not (np.abs(moved) > _SETTLED_PU / 100).any():
                break
        return better, np.abs(expected - voltage_pu).max(axis=1) < _SETTLED_PU
