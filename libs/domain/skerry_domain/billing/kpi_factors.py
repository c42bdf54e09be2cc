"""What the KPIs need to know and no meter shows: the portfolio's key `kpis`."""

from typing import Annotated

from pydantic import Field

from skerry_domain.fields import Model, Name

Factor = Annotated[float, Field(ge=0, le=1e12)]
Size = Annotated[float, Field(ge=1e-6, le=1e12)]


class Embodied(Model):
    # For each kW of peak power, or for a battery each kWh of capacity.
    kwh_per_unit: Size
    life_years: Size


class EmbodiedByKind(Model):
    pv: Embodied | None = None
    wind: Embodied | None = None
    battery: Embodied | None = None


class KpiFactors(Model):
    grid_co2_kg_per_mwh: Factor | None = None
    # For each MWh of electricity from engines.
    engine_co2_kg_per_mwh: Factor | None = None
    production_per_day: Size | None = None
    production_unit: Name = "unit"
    embodied: EmbodiedByKind = EmbodiedByKind()
