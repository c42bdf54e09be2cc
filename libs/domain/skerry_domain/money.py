"""Money is decimal, and is rounded half away from zero."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

_CENT, _MILLIONTH = Decimal("0.01"), Decimal("0.000001")


def exact(value: float) -> Decimal:
    """The number as it was written, not its nearest binary fraction."""
    return Decimal(repr(value))


def cents(amount: Decimal) -> Decimal:
    # Adding zero turns -0.00 into 0.00.
    return amount.quantize(_CENT, ROUND_HALF_UP) + 0


def millionths(amount: Decimal) -> Decimal:
    """As fine as the ledger and the events go."""
    return amount.quantize(_MILLIONTH, ROUND_HALF_UP) + 0


def split(amount: Decimal, weights: Mapping[str, float]) -> dict[str, Decimal]:
    """Whole cents in proportion to the weights, which add up to the rounded amount.

    Left-over cents go to the largest remainders, and among equals in the order of the names.
    """
    parts = {name: Fraction(exact(weight)) for name, weight in weights.items() if weight > 0}
    if not parts:
        raise ValueError("no weight is above zero")
    total, whole = int(abs(cents(amount)) * 100), sum(parts.values())
    shares = {name: divmod(total * part, whole) for name, part in parts.items()}
    left_over = total - sum(count for count, _ in shares.values())
    favoured = set(sorted(shares, key=lambda name: (-shares[name][1], name))[:left_over])
    cent = _CENT.copy_sign(amount)
    return {name: cent * (count + (name in favoured)) + 0 for name, (count, _) in shares.items()}
