"""Prices, lots and times, as traders write them."""

import re
from datetime import UTC, datetime, tzinfo
from decimal import Decimal

from skerry_cli.readers.context import quote
from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import to_cents

# Three decimals are refused, because 1,234 and 1.234 may be thousands.
_NUMBER = re.compile(r"[+-]?\d{1,9}([.,]\d{1,2})?", re.ASCII)
# With decimals after them, marks between thousands are certain.
_GROUPED = re.compile(r"[+-]?\d{1,3}([., \xa0])\d{3}(\1\d{3})?(?!\1)[.,]\d{1,2}", re.ASCII)
_DOTTED_DAY = re.compile(r"^(\d\d)\.(\d\d)\.(\d{4})")


def _number(text: str, name: str, wanted: str) -> Decimal:
    if grouped := _GROUPED.fullmatch(plain := text.replace("\u2212", "-")):
        plain = plain.replace(grouped[1], "")
    if not _NUMBER.fullmatch(plain):
        raise BadInputError(f"{name} should be {wanted}, not {quote(text)}")
    return Decimal(plain.replace(",", "."))


def cents_in(text: str, name: str = "price") -> int:
    return to_cents(_number(text, name, "a plain number with at most two decimals"))


def lots_in(text: str) -> int:
    if (lots := _number(text, "lots", "a plain whole number")) != int(lots):
        raise BadInputError(f"lots should be a whole number, not {quote(text)}")
    return int(lots)


def moment_in(text: str, name: str, zone: tzinfo) -> datetime:
    """Without an offset it is the market's local time."""
    try:
        moment = datetime.fromisoformat(_DOTTED_DAY.sub(r"\3-\2-\1", text))
    except ValueError:
        moment = None
    if moment is None or not 2000 <= moment.year < 2100:
        raise BadInputError(
            f"{name} should be a time like 2025-06-02T14:30+03:00, not {quote(text)}"
        )
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise BadInputError(f"{name} {quote(text)} is in a clock change; give its offset")
    return moment.astimezone(UTC)
