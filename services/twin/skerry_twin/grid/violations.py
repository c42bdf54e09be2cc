"""Where flows lie beyond the limits."""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.grid import Limits, Margin
from skerry_twin.grid.flow import Flows
from skerry_twin.grid.network import Network


class Violation(NamedTuple):
    kind: str
    element: str
    value: float
    limit: float

    def __str__(self) -> str:
        if self.kind == "overload":
            return f"{self.element} is loaded to {self.value:.1f}%, over {self.limit:g}%"
        side = "over" if self.kind == "overvoltage" else "under"
        return f"{self.element} is at {self.value:.4f} pu, {side} {self.limit:g}"


def narrowed(limits: Limits, margin: Margin) -> Limits:
    """Not validated: a wide margin may leave no room."""
    return Limits.model_construct(
        min_voltage_pu=limits.min_voltage_pu + margin.voltage_pu,
        max_voltage_pu=limits.max_voltage_pu - margin.voltage_pu,
        max_loading_percent=limits.max_loading_percent - margin.loading_percent,
    )


class Checks:
    """One check for each node's two limits, and one for each branch."""

    def __init__(self, network: Network, limits: Limits) -> None:
        self._nodes = [row for row, name in enumerate(network.nodes) if name is not None]
        names = [name for name in network.nodes if name is not None]
        self.checks = [
            *(Violation("overvoltage", name, 0, limits.max_voltage_pu) for name in names),
            *(Violation("undervoltage", name, 0, limits.min_voltage_pu) for name in names),
            *(
                Violation("overload", branch.name, 0, limits.max_loading_percent)
                for branch in network.branches
            ),
        ]
        self._limits = np.array([check.limit for check in self.checks])
        # A hundredth of the rated voltage counts as much as a tenth of a rating.
        weights = {"overvoltage": 1, "undervoltage": -1, "overload": 1e-3}
        self._weights = np.array([weights[check.kind] for check in self.checks])

    def excess(self, flows: Flows) -> Floats:
        """[steps, checks]: positive beyond the limit, and -inf where there is no value."""
        voltage_pu = flows.voltage_pu[:, self._nodes]
        values = np.concatenate([voltage_pu, voltage_pu, flows.loading_percent], axis=1)
        # Rounded, so that a source that is set to a limit does not break it.
        excess: Floats = np.round((values - self._limits) * self._weights, 9)
        return np.where(np.isnan(excess), -np.inf, excess)

    def violation(self, check: int, excess: float) -> Violation:
        value = self._limits[check] + excess / self._weights[check]
        return self.checks[check]._replace(value=float(value))

    def violations(self, excess: Floats) -> list[Violation]:
        """Of one step, the worst first."""
        broken = sorted(np.flatnonzero(excess > 0).tolist(), key=lambda check: -excess[check])
        return [self.violation(check, excess[check]) for check in broken]
