"""Flows as plain figures, for `--json` and for the RPCs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skerry_domain.arrays import Floats
from skerry_twin.grid.flow import Flows
from skerry_twin.grid.network import Network
from skerry_twin.grid.violations import Checks

Figures = dict[str, Any]


def _plain(value: float, digits: int) -> float | None:
    return None if value != value else round(float(value), digits) + 0.0


def _extremes(network: Network, flows: Flows) -> Figures:
    is_named = np.array([name is not None for name in network.nodes])
    voltage_pu = np.where(is_named, flows.voltage_pu, np.nan)
    branches = [branch.name for branch in network.branches]

    def extreme(
        figure: str, place: str, values: Floats, names: Sequence[str | None], way: int
    ) -> Figures:
        if np.isnan(values).all():
            return {figure: None, place: None}
        step, column = divmod(int(np.nanargmax(way * values)), values.shape[1])
        return {figure: _plain(values[step, column], 6), place: names[column]}

    return (
        extreme("min_voltage_pu", "min_voltage_node", voltage_pu, network.nodes, -1)
        | extreme("max_voltage_pu", "max_voltage_node", voltage_pu, network.nodes, 1)
        | extreme("max_loading_percent", "max_loading_branch", flows.loading_percent, branches, 1)
    )


def _islands(network: Network, flows: Flows) -> list[Figures]:
    """Nodes that no source reaches. The value is the power of the file's own units there."""
    solved = flows.voltage_pu[flows.is_solved]
    lost_kw = np.zeros(len(network.nodes))
    for one in network.injections:
        lost_kw[one.node] += abs(one.draw_kw)
    return [
        {"kind": "island", "element": name, "value": _plain(lost_kw[row], 3), "limit": 0}
        for row in np.flatnonzero(np.isnan(solved).any(axis=0)).tolist()
        if (name := network.nodes[row]) is not None
    ]


def flow_figures(network: Network, checks: Checks, flows: Flows) -> Figures:
    """Of one step."""
    broken = checks.violations(checks.excess(flows)[0])
    return {
        "losses_kw": _plain(flows.losses_kw[0], 4),
        **_extremes(network, flows),
        "violations": [
            *_islands(network, flows),
            *(one._asdict() | {"value": _plain(one.value, 6)} for one in broken),
        ],
        "nodes": [
            {"name": name, "voltage_pu": _plain(voltage_pu, 6)}
            for name, voltage_pu in zip(network.nodes, flows.voltage_pu[0], strict=True)
            if name is not None
        ],
        "branches": [
            {"name": branch.name}
            | {
                quantity: _plain(getattr(flows, quantity)[0, row], 4)
                for quantity in ("loading_percent", "power_kw", "power_kvar", "current_a")
            }
            for row, branch in enumerate(network.branches)
        ],
        "notes": list(network.notes),
    }


def series_figures(network: Network, checks: Checks, flows: Flows, times: Sequence[str]) -> Figures:
    """Each limit that is broken, with how often and its worst step."""
    excess = checks.excess(flows)
    counts = (excess > 0).sum(axis=0)
    broken = sorted(np.flatnonzero(counts).tolist(), key=lambda check: -excess[:, check].max())
    violations = []
    for check in broken:
        worst = checks.violation(check, excess[step := int(excess[:, check].argmax()), check])
        when = {"value": _plain(worst.value, 6), "time": times[step], "steps": int(counts[check])}
        violations.append(worst._asdict() | when)
    solved_kw = flows.losses_kw[flows.is_solved]
    return {
        "steps": len(times),
        "steps_with_violations": int((excess > 0).any(axis=1).sum()),
        "losses_kw": _plain(solved_kw.mean(), 4) if len(solved_kw) else None,
        **_extremes(network, flows),
        "violations": [*_islands(network, flows), *violations],
        "notes": list(network.notes),
    }
