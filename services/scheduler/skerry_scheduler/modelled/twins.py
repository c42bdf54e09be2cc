"""Machines that are alike. A solver sees no difference between them, and would swap them freely."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.modelled.asset import Part
from skerry_domain.modelled.converter import Converter
from skerry_domain.modelled.linear import Formulation
from skerry_scheduler.modelled.task import Plannable

# Of the weight with which a kW of a store's power settles a tie.
_WEIGHT_OF_PLACE = 0.1


class Twins:
    def __init__(self, assets: Sequence[Plannable], parts: Mapping[str, Part]) -> None:
        alike: dict[str, list[Part]] = defaultdict(list)
        for one in assets:
            if isinstance(one, Converter):
                design = one.model_dump_json(exclude={"id", "modbus", "initial_kw"})
                alike[design].append(parts[one.id])
        self._groups = [group for group in alike.values() if len(group) > 1]

    def load_in_order(self, model: Formulation) -> None:
        """The one that is declared first takes the load first."""
        for group in self._groups:
            for place, part in enumerate(group):
                load_kw = part.power if model.most(part.power).any() else -part.power
                model.break_ties(load_kw * (place * _WEIGHT_OF_PLACE))

    def undo_swaps(self, values: Floats) -> None:
        """Where one stops as another starts, they exchange the rest of their switching.

        Both then stay as they were for longer, so no run time, ramp or reserve is broken. Only
        the switches in `values` change, and the loads must be solved again.
        """
        for group in self._groups:
            switches = [part.on for part in group if part.on is not None]
            if not switches:
                continue
            on = np.array([switch.value(values) for switch in switches]).round()
            before = np.array([part.was_on for part in group])
            for slot in range(on.shape[1]):
                # A quarter-hour that has begun, or a run time, leaves no choice.
                is_free = np.array([slot in switch.rows for switch in switches])
                change = (on[:, slot] - before) * is_free
                starting, stopping = np.flatnonzero(change > 0), np.flatnonzero(change < 0)
                for one, other in zip(starting, stopping, strict=False):
                    on[[one, other], slot:] = on[[other, one], slot:]
                before = on[:, slot]
            for switch, own in zip(switches, on, strict=True):
                values[switch.variables] = own[switch.rows]
