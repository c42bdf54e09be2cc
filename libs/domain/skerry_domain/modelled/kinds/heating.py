"""What makes and stores a site's heat."""

from typing import ClassVar, Literal

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier
from skerry_domain.modelled.converter import Burner, Converter, Ratio
from skerry_domain.modelled.store import Store


class GasBoiler(Burner):
    kind: Literal["gas_boiler"]
    id: Name = "gas_boiler"

    gives: ClassVar[Carrier] = "heat"


class ElectricBoiler(Converter):
    kind: Literal["electric_boiler"]
    id: Name = "electric_boiler"

    takes: ClassVar[Carrier] = "electricity"
    gives: ClassVar[Carrier] = "heat"


class HeatPump(Converter):
    kind: Literal["heat_pump"]
    id: Name = "heat_pump"
    efficiency: Ratio
    min_load_efficiency: Ratio | None = None

    takes: ClassVar[Carrier] = "electricity"
    gives: ClassVar[Carrier] = "heat"


class HeatStore(Store):
    kind: Literal["heat_store"]
    id: Name = "heat_store"

    holds: ClassVar[Carrier] = "heat"
