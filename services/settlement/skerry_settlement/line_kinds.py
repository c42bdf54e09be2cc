"""The kinds of line that metered energy, fees and taxes put on a bill."""

from functools import lru_cache

DRAWN = "energy_drawn"
FED_IN = "energy_fed_in"
SHARED_USED = "shared_used"
SHARED_GIVEN = "shared_given"
SURPLUS = "shared_surplus"
SURPLUS_GIVEN = "surplus_given"
CAP = "compensation_cap"
RESERVE_SHARE = "reserve_share"
# An entry that is no line: it makes a member's account equal the sum of the rounded lines.
ROUNDING = "rounding"

_FIRST = (DRAWN, FED_IN, SHARED_USED, SHARED_GIVEN, SURPLUS, SURPLUS_GIVEN, CAP)
_LAST = ("fee", "tax")
_TAX_BASES = {
    DRAWN: "energy_drawn",
    FED_IN: "energy_fed_in",
    SURPLUS: "energy_fed_in",
    CAP: "energy_fed_in",
    SHARED_USED: "shared",
    "fee": "fees",
}


def fee(name: str) -> str:
    return f"fee:{name}"


def tax(name: str) -> str:
    return f"tax:{name}"


@lru_cache
def tax_base(kind: str) -> str | None:
    family = kind.partition(":")[0]
    return "p2p" if family.endswith("_bought") else _TAX_BASES.get(family)


@lru_cache
def rank(kind: str) -> tuple[int, str]:
    """Energy comes first on a bill, and fees and taxes last."""
    family, order = kind.partition(":")[0], (*_FIRST, "", *_LAST)
    return order.index(family if family in order else ""), kind
