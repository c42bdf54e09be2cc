"""What a miss of a position costs, and who answers for it. docs/trading.md has the rules.

A party is short when it draws more, or feeds in less, than its position.
"""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from skerry_domain.fields import FROM_DIGITS, FieldError, Model, Name, require_unique

Margin = Annotated[Decimal, Field(ge=0, lt=1)]


class PriceRule(Model):
    """It holds for delivery days from `valid_from` until the next rule."""

    valid_from: date = date.min
    kind: Literal["single", "dual"]
    period_minutes: Annotated[Literal[15, 30, 60], FROM_DIGITS] = 15
    margin: Margin = Decimal(0)
    # In place of `margin`, for a party that errs the way the whole system does.
    margin_with_system: Margin | None = None
    # Being short costs at least this. Being long under it gets `long_price_under_floor_per_mwh`.
    floor_per_mwh: Decimal | None = None
    long_price_under_floor_per_mwh: Decimal | None = None
    cap_per_mwh: Decimal | None = None
    surcharge_at_cap: Margin = Decimal(0)

    @model_validator(mode="after")
    def _has_its_thresholds(self) -> Self:
        if self.long_price_under_floor_per_mwh is not None and self.floor_per_mwh is None:
            raise FieldError(("long_price_under_floor_per_mwh",), "needs floor_per_mwh")
        if self.surcharge_at_cap and self.cap_per_mwh is None:
            raise FieldError(("surcharge_at_cap",), "needs cap_per_mwh")
        return self

    def prices(self, day_ahead: Decimal, system: Decimal) -> tuple[Decimal, Decimal]:
        """What a short party pays for each MWh, and what a long one receives."""
        short = long = system
        if self.kind == "dual":
            short, long = max(day_ahead, system), min(day_ahead, system)
        if self.cap_per_mwh is not None and short >= self.cap_per_mwh:
            short += abs(short) * self.surcharge_at_cap
        if (floor := self.floor_per_mwh) is not None:
            short = max(short, floor)
            if long < floor and self.long_price_under_floor_per_mwh is not None:
                long = self.long_price_under_floor_per_mwh
        # A system that is short buys above the day-ahead price.
        return (
            short + abs(short) * self._margin(is_with_system=system > day_ahead),
            long - abs(long) * self._margin(is_with_system=system < day_ahead),
        )

    def _margin(self, *, is_with_system: bool) -> Decimal:
        if is_with_system and self.margin_with_system is not None:
            return self.margin_with_system
        return self.margin


_TURKIYE = {"kind": "dual", "period_minutes": 60, "margin": "0.03"}
_TURKIYE_2026 = _TURKIYE | {
    "margin_with_system": "0.06",
    "floor_per_mwh": 150,
    "long_price_under_floor_per_mwh": -100,
    "surcharge_at_cap": "0.05",
}
_SHIPPED: dict[str, list[dict[str, Any]]] = {
    "single": [{"kind": "single"}],
    "dual": [{"kind": "dual"}],
    # As the eptr2 library states them, not the regulator.
    "turkiye": [
        _TURKIYE,
        _TURKIYE_2026 | {"valid_from": "2026-01-01", "cap_per_mwh": 3400},
        _TURKIYE_2026 | {"valid_from": "2026-04-04", "cap_per_mwh": 4500},
    ],
}


def _by_name(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if given not in _SHIPPED:
        raise ValueError(f"must be {', '.join(_SHIPPED)} or a list of rules, not {given[:60]!r}")
    return _SHIPPED[given]


class Supplier(Model):
    """Another company that supplies some of the sites, and holds its own position for them."""

    id: Name
    balance_group: Name | None = None


class Imbalance(Model):
    rules: Annotated[tuple[PriceRule, ...], BeforeValidator(_by_name)]
    # The community's own. A supplier that names no group is a group by itself.
    balance_group: Name | None = None
    suppliers: tuple[Supplier, ...] = ()

    @model_validator(mode="after")
    def _is_dated(self) -> Self:
        require_unique("suppliers", [supplier.id for supplier in self.suppliers])
        if not self.rules:
            raise FieldError(("rules",), "needs at least one rule")
        for index in range(1, len(self.rules)):
            if self.rules[index].valid_from <= self.rules[index - 1].valid_from:
                raise FieldError(("rules", index, "valid_from"), "must be after the one before")
        return self

    def on(self, day: date) -> PriceRule | None:
        """None before the first rule."""
        return next((rule for rule in reversed(self.rules) if rule.valid_from <= day), None)

    def groups(self, community: str) -> dict[str, list[str]]:
        """The suppliers in each balance group. The community and its group come first."""
        groups = {self.balance_group or community: [community]}
        for supplier in self.suppliers:
            groups.setdefault(supplier.balance_group or supplier.id, []).append(supplier.id)
        return groups


def require_known_suppliers(
    imbalance: Imbalance | None, community: str, of_sites: list[str | None]
) -> None:
    known = [supplier.id for supplier in imbalance.suppliers] if imbalance else []
    if community in known:
        place = "imbalance", "suppliers", known.index(community), "id"
        raise FieldError(place, "is the community, which supplies every site that names no other")
    for index, supplier in enumerate(of_sites):
        if supplier is not None and supplier not in known:
            cause = f"{supplier!r} is not in imbalance.suppliers"
            raise FieldError(("sites", index, "supplier"), cause)
