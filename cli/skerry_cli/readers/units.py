"""Finds the unit in a header, a cell or a flag."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache

from skerry_cli.readers import words
from skerry_cli.readers.series import Kind
from skerry_cli.readers.words import plain


class Dimension(Enum):
    ENERGY = auto()
    POWER = auto()
    PRICE = auto()
    MONEY = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Unit:
    dimension: Dimension
    symbol: str
    factor: float = 1.0  # to kWh, kW, or whole currency per MWh
    currency: str | None = None

    @property
    def is_metered(self) -> bool:
        return self.dimension in (Dimension.ENERGY, Dimension.POWER)


_CODES = "eur gbp usd aud nzd cad chf sek nok dkk pln czk huf ron bgn try"
# Each sign's currency, where only one uses it, and its worth in whole units.
_MONEY: dict[str, tuple[str | None, float]] = {
    **{code: (code.upper(), 1.0) for code in _CODES.split()},
    "euro": ("EUR", 1),
    "euros": ("EUR", 1),
    "tl": ("TRY", 1),
    "zl": ("PLN", 1),
    "kc": ("CZK", 1),
    "lei": ("RON", 1),
    "dollar": (None, 1),
    "kr": (None, 1),
    **dict.fromkeys(("ct", "snt", "c eur", "eurocent", "eur cent", "eur ct"), ("EUR", 0.01)),
    **dict.fromkeys(("cent eur", "ct eur", "euro cent", "cts eur"), ("EUR", 0.01)),
    **dict.fromkeys(("c", "cent", "cents", "cts", "ore", "oere"), (None, 0.01)),
    "p": ("GBP", 0.01),
    "pence": ("GBP", 0.01),
    "rp": ("CHF", 0.01),
    "gr": ("PLN", 0.01),
}
_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
_SPELLED_OUT = re.compile(r"\b(?:(k)ilo ?|(m)ega ?)?watts?( ?(?:hours?|heures?|stunden?|uur))?\b")
_SIGNS = "|".join(sorted(_MONEY, key=len, reverse=True))
_PRICE = re.compile(rf"\b({_SIGNS}) (?:(?:/|per|pro|par|por|je) )?([km])wh\b")
_SIGN = re.compile(rf"\b({_SIGNS})\b")
_ELECTRIC = re.compile(r"(?:\b|(?<=\d))([kmg]?)w( ?h)?\b( / (?:h|m2|kwp)\b)?")
_OTHER = re.compile(r"\b(?:[km]?varh?|[km]?vah?|kwp|m3|percent|deg [cf]|hz|m / s)\b|(?<= )[va]$")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]\s*$")


@lru_cache(maxsize=1 << 14)
def find_unit(text: str) -> Unit | None:
    spelled = _SPELLED_OUT.sub(lambda w: f"{w[1] or w[2] or ''}w{'h' * bool(w[3])}", plain(text))
    if price := _PRICE.search(spelled):
        return _price(price[1], price[2])
    signs = [sign for sign in _SIGN.findall(spelled) if len(sign) > 1]
    if found := list(_ELECTRIC.finditer(spelled)):
        # A bare W may be a name's initial, so a prefixed unit wins, then the last one.
        prefix, hours, per = max(reversed(found), key=lambda unit: bool(unit[1])).groups()
        symbol = (prefix if prefix == "k" else prefix.upper()) + ("Wh" if hours else "W")
        if per and per != " / h":
            return Unit(Dimension.OTHER, symbol + per.replace(" ", ""))
        if hours and (re.search(r"(?:/|\bper) [km]wh", spelled) and words.PRICE.within(text)):
            return _price(signs[0] if signs else "dollar", prefix)
        dimension = Dimension.ENERGY if hours and not per else Dimension.POWER
        return Unit(dimension, symbol, _PREFIXES[prefix])
    if other := _OTHER.search(spelled):
        written = _BRACKETED.search(text)
        return Unit(Dimension.OTHER, written[1] if written else _as_written(other[0], text))
    if signs:
        currency, worth = _MONEY[signs[0]]
        return Unit(Dimension.MONEY, currency or signs[0], worth, currency)
    return None


def only_unit(text: str) -> Unit | None:
    """The unit, if the text holds nothing else."""
    rest = _SPELLED_OUT.sub("", plain(text))
    for pattern in (_PRICE, _ELECTRIC, _OTHER, _SIGN):
        rest = pattern.sub("", rest)
    return None if words.FILLER.removed_from(rest) else find_unit(text)


def fits(kind: Kind, unit: Unit | None) -> bool:
    if kind is Kind.OTHER or unit is None:
        return kind is Kind.OTHER
    return unit.is_metered if kind.is_energy else unit.dimension is Dimension.PRICE


def contradicts(beside: Unit | None, stated: Unit) -> bool:
    """Whether a unit beside a value cannot be the header's. A bare currency suits a price."""
    if beside is None:
        return stated.dimension is not Dimension.OTHER
    if {beside.dimension, stated.dimension} == {Dimension.MONEY, Dimension.PRICE}:
        return False
    return (beside.dimension, beside.factor) != (stated.dimension, stated.factor)


def without_unit(text: str) -> str:
    return " ".join(_ELECTRIC.sub("", _PRICE.sub("", plain(text))).split())


def _as_written(symbol: str, text: str) -> str:
    found = re.findall(re.escape(symbol), text, re.IGNORECASE)
    return found[-1] if found else symbol


def _price(sign: str, prefix: str) -> Unit:
    currency, worth = _MONEY[sign]
    symbol = f"{currency or ''}{' cent' if worth < 1 else ''}/{'k' if prefix == 'k' else 'M'}Wh"
    return Unit(Dimension.PRICE, symbol.strip(), worth * 1e3 / _PREFIXES[prefix], currency)


KWH = Unit(Dimension.ENERGY, "kWh")
