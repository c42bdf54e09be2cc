"""Intraday contracts and their names, which give the local start: PH14012018, PB14012019-04.

A quarter-hour is PQ with its minute, as in PQ2510011815. Where clocks go back, a start in the
repeated hour takes a B.
"""

import re
from datetime import UTC, datetime
from typing import NamedTuple

from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import Market, Rules
from skerry_domain.slots import HOUR, SLOT

_MOST_BLOCK_HOURS = 24
_NAME = re.compile(r"P([HBQ])(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(B?)(?:-(\d\d))?", re.ASCII)


class Contract(NamedTuple):
    name: str
    start: datetime
    end: datetime
    is_block: bool
    opens: datetime
    closes: datetime
    rules: Rules

    @property
    def periods(self) -> list[datetime]:
        period = self.rules.period
        return [self.start + period * n for n in range((self.end - self.start) // period)]


def contract_for(market: Market, start: datetime, end: datetime, block: bool = False) -> Contract:
    """More than an hour is always a block."""
    local, length = start.astimezone(market.zone), end - start
    rules = market.on(local.date())
    stem, repeat = f"{local:%y%m%d%H}", "B" * local.fold
    if local.second or local.microsecond or local.minute % rules.period_minutes:
        raise BadInputError(f"no period begins at {local:%Y-%m-%d %H:%M:%S}")
    if length == rules.period < HOUR:
        name = f"PQ{stem}{local:%M}{repeat}"
    elif local.minute or length % HOUR or not 1 <= length // HOUR <= _MOST_BLOCK_HOURS:
        raise BadInputError(f"a contract is one period, or 1 to {_MOST_BLOCK_HOURS} whole hours")
    elif length == HOUR and not block:
        name = f"PH{stem}{repeat}"
    elif market.day_of(end - SLOT) != local.date():
        raise BadInputError("a block cannot include hours of two days")
    else:
        name = f"PB{stem}{repeat}-{length // HOUR:02}"
    return Contract(name, start, end, name[1] == "B", *market.intraday_window(start), rules)


def contract_named(market: Market, name: str) -> Contract:
    refusal = BadInputError(
        f"{name[:40]!r} is no contract of {market.name}; write a name like PH14012018 or "
        "PB14012019-04"
    )
    if (parts := _NAME.fullmatch(name)) is None:
        raise refusal
    kind, *numbers, repeat, hours = parts.groups("0")
    year, month, day, hour, minute = map(int, numbers)
    try:
        local = datetime(2000 + year, month, day, hour, minute, 0, 0, market.zone, fold=len(repeat))
    except ValueError:
        raise refusal from None
    start, length = local.astimezone(UTC), {"Q": SLOT, "H": HOUR, "B": HOUR * int(hours)}[kind]
    contract = contract_for(market, start, start + length, kind == "B")
    # This also turns away an hour that the clocks skip.
    if contract.name != name:
        raise refusal
    return contract


def check_order(
    contract: Contract,
    price_cents: int,
    lots: int,
    kind: str,
    expires_at: datetime | None,
    now: datetime,
) -> None:
    """The rules of VPP4Islands D2.8, section 2.2, for a new or an amended order."""
    rules = contract.rules.intraday
    floor, cap = rules.limits_cents
    if not contract.opens <= now < contract.closes:
        moment, verb = (
            (contract.opens, "opens") if now < contract.opens else (contract.closes, "closed")
        )
        raise BadInputError(f"{contract.name} {verb} at {moment:%Y-%m-%dT%H:%MZ}")
    if not floor <= price_cents <= cap:
        limits = f"{rules.min_price_per_mwh} to {rules.max_price_per_mwh}"
        raise BadInputError(f"the price must be from {limits}")
    if not 0 < abs(lots) <= rules.max_lots:
        raise BadInputError(f"an order buys or sells 1 to {rules.max_lots:,} lots")
    if kind == "timed":
        if expires_at is None or not now < expires_at <= contract.closes:
            raise BadInputError("a timed order must expire after now, and by gate closure")
    elif kind not in ("active", "ioc", "fok"):
        raise BadInputError(f"the kind must be active, ioc, fok or timed, not {kind[:40]!r}")
    elif expires_at is not None:
        raise BadInputError("only a timed order has an expiry")
    elif contract.is_block and kind != "active":
        raise BadInputError("a block order is active or timed")
