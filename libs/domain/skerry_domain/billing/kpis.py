"""Key performance indicators of a period, from its totals. docs/kpis.md has the formulas."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from skerry_domain.arrays import Floats

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Unknown:
    """Stands for a figure that cannot be worked out, so that nobody takes it for zero."""

    reason: str


Amount = float | Unknown

_NO_ENERGY = Unknown("no energy was metered")
_NO_STORAGE = Unknown("there is no battery")
_NO_EMBODIED = Unknown("the embodied energy is not given")
_NO_FLEXIBILITY = Unknown("no flexibility was delivered")
_NO_FORECAST = Unknown("no forecast was scored")
_NO_SERVICE = Unknown("no service was watched")


@dataclass(frozen=True)
class Totals:
    """What happened in a period. Give what is known; a KPI that needs the rest says so."""

    currency: str
    # By loads, without what batteries lose.
    consumed_kwh: Amount = _NO_ENERGY
    # By PV and wind, after curtailment.
    generated_kwh: Amount = _NO_ENERGY
    drawn_kwh: Amount = _NO_ENERGY
    # The part of generated_kwh that went to the grid.
    exported_kwh: Amount = _NO_ENERGY
    cost: Decimal | Unknown = Unknown("no cost is known")
    production: Amount = Unknown("no production is given")
    production_unit: str = "unit"
    grid_co2_kg_per_mwh: Amount = Unknown("the grid's CO2 factor is not given")
    fuel_co2_kg: Amount = 0
    charged_kwh: Amount = _NO_STORAGE
    discharged_kwh: Amount = _NO_STORAGE
    stored_change_kwh: Amount = 0
    # The period's share of the energy that it took to make the plant; see `embodied_share_kwh`.
    embodied_generation_kwh: Amount = _NO_EMBODIED
    embodied_storage_kwh: Amount = _NO_EMBODIED
    flexibility_kwh: Amount = _NO_FLEXIBILITY
    flexibility_cost: Decimal | Unknown = _NO_FLEXIBILITY
    # Sums of absolute values, over the same intervals.
    forecast_error_kwh: Amount = _NO_FORECAST
    forecast_actual_kwh: Amount = _NO_FORECAST
    available_hours: Amount = _NO_SERVICE
    watched_hours: Amount = _NO_SERVICE

    def with_energy(self, consumed_kwh: Floats, generated_kwh: Floats, draw_kwh: Floats) -> Self:
        """Each has a value per interval. `draw_kwh` is negative when feeding in."""
        return replace(
            self,
            consumed_kwh=float(consumed_kwh.sum()),
            generated_kwh=float(generated_kwh.sum()),
            drawn_kwh=float(np.maximum(draw_kwh, 0).sum()),
            exported_kwh=float(np.minimum(np.maximum(-draw_kwh, 0), generated_kwh).sum()),
        )


def embodied_share_kwh(embodied_kwh: float, life_years: float, hours: float) -> float:
    return embodied_kwh * hours / (life_years * HOURS_PER_YEAR)


class Kpi(NamedTuple):
    name: str
    label: str
    unit: str
    better: Literal["higher", "lower"]
    value: Amount


class Compared(NamedTuple):
    before: Kpi
    after: Kpi

    @property
    def change(self) -> float | None:
        """In the KPI's unit, which for a share is percentage points."""
        before, after = self.before.value, self.after.value
        return None if isinstance(before, Unknown) or isinstance(after, Unknown) else after - before

    @property
    def change_percent(self) -> float | None:
        before, change = self.before.value, self.change
        if change is None or isinstance(before, Unknown) or not before:
            return None
        return 100 * change / abs(before)


def _of(formula: Callable[..., float], *parts: Amount | Decimal) -> Amount:
    """The formula's result, or the first part that is unknown."""
    known: list[Any] = [part for part in parts if not isinstance(part, Unknown)]
    if len(known) < len(parts):
        return next(part for part in parts if isinstance(part, Unknown))
    return formula(*map(float, known))


def _per(amount: Amount | Decimal, whole: Amount, if_none: str, scale: float = 1) -> Amount:
    if not isinstance(whole, Unknown) and whole <= 0:
        return Unknown(if_none)
    return _of(lambda whole, amount: scale * amount / whole, whole, amount)


def _rest_percent(part: Amount, whole: Amount, if_none: str) -> Amount:
    return _of(lambda percent: 100 - percent, _per(part, whole, if_none, 100))


