"""A community's battery, which wears by what it gives and by standing far from half full."""

from typing import ClassVar, Literal

import numpy as np

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier, Draft, Part
from skerry_domain.modelled.converter import Yield
from skerry_domain.modelled.linear import Linear
from skerry_domain.modelled.store import Store
from skerry_domain.modelled.times import Amount
from skerry_domain.slots import SLOT_HOURS

_PIECES_EACH_WAY = 4


class SharedBattery(Store):
    kind: Literal["shared_battery"]
    id: Name = "shared_battery"
    charge_efficiency: Yield = 0.95
    discharge_efficiency: Yield = 0.95
    # When full or empty. It falls with the square of the distance from half full.
    level_wear_per_hour: Amount = 0

    holds: ClassVar[Carrier] = "electricity"

    def formulate(self, draft: Draft) -> Part:
        part = super().formulate(draft)
        if self.level_wear_per_hour and part.level is not None:
            half_kwh, width = self.capacity_kwh / 2, 1 / _PIECES_EACH_WAY
            distance = Linear.of(np.zeros(draft.horizon.slots))
            for sign in (1, -1):
                for number in range(_PIECES_EACH_WAY):
                    piece, slope = draft.variables(0, width), (2 * number + 1) * width
                    draft.model.pay(piece * (self.level_wear_per_hour * slope * SLOT_HOURS))
                    distance += piece * sign
            draft.model.equal(part.level, distance * half_kwh + half_kwh)
        return part
