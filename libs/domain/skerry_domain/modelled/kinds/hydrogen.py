"""Hydrogen, counted by its lower heating value."""

from typing import ClassVar, Literal

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier
from skerry_domain.modelled.converter import Converter
from skerry_domain.modelled.store import Store


class Electrolyser(Converter):
    kind: Literal["electrolyser"]
    id: Name = "electrolyser"

    takes: ClassVar[Carrier] = "electricity"
    gives: ClassVar[Carrier] = "hydrogen"


class HydrogenTank(Store):
    kind: Literal["hydrogen_tank"]
    id: Name = "hydrogen_tank"

    holds: ClassVar[Carrier] = "hydrogen"


class FuelCell(Converter):
    kind: Literal["fuel_cell"]
    id: Name = "fuel_cell"

    takes: ClassVar[Carrier] = "hydrogen"
    gives: ClassVar[Carrier] = "electricity"
