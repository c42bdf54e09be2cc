"""Checks one quarter-hour's contracts against the meters.

A site that falls short does so on all its contracts alike. A contract is delivered as far as both
sides kept it, so traded energy never exceeds what either meter counted.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple, Protocol

ZERO = Decimal(0)
_MILLIONTH = Decimal("0.000001")
# Every site starts with this much kept, so that one small miss does not ruin a newcomer.
_TRUST_KWH = 1


class Promise(Protocol):
    @property
    def seller(self) -> str: ...

    @property
    def buyer(self) -> str: ...

    @property
    def energy_kwh(self) -> Decimal: ...

    @property
    def tolerance(self) -> Decimal: ...


class Counted(NamedTuple):
    import_kwh: Decimal
    export_kwh: Decimal


class Verdict(NamedTuple):
    delivered_kwh: Decimal
    # What each side missed beyond the tolerance.
    seller_short_kwh: Decimal
    buyer_short_kwh: Decimal


def _down(energy_kwh: Decimal) -> Decimal:
    return energy_kwh.quantize(_MILLIONTH, ROUND_DOWN)


def judge(contracts: Sequence[Promise], meters: Mapping[str, Counted]) -> list[Verdict | None]:
    """A contract has no verdict while either site's reading is missing."""
    sold: dict[str, Decimal] = defaultdict(Decimal)
    bought: dict[str, Decimal] = defaultdict(Decimal)
    for contract in contracts:
        sold[contract.seller] += contract.energy_kwh
        bought[contract.buyer] += contract.energy_kwh

    def verdict(contract: Promise) -> Verdict | None:
        seller, buyer, energy_kwh = contract.seller, contract.buyer, contract.energy_kwh
        if seller not in meters or buyer not in meters:
            return None
        given_kwh = _down(energy_kwh * meters[seller].export_kwh / sold[seller])
        taken_kwh = _down(energy_kwh * meters[buyer].import_kwh / bought[buyer])
        due_kwh = _down(energy_kwh * (1 - contract.tolerance))
        return Verdict(
            min(energy_kwh, given_kwh, taken_kwh),
            max(due_kwh - given_kwh, ZERO),
            max(due_kwh - taken_kwh, ZERO),
        )

    return [verdict(contract) for contract in contracts]


def reputation(contracted_kwh: Decimal, short_kwh: Decimal) -> float:
    return float(round(1 - short_kwh / (contracted_kwh + _TRUST_KWH), 2))
