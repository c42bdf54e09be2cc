"""Q(U) curves, which power-grid-model lacks.

Each round settles all the curves on a linear model of the network, and a power flow then corrects
that model's voltages.
"""

import numpy as np

from skerry_domain.arrays import Bools, Floats
from skerry_twin.grid.network import Network

_SETTLED_PU = 1e-6
_MOST_INNER_ROUNDS = 200


class QOfU:
    def __init__(self, network: Network, is_supplied: Bools) -> None:
        nodes = sorted({curve.node for curve in network.curves} - network.held_voltages_pu.keys())
        self.nodes = np.array([node for node in nodes if is_supplied[node]], dtype=np.int64)
        # For each node, the sum of its curves: the voltages of its knees, and the kvar there.
        self._curves: list[tuple[Floats, Floats]] = []
        for node in self.nodes.tolist():
            curves = [one for one in network.curves if one.node == node]
            knees = np.unique([voltage for curve in curves for voltage in curve.voltage_pu])
            kvar = np.sum([np.interp(knees, *curve[1:]) for curve in curves], axis=0)
            self._curves.append((knees, kvar))
        self._effect = self._step = np.empty((0, 0))

    @property
    def has_learnt(self) -> bool:
        return bool(self._effect.size)

    def learn(self, pu_per_kvar: Floats) -> None:
        """The effect of each node's draw on each node's voltage: [cause, effect]."""
        # Steps that count on the steepest slope never overshoot.
        slopes = [(np.diff(kvar) / np.diff(knees)).max() for knees, kvar in self._curves]
        jacobian = np.eye(len(slopes)) - pu_per_kvar * slopes
        scale = 1 / np.maximum(np.abs(jacobian).max(axis=0), 1e-15)
        self._effect = pu_per_kvar
        self._step = scale[:, None] * np.linalg.pinv(jacobian * scale, 1e-6)

    def settle(self, draw_kvar: Floats, voltage_pu: Floats) -> tuple[Floats, Bools]:
        """Better draws, [steps, nodes] as the given ones, and the steps that were right already."""
        better, expected = draw_kvar.copy(), voltage_pu.copy()
        on_curve = np.empty_like(better)
        for _ in range(_MOST_INNER_ROUNDS):
            for column, (knees, kvar) in enumerate(self._curves):
                on_curve[:, column] = np.interp(expected[:, column], knees, kvar)
            change = (on_curve - better) @ self._step
            better += change
            expected += (moved := change @ self._effect)
            if not (np.abs(moved) > _SETTLED_PU / 100).any():
                break
        return better, np.abs(expected - voltage_pu).max(axis=1) < _SETTLED_PU
