"""Bilateral contracts, which the exchange records but does not price."""

from collections.abc import Sequence
from datetime import date, datetime

from skerry_domain.errors import BadInputError
from skerry_domain.markets.rules import DayAheadRules, Market
from skerry_domain.slots import stamp


def check_notice(
    participant: str, counterparty: str, lots: Sequence[int], rules: DayAheadRules, periods: int
) -> None:
    if participant == counterparty:
        raise BadInputError("a contract needs two different parties")
    if len(lots) != periods:
        raise BadInputError(f"a contract gives {periods} volumes, one for each period of the day")
    if max(map(abs, lots)) > rules.max_lots:
        raise BadInputError(f"a volume is at most {rules.max_lots:,} lots")


def check_notice_time(market: Market, day: date, now: datetime) -> None:
    rules = market.on(day).day_ahead
    if (day - market.day_of(now)).days > rules.bilateral_days_ahead:
        raise BadInputError(f"contracts are taken at most {rules.bilateral_days_ahead} days ahead")
    if now >= (closure := market.on_the_eve(day, rules.bilateral_closure)):
        raise BadInputError(f"contracts for {day} were due at {stamp(closure)}")
    if now.astimezone(market.zone).time() >= rules.bilateral_closure:
        raise BadInputError(f"contracts are taken from 00:00 to {rules.bilateral_closure:%H:%M}")


def mirrors(lots: Sequence[int], other: Sequence[int] | None) -> bool:
    return other is not None and [-one for one in other] == list(lots)
