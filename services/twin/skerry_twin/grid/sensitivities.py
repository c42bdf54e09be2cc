"""What one more kW drawn at a node does to each voltage and each branch's power."""

from typing import NamedTuple

import numpy as np

from skerry_domain.arrays import Floats, Ints
from skerry_twin.grid.flow import PowerFlow


class Sensitivities(NamedTuple):
    """A row for each cause."""

    voltage_pu_per_kw: Floats  # [causes, nodes]
    power_kw_per_kw: Floats  # [causes, branches]
    loading_percent_per_kw: Floats


def sensitivities(
    flow: PowerFlow,
    nodes: Ints,
    kvar_per_kw: Floats | float = 0,
    load_share: float = 1,
    generation_share: float = 1,
) -> Sensitivities:
    """Central differences of whole power flows, so they include Q(U) and the losses."""
    nudges_kw, causes = flow.nudges_kw(nodes), np.arange(len(nodes))
    draw_kw = np.zeros((2, len(nodes), len(flow.network.nodes)))
    draw_kw[:, causes, nodes] = nudges_kw, -nudges_kw
    draw_kvar = draw_kw * np.reshape(kvar_per_kw, (-1, 1))
    draws = (one.reshape(-1, len(flow.network.nodes)) for one in (draw_kw, draw_kvar))
    flows = flow.run(load_share, generation_share, *draws)
    return Sensitivities(
        *(
            np.nan_to_num((values[: len(nodes)] - values[len(nodes) :]) / (2 * nudges_kw[:, None]))
            for values in (flows.voltage_pu, flows.power_kw, flows.loading_percent)
        )
    )
