"""Money is decimal, and is rounded half away from zero."""

from decimal import ROUND_HALF_UP, Decimal

_CENT = Decimal("0.01")


def exact(value: float) -> Decimal:
    """The number as it was written, not its nearest binary fraction."""
    return Decimal(repr(value))


def cents(amount: Decimal) -> Decimal:
    # Adding zero turns -0.00 into 0.00.
    return amount.quantize(_CENT, ROUND_HALF_UP) + 0
