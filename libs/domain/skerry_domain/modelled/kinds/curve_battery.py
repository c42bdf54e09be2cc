"""A battery whose power depends on its charge, as in GAIA's capability curves."""

from typing import ClassVar, Literal

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier
from skerry_domain.modelled.converter import Yield
from skerry_domain.modelled.store import Store


class CurveBattery(Store):
    kind: Literal["curve_battery"]
    id: Name = "curve_battery"
    charge_efficiency: Yield = 0.95
    discharge_efficiency: Yield = 0.95

    holds: ClassVar[Carrier] = "electricity"
