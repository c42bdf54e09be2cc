"""Compares computed flows with measurements."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.errors import BadInputError
from skerry_twin.grid.flow import Flows
from skerry_twin.grid.network import Network

# Each is also a field of `Flows`.
QUANTITIES = ("voltage_pu", "power_kw", "power_kvar", "current_a", "loading_percent")


class Measurement(NamedTuple):
    step: int
    element: str
    quantity: str
    value: float


class Error(NamedTuple):
    """Computed less measured. The element is empty for all that have the quantity."""

    quantity: str
    element: str
    measurements: int
    mean_error: float
    root_mean_square_error: float
    largest_error: float


def computed(network: Network, flows: Flows, measurements: Sequence[Measurement]) -> Floats:
    """NaN where a step has no solution, a node no supply or a branch no rating."""
    values, rows = np.empty(len(measurements)), defaultdict(list)
    for row, one in enumerate(measurements):
        rows[one.quantity, one.element].append(row)
    for (quantity, element), at in rows.items():
        if quantity not in QUANTITIES:
            raise BadInputError(f"the quantity {quantity!r} is none of {', '.join(QUANTITIES)}")
        find = network.node_rows if quantity == "voltage_pu" else network.branch_rows
        steps = [measurements[row].step for row in at]
        values[at] = getattr(flows, quantity)[steps, find([element])[0]]
    return values


def errors(measurements: Sequence[Measurement], computed_values: Floats) -> list[Error]:
    """Each quantity as a whole, followed by its elements with the worst first."""
    misses: dict[tuple[str, str], list[float]] = defaultdict(list)
    for one, value in zip(measurements, computed_values.tolist(), strict=True):
        if value == value:
            for element in ("", one.element):
                misses[one.quantity, element].append(value - one.value)
    found = [
        Error(
            *key,
            len(values),
            float(np.mean(values)),
            float(np.sqrt(np.mean(np.square(values)))),
            max(values, key=abs),
        )
        for key, values in misses.items()
    ]
    return sorted(
        found,
        key=lambda one: (
            QUANTITIES.index(one.quantity),
            bool(one.element),
            -one.root_mean_square_error,
        ),
    )
