"""Engines that make electricity from fuel."""

from typing import ClassVar, Literal

from skerry_domain.fields import Name
from skerry_domain.modelled.asset import Carrier
from skerry_domain.modelled.converter import Burner
from skerry_domain.modelled.times import Amount, Size


class Diesel(Burner):
    kind: Literal["diesel"]
    id: Name = "diesel"
    fuel_price_per_mwh: Amount

    gives: ClassVar[Carrier] = "electricity"


class Chp(Burner):
    kind: Literal["chp"]
    id: Name = "chp"
    heat_kw: Size
    min_load_heat_kw: Size | None = None

    gives: ClassVar[Carrier] = "electricity"

    def _by_products_kw(self) -> dict[Carrier, tuple[float, float]]:
        if self.min_load_heat_kw and not self.min_load_kw:
            raise ValueError("min_load_heat_kw needs a min_load_kw above 0")
        least_kw = self.min_load_heat_kw or self.heat_kw * (self.min_load_kw / self.rated_kw)
        return {"heat": (-least_kw, -self.heat_kw)}