def _round_trip_percent(discharged: float, charged: float, kept: float) -> float:
    """Takes the loss to be the same each way: e * charged - discharged / e = kept."""
    one_way: float = (kept + (kept**2 + 4 * charged * discharged) ** 0.5) / (2 * charged)
    return 100 * one_way**2


def _eroi(totals: Totals) -> Amount:
    lost: Amount = 0
    invested = totals.embodied_generation_kwh
    if totals.charged_kwh != _NO_STORAGE:
        flows = totals.charged_kwh, totals.discharged_kwh, totals.stored_change_kwh
        lost = _of(lambda into, out, kept: into - out - kept, *flows)
        invested = _of(float.__add__, invested, totals.embodied_storage_kwh)
    if totals.generated_kwh == 0:
        return Unknown("nothing was generated")
    return _per(_of(float.__sub__, totals.generated_kwh, lost), invested, _NO_EMBODIED.reason)


def kpis(totals: Totals) -> list[Kpi]:
    t, money = totals, totals.currency
    unused, uncycled = "nothing was consumed", "the batteries were not cycled"
    co2_kg = _of(
        lambda drawn, factor, fuel: drawn * factor / 1000 + fuel,
        *(t.drawn_kwh, t.grid_co2_kg_per_mwh, t.fuel_co2_kg),
    )
    per_unit = _per(t.consumed_kwh, t.production, "nothing was produced")
    self_consumption = _rest_percent(t.exported_kwh, t.generated_kwh, "nothing was generated")
    self_sufficiency = _rest_percent(t.drawn_kwh, t.consumed_kwh, unused)
    efficiency: Amount = Unknown(uncycled)
    if t.charged_kwh != 0:
        efficiency = _of(_round_trip_percent, t.discharged_kwh, t.charged_kwh, t.stored_change_kwh)
    storage_eroi = _of(
        lambda _, ratio: ratio,
        t.discharged_kwh,
        _per(t.discharged_kwh, t.embodied_storage_kwh, _NO_EMBODIED.reason),
    )
    if t.discharged_kwh == 0:
        efficiency = storage_eroi = Unknown(uncycled)
    flexibility = _per(t.flexibility_cost, t.flexibility_kwh, _NO_FLEXIBILITY.reason)
    accuracy = _rest_percent(t.forecast_error_kwh, t.forecast_actual_kwh, "the outcome was zero")
    availability = _per(t.available_hours, t.watched_hours, _NO_SERVICE.reason, 100)
    unit, per_kwh = f"kWh/{t.production_unit}", f"{money}/kWh"
    return [
        Kpi("energy_per_unit", "Energy per unit of production", unit, "lower", per_unit),
        Kpi("cost", "Cost", money, "lower", _of(float, t.cost)),
        Kpi("cost_per_kwh", "Cost per kWh", per_kwh, "lower", _per(t.cost, t.consumed_kwh, unused)),
        Kpi("co2", "CO2", "kg", "lower", co2_kg),
        Kpi("self_consumption", "Self-consumption", "%", "higher", self_consumption),
        Kpi("self_sufficiency", "Self-sufficiency", "%", "higher", self_sufficiency),
        Kpi("storage_efficiency", "Storage efficiency", "%", "higher", efficiency),
        Kpi("eroi", "EROI", "kWh/kWh", "higher", _eroi(t)),
        Kpi("storage_eroi", "EROI of storage", "kWh/kWh", "higher", storage_eroi),
        Kpi("flexibility_cost", "Cost of flexibility", per_kwh, "lower", flexibility),
        Kpi("forecast_accuracy", "Forecast accuracy", "%", "higher", accuracy),
        Kpi("availability", "Availability", "%", "higher", availability),
    ]


def compare(before: Totals, after: Totals) -> list[Compared]:
    return [Compared(*pair) for pair in zip(kpis(before), kpis(after), strict=True)]


def as_figures(compared: Compared) -> dict[str, Any]:
    """For JSON. A value that is null has its reason beside it."""
    after = compared.after
    figures: dict[str, Any] = {
        "name": after.name,
        "label": after.label,
        "unit": after.unit,
        "better": after.better,
    }
    for key, value in (("baseline", compared.before.value), ("value", after.value)):
        if isinstance(value, Unknown):
            figures |= {key: None, f"{key}_unknown": value.reason}
        else:
            figures |= {key: round(value, 6), f"{key}_unknown": None}
    changes = {"change": compared.change, "change_percent": compared.change_percent}
    return figures | {key: one and round(one, 6) + 0.0 for key, one in changes.items()}
