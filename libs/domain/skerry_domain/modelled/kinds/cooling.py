"""What makes and stores a site's chilled water."""

from typing import ClassVar, Literal

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier
from skerry_domain.modelled.converter import Converter, Ratio
from skerry_domain.modelled.store import Store


class Chiller(Converter):
    efficiency: Ratio
    min_load_efficiency: Ratio | None = None

    gives: ClassVar[Carrier] = "cold"


class CompressionChiller(Chiller):
    kind: Literal["compression_chiller"]
    id: Name = "compression_chiller"

    takes: ClassVar[Carrier] = "electricity"


class AbsorptionChiller(Chiller):
    kind: Literal["absorption_chiller"]
    id: Name = "absorption_chiller"

    takes: ClassVar[Carrier] = "heat"


class ColdStore(Store):
    kind: Literal["cold_store"]
    id: Name = "cold_store"

    holds: ClassVar[Carrier] = "cold"
